"""Running a plan under limits, on this machine or on Dask."""
