"""The result folder: runs.csv, the manifest, and resuming."""
