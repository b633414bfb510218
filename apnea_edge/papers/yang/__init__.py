"""Depth frames in; denoised frames and classified windows out (Yang et al. 2014)."""
