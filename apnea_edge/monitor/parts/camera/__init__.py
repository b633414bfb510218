"""The source that the settings name in; its frames out, to the service."""
