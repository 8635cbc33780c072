"""The figures. Each function takes stored data and returns a Matplotlib figure."""
