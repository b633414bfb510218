"""Settings and frames in; events out. `pipeline` makes them, and `service` runs it live."""
