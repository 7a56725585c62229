"""The one family of exceptions that this package raises."""


class HddcError(Exception):
    """Base of every error of this package. The message names the cause."""


class InputError(HddcError, ValueError):
    """An argument has the wrong shape, is not finite, or is out of range."""


class PlatformError(InputError):
    """A platform description cannot be found, read or believed."""


class ParameterError(InputError):
    """A parameter is unknown, or its value is refused."""
