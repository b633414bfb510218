"""Measures accuracy. Each public module is one topic."""
