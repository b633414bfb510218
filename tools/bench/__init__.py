"""Measures speed, as ratios in one run. Each public module is one topic."""
