"""Failing cameras and turning servos in; how the monitor copes out."""
