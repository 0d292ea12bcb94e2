"""The two exceptions that callers are expected to handle."""


class InputError(Exception):
    """The input cannot give a result. The message names the file or station, the cause and the remedy."""


class Cancelled(Exception):
    """The user stopped a long task."""
