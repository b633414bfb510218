"""Decoded pictures of cameras and files alike in; sized, timed frames out."""
