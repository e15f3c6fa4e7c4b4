"""What the FORMAT engine raises. The caller adds the file, the channel or the record."""

from emulator.errors import OdraError


class FormatError(OdraError):
    """A FORMAT is malformed, or does not suit its list. `position` is in its text, from 0."""

    def __init__(self, message: str, position: int) -> None:
        super().__init__(message)
        self.position = position


class FieldError(OdraError):
    """A field's text is not a value of the kind that was asked for."""


class EndOfData(OdraError):
    """There is no next record. The function that fetches records raises this."""
