"""Turns the one file that a parent edits into what the monitor and the system need.

It runs as root, from the units. Whatever the file holds, the monitor gets settings that it can
start on.
"""
