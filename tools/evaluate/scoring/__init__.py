"""Labelled nights in; the agreement of their scoring out."""
