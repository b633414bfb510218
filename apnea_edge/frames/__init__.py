"""Private. What cameras and files share: decoded pictures in, and sized, timed frames out."""
