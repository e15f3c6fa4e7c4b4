"""Many paths between the sites of one region, each judged as `plan_link` judges it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emulator.host.cores import on_all_cores
from emulator.host.native.loops import NativeLoop
from emulator.host.progress import Progress, no_progress
from sigma1.errors import RadioError
from sigma1.radio.climate import Climate
from sigma1.radio.diffraction import Wave, wavelength_m
from sigma1.radio.ground import ProjectedNodes, Site, Surface, ground_round, in_steps
from sigma1.radio.link import Criterion
from sigma1.radio.link_path import EVEN_SAMPLES, NEAR_ENDS_KM
from sigma1.radio.p1812 import STANDARD_N0, Weather, blended_loss
from sigma1.radio.plane import Pair, in_space, on_earth, position_under
from sigma1.radio.profile import SHORTEST_M
from sigma1.radio.quantities import FREQUENCY, MAST, P1812_FREQUENCY, STANDARD_K, TIME, K
from sigma1.radio.rays import GRAZING_M, Samples, path_to
from sigma1.radio.region import Region
from sigma1.terrain.positions import EARTH_RADIUS_M, METRES_PER_DEGREE
from sigma1.terrain.rasters import Floats

_LAT, _LON, _GROUND, _MAST, _X, _Y, _Z = range(7)  # the columns of the sites' table
_PROBES = 63  # places at which the screen looks, which is six halvings of the path


class _Pairs(NamedTuple):
    """The sites' table, and the two rows in it of each path."""

    sites: Floats
    first: NDArray[np.intp]
    second: NDArray[np.intp]


class _Course(NamedTuple):
    """A path's ends, and roughly where it runs: in steps, with the middle's offset from a chord."""

    start: Site
    end: Site
    masts: Pair
    metres: float
    from_steps: Pair
    to_steps: Pair
    bow: Pair


class _Ray(NamedTuple):
    """A sight line's length, its ends' heights above the sea, and the wavelength; all in metres."""

    length: float
    start: float
    end: float
    wavelength: float


class Antennas:
    """Antennas in a region. Paths between them are given as two arrays of their indices.

    `ground_m` gives true heights above the sea; where it is NaN, the map's ground is used.
    """

    def __init__(
        self,
        region: Region,
        lat: ArrayLike,
        lon: ArrayLike,
        mast_m: ArrayLike,
        ground_m: ArrayLike = math.nan,
    ) -> None:
        lats, lons, masts, given = np.broadcast_arrays(
            *(np.atleast_1d(np.asarray(v, np.float64)) for v in (lat, lon, mast_m, ground_m))
        )
        for extreme in (masts.min(initial=0), masts.max(initial=0)):
            MAST.checked(extreme)
        self.region = region
        self.ground_m = np.where(np.isnan(given), region.heights(lats, lons), given)
        self.ground_m[~region.raster.bounds.contains(lats, lons)] = np.nan
        self._sites = np.column_stack([lats, lons, self.ground_m, masts, *in_space(lats, lons)])

    def meet(
        self,
        first: ArrayLike,
        second: ArrayLike,
        frequency_mhz: float,
        criteria: Sequence[Criterion],
        progress: Progress = no_progress,
    ) -> NDArray[np.bool_]:
        """Which paths meet all the criteria, as `Link.meets` has it."""
        pairs = self._pairs(first, second)
        wavelength = wavelength_m(FREQUENCY.checked(frequency_mhz))
        wanted = np.array([(K.checked(k), share) for k, share in criteria], np.float64)
        passed = np.zeros(len(pairs.first), bool)
        given = self.region.surface, pairs, wavelength, wanted.reshape(-1, 2), passed
        on_all_cores(_TEST, len(passed), 1 << 14, lambda: (*given, *self._room()), progress)
        return passed

    def basic_losses_db(
        self,
        first: ArrayLike,
        second: ArrayLike,
        frequency_mhz: float,
        time_percent: float = 50.0,
        *,
        k: float = STANDARD_K,
        polarisation: str = "horizontal",
        progress: Progress = no_progress,
    ) -> Floats:
        """Each path's `Link.basic_loss_db`; NaN over unknown ground, or if it is under 1 m long."""
        pairs, radius = self._pairs(first, second), K.checked(k) * EARTH_RADIUS_M / 1000
        wave = Wave.checked(P1812_FREQUENCY.checked(frequency_mhz), radius, polarisation)
        losses = np.full(len(pairs.first), np.nan)
        given = self.region.surface, pairs, wave, TIME.checked(time_percent), losses
        on_all_cores(_LOSE, len(losses), 1 << 10, lambda: (*given, *self._room()), progress)
        return losses

    def _pairs(self, first: ArrayLike, second: ArrayLike) -> _Pairs:
        both = np.broadcast_arrays(np.asarray(first, np.intp), np.asarray(second, np.intp))
        for indices in both:  # compiled code does not check them
            if indices.size and not 0 <= indices.min() <= indices.max() < len(self._sites):
                raise RadioError(f"a path's ends must be among the {len(self._sites)} antennas")
        return _Pairs(self._sites, *(np.ravel(indices) for indices in both))

    def _room(self) -> tuple[ProjectedNodes, Samples]:
        return ProjectedNodes.blank(self.region.surface), Samples.for_any_line(self.region.surface)


