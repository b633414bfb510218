"""Private. Hardware only: cameras, oximeters, pins, servos and the board."""
