"""A phone's requests in; the local web page out. It runs as a process of its own."""
