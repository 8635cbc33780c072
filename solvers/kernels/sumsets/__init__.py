"""Sumset kernels. They all return the same set, and `choice` takes the cheapest for a merge."""
