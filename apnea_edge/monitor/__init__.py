"""Private. The event loop, and the wiring of the parts."""
