"""SIGMA-1's errors. All are `emulator.OdraError`s."""

from collections.abc import Iterable

from emulator.errors import OdraError


class MapError(OdraError):
    """A map cannot be written or read as asked."""


class PositionError(OdraError, ValueError):
    """A latitude, longitude or area that makes no sense."""


class SourceError(OdraError):
    """A terrain source cannot be used."""


class NotTerrainError(SourceError):
    """A file is not elevation data at all, so a folder may pass over it."""


class NotHeightsError(NotTerrainError):
    """A file holds data of another kind, such as a picture. Passing it over calls for a warning."""


class FormError(MapError):
    """A form cannot be read, or does not fit where it is to go."""


class RadioError(OdraError, ValueError):
    """A path or an area cannot be worked out as asked."""


class PlanningError(OdraError):
    """A relay network's plan cannot be read, or cannot be met."""


class ChannelError(PlanningError):
    """No frequencies were found. `conflict` has any names that cannot all be served."""

    def __init__(self, message: str, conflict: Iterable[object] = ()) -> None:
        super().__init__(message)
        self.conflict = list(conflict)
