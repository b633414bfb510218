"""The locator's box in; turns of the camera out."""
