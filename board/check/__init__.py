"""Reads a built card, and looks for each board's files where it would. See `__main__`."""
