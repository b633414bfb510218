"""Scenes in; how well the sleeper and its chest are found out."""
