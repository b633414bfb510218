"""The questions of the page's process in; the monitor's answers out."""
