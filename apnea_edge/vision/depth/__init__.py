"""Depth frames in, in millimetres with 0 for no reading; observations out."""
