"""The papers' own methods, which need no part of the breath detector."""
