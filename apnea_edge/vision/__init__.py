"""Frames in; one observation a tick out. Nothing here does I/O or reads a clock."""
