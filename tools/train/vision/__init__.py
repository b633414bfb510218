"""Photos and scenes in; the two models of the live detector out."""
