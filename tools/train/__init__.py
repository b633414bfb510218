"""Labelled data in; model files out. A module with no `_` is a topic."""
