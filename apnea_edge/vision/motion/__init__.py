"""Frames in; how each edge moved, without shake, light and keyframes, out."""
