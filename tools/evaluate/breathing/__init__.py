"""Labelled video in; how right its breaths and rates are out."""
