"""A camera's name or address in, and frames with its own timestamps out."""
