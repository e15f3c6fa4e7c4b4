"""What we raise and warn. Catch `OdraError` to catch every error of ours."""

from emulator.words.errors import OdraError, WordError

__all__ = [
    "CoreError",
    "DamageError",
    "DeclarationError",
    "DiskError",
    "NotAnImageError",
    "OdraError",
    "OdraWarning",
    "WordError",
]


class OdraWarning(UserWarning):
    """The work went on, but the user should know this."""


class DeclarationError(OdraError):
    """FORTRAN declarations that cannot be laid out."""


class CoreError(OdraError):
    """A program ran out of core, or reached outside a variable."""


class DiskError(OdraError):
    """A disk cannot do what was asked."""


class NotAnImageError(DiskError):
    """A host file does not start with our volume label."""


class DamageError(DiskError):
    """A disk's words are not those that were written."""
