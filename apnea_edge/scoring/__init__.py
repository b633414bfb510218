"""Effort and SpO2 in; the night's apneas, hypopneas and indices out. It reaches no alarm."""
