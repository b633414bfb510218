"""Trains the models. Each public module is one topic."""
