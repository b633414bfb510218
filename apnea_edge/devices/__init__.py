"""Private. Cameras, files and other hardware."""
