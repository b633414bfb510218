"""Files in, and timed frames, signals and sleep stages out."""
