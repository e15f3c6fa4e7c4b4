"""The forms' error."""

from sigma1.errors import MapError


class FormError(MapError):
    """A form cannot be read, or does not fit where it is to go."""
