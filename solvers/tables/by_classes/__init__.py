"""What the schemes of 2019 to 2025 share: each gives a size class its tables in its own way."""
