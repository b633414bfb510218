"""Observations in; breaths, the rate, pauses, severity windows and vital signs out."""
