"""Labelled video in; Akbarian's and Yang's models, and the rule for the cause, out."""
