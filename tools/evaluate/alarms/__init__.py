"""Simulated nights in; missed, late and false alarms out."""
