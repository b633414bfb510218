"""Private. The event loop, and the wiring of the parts.

A `pipeline` turns frames into events, for `api` and for the commands. A `service` runs one live, on
the `loop`. Each module with an `attach` adds one part to a service, and `wiring` lists them.
"""
