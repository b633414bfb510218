"""Depth frames, in millimetres, to signals. Zero means no reading."""
