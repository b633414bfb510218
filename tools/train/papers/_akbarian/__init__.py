"""Labelled apneas in; the networks and baselines of Akbarian et al. (2020) out."""
