"""The motion of edges in; the breathing of the likeliest sleeper out."""
