"""The approximation schemes other than `clmz`."""
