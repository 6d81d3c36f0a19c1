"""The one error that bad input raises."""


class InputError(ValueError):
    """The data or the options can't be used. The message names the cause and the way out."""
