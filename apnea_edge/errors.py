"""The one error that users are meant to see."""


class InputError(ValueError):
    """A file, setting or frame that cannot be used. Its message is one line that says why."""
