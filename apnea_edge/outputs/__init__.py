"""Private. Where events go."""
