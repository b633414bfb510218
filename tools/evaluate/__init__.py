"""Scenes and recordings in; tables of accuracy out. A module with no `_` is a topic."""
