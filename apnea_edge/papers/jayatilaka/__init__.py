"""Frames in; breaths out, by the centroid of the edges (Jayatilaka et al. 2019)."""
