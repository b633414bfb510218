"""Events and the waveform in; an SQLite file, and past nights from it, out."""
