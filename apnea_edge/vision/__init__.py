"""Private. Frames to signals. Nothing here does I/O or reads a clock."""
