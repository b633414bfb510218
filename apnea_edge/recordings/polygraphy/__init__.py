"""Reads recorded effort, SpO2 and sleep stages from EDF and CSV files."""