def _test(
    first: int,
    last: int,
    surface: Surface,
    pairs: _Pairs,
    wavelength: float,
    criteria: Floats,
    passed: NDArray[np.bool_],
    nodes: ProjectedNodes,
    path: Samples,
) -> None:
    for at in range(first, last):
        if not _can_be_traced(pairs, at):
            continue
        course = _course(surface, pairs, at)
        start, end = course.start.height + course.masts[0], course.end.height + course.masts[1]
        if _surely_fails(surface, course, _Ray(course.metres, start, end, wavelength), criteria):
            continue
        count, _ = _trace(surface, course, nodes, path)
        ray = _Ray(1000 * path.distances[count - 1], start, end, wavelength)
        passed[at] = _passes(path, count, ray, criteria)


def _lose(
    first: int,
    last: int,
    surface: Surface,
    pairs: _Pairs,
    wave: Wave,
    time_percent: float,
    losses: Floats,
    nodes: ProjectedNodes,
    path: Samples,
) -> None:
    for at in range(first, last):
        if not _can_be_traced(pairs, at):
            continue
        course = _course(surface, pairs, at)
        count, climate = _trace(surface, course, nodes, path)
        km, heights = path.distances[:count], path.heights[:count]
        if not math.isnan(heights.sum()):
            weather = Weather(time_percent, (course.start.lat + course.end.lat) / 2, STANDARD_N0)
            losses[at] = blended_loss(km, heights, heights, course.masts, wave, climate, weather)


def _can_be_traced(pairs: _Pairs, at: int) -> bool:
    a, b = pairs.sites[pairs.first[at]], pairs.sites[pairs.second[at]]
    return not math.isnan(a[_GROUND] + b[_GROUND]) and _chord(a, b) >= SHORTEST_M


def _chord(a: Floats, b: Floats) -> float:
    return math.sqrt((a[_X] - b[_X]) ** 2 + (a[_Y] - b[_Y]) ** 2 + (a[_Z] - b[_Z]) ** 2)


def _course(surface: Surface, pairs: _Pairs, at: int) -> _Course:
    """As in `plan_link`, a path is always traced from its southern end."""
    a, b = pairs.sites[pairs.first[at]], pairs.sites[pairs.second[at]]
    if (b[_LAT], b[_LON]) < (a[_LAT], a[_LON]):
        a, b = b, a
    start, end = in_steps(surface, a[_LAT], a[_LON]), in_steps(surface, b[_LAT], b[_LON])
    lat, lon = position_under(a[_X] + b[_X], a[_Y] + b[_Y], a[_Z] + b[_Z])
    x, y = in_steps(surface, lat, lon)
    return _Course(
        Site(a[_LAT], a[_LON], a[_GROUND]),
        Site(b[_LAT], b[_LON], b[_GROUND]),
        (a[_MAST], b[_MAST]),
        2 * on_earth(_chord(a, b) / 2),
        start,
        end,
        (x - (start[0] + end[0]) / 2, y - (start[1] + end[1]) / 2),
    )


