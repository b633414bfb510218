"""A seed in; a scene with known truth, and the verdict on its events, out."""
