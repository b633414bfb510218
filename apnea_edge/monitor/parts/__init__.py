"""A service in; one more thing attached to it out. `wiring` lists them."""
