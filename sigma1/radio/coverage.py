"""Field strength round a transmitter, from the loss on each node's own path."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from emulator.host.cores import on_all_cores
from emulator.host.native.loops import NativeLoop
from emulator.host.progress import Progress, no_progress
from sigma1.errors import RadioError
from sigma1.radio.diffraction import Wave, free_space_loss, wavelength_m
from sigma1.radio.ground import Ground, node_on_plane
from sigma1.radio.p1812 import STANDARD_N0, Weather, blended_loss
from sigma1.radio.plane import Pair, on_earth
from sigma1.radio.quantities import (
    ERP,
    P1812_ANTENNA,
    P1812_FREQUENCY,
    RADIUS,
    STANDARD_K,
    TIME,
    K,
    Polarisation,
)
from sigma1.radio.rays import AT_END, Samples, climate_to, whole_path
from sigma1.radio.region import Region
from sigma1.radio.station import Station, area_km2
from sigma1.terrain.gazetteer import Place
from sigma1.terrain.heightmap import HeightMap
from sigma1.terrain.positions import EARTH_RADIUS_M
from sigma1.terrain.rasters import Raster

_DIPOLE_GAIN = 1.64


@dataclass(frozen=True, eq=False)
class Coverage:
    """A transmitter's signal, at the map's own nodes."""

    station: Station
    frequency_mhz: float
    erp_w: float
    polarisation: Polarisation
    field: Raster
    """dBµV/m; NaN out of range, and where any ground on the path is unknown."""
    relief: Raster
    time_percent: float
    """The field is exceeded for this per cent of the time."""

    @property
    def model(self) -> str:
        """How the field was worked out, in words."""
        return (
            f"ITU-R P.1812, the field exceeded for {self.time_percent:g}% of the time; "
            "our addition, not the report's"
        )

    @property
    def signal(self) -> str:
        """What is sent, in words."""
        return f"{self.erp_w:.10g} W ERP at {self.frequency_mhz:g} MHz, {self.polarisation}"

    @property
    def unknown_km2(self) -> float:
        """The area of the circle in which the field is unknown."""
        return self.station.unknown_km2(self.field)

    def area_km2(self, least_dbuv_m: float) -> float:
        """The area in which the field is known, and at least this strong."""
        return area_km2(self.field, self.field.values >= least_dbuv_m)


class _Signal(NamedTuple):
    """What is sent, and how far out its field is wanted."""

    masts: Pair
    wave: Wave
    time_percent: float
    at_one_metre: float
    radius: float


def predict_coverage(
    terrain: HeightMap,
    site: Place,
    *,
    radius_km: float,
    frequency_mhz: float,
    erp_w: float,
    mast_m: float = 10.0,
    target_m: float = 10.0,
    k: float = STANDARD_K,
    polarisation: str = "horizontal",
    progress: Progress = no_progress,
    time_percent: float | None = None,
    ground_m: float | None = None,
) -> Coverage:
    """The field `target_m` above the ground, from `erp_w` sent equally in all directions.

    It is the field that ITU-R P.1812 gives for `time_percent` of the time; by default, the median.
    `ground_m` is the site's true height above the sea, to be used in place of the map's.
    """
    try:
        P1812_FREQUENCY.checked(frequency_mhz)
        masts = P1812_ANTENNA.checked(mast_m), P1812_ANTENNA.checked(target_m)
    except RadioError as error:
        raise RadioError(f"{error}, or find the area in sight with a viewshed") from None
    wave = Wave.checked(frequency_mhz, K.checked(k) * EARTH_RADIUS_M / 1000, polarisation)
    # E = √(30·EIRP) / d volts a metre (ITU-R P.525); ERP is relative to a half-wave dipole.
    at_one_metre = 120 + 10 * math.log10(30 * _DIPOLE_GAIN * ERP.checked(erp_w))
    site, radius = terrain.locate(site), 1000 * RADIUS.checked(radius_km)
    time_percent = 50.0 if time_percent is None else TIME.checked(time_percent)
    signal = _Signal(masts, wave, time_percent, at_one_metre, radius)
    around = Region.round_site(terrain, site, radius)
    ground = around.seen_from(around.site(site, masts[0], ground_m))
    return Coverage(
        Station(site, ground.site.height, *masts, radius_km, k),
        wave.frequency_mhz,
        erp_w,
        Polarisation(polarisation),
        Raster(_field(ground, signal, progress), around.raster.bounds),
        around.raster,
        time_percent,
    )


def _field(ground: Ground, signal: _Signal, progress: Progress) -> NDArray[np.float32]:
    """The field at every node."""
    field = np.full(ground.surface.heights.shape, np.nan, np.float32)
    given = ground, signal, field
    on_all_cores(
        _FILL, len(field), 4, lambda: (*given, Samples.for_any_line(ground.surface)), progress
    )
    return field


def _fill(
    first: int,
    last: int,
    ground: Ground,
    signal: _Signal,
    field: NDArray[np.float32],
    room: Samples,
) -> None:
    """Fill in some rows of the field."""
    for j in range(first, last):
        for i in range(field.shape[1]):
            field[j, i] = _field_at(ground, signal, j, i, room)


def _field_at(ground: Ground, signal: _Signal, row: int, column: int, room: Samples) -> float:
    surface, masts, wave = ground.surface, signal.masts, signal.wave
    place, height = node_on_plane(ground, row, column), float(surface.heights[row, column])
    metres = on_earth(math.sqrt(place[0] ** 2 + place[1] ** 2))
    if metres > signal.radius or math.isnan(height):
        return math.nan
    slant = math.hypot(metres, height + masts[1] - ground.site.height - masts[0])
    slant = max(slant, wavelength_m(wave.frequency_mhz))  # nearer, there is no far field
    in_free_space = signal.at_one_metre - 20 * math.log10(slant)
    if metres <= 2 * AT_END:
        return in_free_space
    count = whole_path(ground, place, height, room)
    km, heights = room.distances[:count], room.heights[:count]
    if math.isnan(heights.sum()):
        return math.nan
    climate = climate_to(ground, (float(column), float(row)), room, count)
    latitude = (ground.site.lat + surface.south_west[0] + row * surface.steps[0]) / 2
    weather = Weather(signal.time_percent, latitude, STANDARD_N0)
    loss = blended_loss(km, heights, heights, masts, wave, climate, weather)
    return in_free_space + free_space_loss(slant, wave.frequency_mhz) - loss


_FILL = NativeLoop(_fill, "the coverage")
