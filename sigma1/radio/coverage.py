"""Field strength round a transmitter: free space less diffraction, on each node's own path."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from emulator.host.cores import on_all_cores
from emulator.host.native.loops import NativeLoop
from emulator.host.progress import Progress, no_progress
from sigma1.radio.diffraction import Wave, delta_bullington, wavelength_m
from sigma1.radio.ground import Ground, Surroundings
from sigma1.radio.quantities import ERP, MAST, STANDARD_K, TARGET, K, Polarisation
from sigma1.radio.rays import AT_END, Samples, node_on_plane, on_earth, whole_path
from sigma1.radio.station import Station, area_km2
from sigma1.terrain.heightmap import HeightMap
from sigma1.terrain.positions import EARTH_RADIUS_M, Position
from sigma1.terrain.rasters import Raster

MODEL = "free space and ITU-R P.526 delta-Bullington diffraction; our addition, not the report's"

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


def predict_coverage(
    terrain: HeightMap,
    site: Position,
    *,
    radius_km: float,
    frequency_mhz: float,
    erp_w: float,
    mast_m: float = 10.0,
    target_m: float = 10.0,
    k: float = STANDARD_K,
    polarisation: str = "horizontal",
    progress: Progress = no_progress,
) -> Coverage:
    """The field `target_m` above the ground, from `erp_w` sent equally in all directions."""
    masts = MAST.checked(mast_m), TARGET.checked(target_m)
    wave = Wave.checked(frequency_mhz, K.checked(k) * EARTH_RADIUS_M / 1000, polarisation)
    # E = √(30·EIRP) / d volts a metre (ITU-R P.525); ERP is relative to a half-wave dipole.
    at_one_metre = 120 + 10 * math.log10(30 * _DIPOLE_GAIN * ERP.checked(erp_w))
    around = Surroundings.within(terrain, site, radius_km)
    ground, field = around.ground, around.blank()
    given = ground, masts, wave, at_one_metre, 1000.0 * radius_km, field.values
    rows = len(field.values)
    on_all_cores(_FILL, rows, 4, lambda: (*given, Samples.for_any_line(ground)), progress)
    station = Station(around.site, ground.height, *masts, radius_km, k)
    return Coverage(
        station, wave.frequency_mhz, erp_w, Polarisation(polarisation), field, around.raster
    )


def _fill(
    first: int,
    last: int,
    ground: Ground,
    masts: tuple[float, float],
    wave: Wave,
    at_one_metre: float,
    radius: float,
    field: NDArray[np.float32],
    room: Samples,
) -> None:
    """Fill in some rows of the field."""
    for row in range(first, last):
        for column in range(field.shape[1]):
            place, height = node_on_plane(ground, row, column), ground.heights[row, column]
            metres = on_earth(math.sqrt(place[0] ** 2 + place[1] ** 2))
            if metres > radius or math.isnan(height):
                continue
            loss = 0.0
            if metres > 2 * AT_END:
                count = whole_path(ground, place, height, room)
                distances, heights = room.distances[:count], room.heights[:count]
                if math.isnan(heights.sum()):
                    continue
                loss = delta_bullington(distances, heights, heights, masts[0], masts[1], wave)
            slant = math.hypot(metres, height + masts[1] - ground.height - masts[0])
            slant = max(slant, wavelength_m(wave.frequency_mhz))  # nearer, there is no far field
            field[row, column] = at_one_metre - 20 * math.log10(slant) - loss


_FILL = NativeLoop(_fill, "the coverage")