def _trace(
    surface: Surface, course: _Course, nodes: ProjectedNodes, path: Samples
) -> tuple[int, Climate]:
    """Sample a path, having projected only the nodes that it can come near."""
    (x0, y0), (x1, y1), spare = course.from_steps, course.to_steps, int(2 * abs(course.bow[1])) + 4
    rows = int(y0) - spare, int(y1) + spare
    columns = int(min(x0, x1)) - 4, int(max(x0, x1)) + 5
    return path_to(ground_round(surface, course.start, nodes, rows, columns), course.end, path)


def _surely_fails(surface: Surface, course: _Course, ray: _Ray, criteria: Floats) -> bool:
    """Whether even the lowest corner of some cell on the way is too high. Most failures show so."""
    (x0, y0), (x1, y1), (rows, columns) = course.from_steps, course.to_steps, surface.peak_at.shape
    # A parabola through the ends and the middle strays from the path by less than this.
    stray = (2 + ray.length**3 / EARTH_RADIUS_M**2) / METRES_PER_DEGREE
    doubt_x = stray / (surface.steps[1] * math.cos(math.radians(course.end.lat)))
    doubt_y = stray / surface.steps[0]
    parts = 1
    for probe in range(1, _PROBES + 1):  # at 1/2, then 1/4 and 3/4, and so on
        if probe == parts:
            parts *= 2
        share = (2 * probe - parts + 1) * (EVEN_SAMPLES - 1) // parts / (EVEN_SAMPLES - 1)
        bend = 4 * share * (1 - share)
        x = x0 + share * (x1 - x0) + bend * course.bow[0]
        y = y0 + share * (y1 - y0) + bend * course.bow[1]
        row, column = math.floor(y - doubt_y), math.floor(x - doubt_x)
        in_one_cell = y + doubt_y < row + 1 and x + doubt_x < column + 1
        if not (in_one_cell and 0 <= row < rows and 0 <= column < columns):
            continue
        nodes = surface.heights
        lowest = min(nodes[row, column], nodes[row, column + 1])
        lowest = min(lowest, nodes[row + 1, column], nodes[row + 1, column + 1])
        # Beside an end, the ground slopes to the site's own height, which may be a given one.
        if math.isnan(lowest) or surface.peak_at[row, column] or _near_end(course, row, column):
            continue
        if not _clears(ray, share * ray.length, lowest - 0.01, criteria):
            return True
    return False


def _near_end(course: _Course, row: int, column: int) -> bool:
    for x, y in (course.from_steps, course.to_steps):
        if abs(column + 0.5 - x) < 2 and abs(row + 0.5 - y) < 2:
            return True
    return False


def _passes(path: Samples, count: int, ray: _Ray, criteria: Floats) -> bool:
    """Test every point that a link's profile has: the crests, and those that fill it in."""
    for i in range(1, count - 1):
        if not _clears(ray, 1000 * path.distances[i], path.heights[i], criteria):
            return False
    length, after = ray.length / 1000, 1
    for i in range(1, EVEN_SAMPLES - 1):
        km = length * i / (EVEN_SAMPLES - 1)
        after, height = _ground_at(path, km, after)
        if not _clears(ray, 1000 * km, height, criteria):
            return False
    for near in NEAR_ENDS_KM:
        for km, after in ((near, 1), (length - near, count - 1)):
            if near < length / 2 and not _clears(
                ray, 1000 * km, _ground_at(path, km, after)[1], criteria
            ):
                return False
    return True


def _ground_at(path: Samples, km: float, after: int) -> tuple[int, float]:
    """The first sample beyond a distance, looked for from `after`; and the height there."""
    while path.distances[after] < km:
        after += 1
    while path.distances[after - 1] >= km:
        after -= 1
    share = (path.distances[after] - km) / (path.distances[after] - path.distances[after - 1])
    return after, path.heights[after] + share * (path.heights[after - 1] - path.heights[after])


def _clears(ray: _Ray, metres: float, height: float, criteria: Floats) -> bool:
    """Whether the ground at one place meets all the criteria. Unknown ground does not."""
    span = metres * (ray.length - metres)
    room = ray.start + (ray.end - ray.start) * metres / ray.length - height + GRAZING_M
    zone = math.sqrt(ray.wavelength * span / ray.length)
    for i in range(len(criteria)):
        if not room >= span / (2 * criteria[i, 0] * EARTH_RADIUS_M) + criteria[i, 1] * zone:
            return False
    return True


_TEST, _LOSE = NativeLoop(_test, "the link tests"), NativeLoop(_lose, "the paths' losses")
