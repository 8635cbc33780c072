"""Instance families and file readers."""
