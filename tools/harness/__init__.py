"""Frames in; a pipeline or a service that tests and tools can step out."""
