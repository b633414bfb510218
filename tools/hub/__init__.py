"""Checks against real hubs and brokers. Each public module is one topic."""
