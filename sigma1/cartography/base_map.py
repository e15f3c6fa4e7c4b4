"""The base map. Make one, draw the ground and your own lines and points on it, and finish it."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.colors import Normalize, to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.typing import ArrayLike, NDArray

from sigma1.cartography import frame, symbols
from sigma1.cartography.ground import PixelTerrain, contours_of, ground_of, shoreline
from sigma1.cartography.lettering import POINT, Box, Lettering, Typeface
from sigma1.cartography.margins import add_margins, nearest_town
from sigma1.cartography.page import DOTS_PER_INCH, FAINT_INK, INK, add_heading
from sigma1.terrain import shading
from sigma1.terrain.gazetteer import Landmark, landmarks, published_position
from sigma1.terrain.heightmap import Contour
from sigma1.terrain.outline import border, coast
from sigma1.terrain.positions import Bounds, Position
from sigma1.terrain.rasters import Floats, Raster, Summits

_BORDER, _COAST = "#7b2382", "#2f6f9a"
_BORDER_SCALE = 35  # km to the inch; any closer, and places would be seen on its wrong side
_INDEX_CONTOUR = 5  # every fifth is heavier, as on a paper map
_READABLE_SHEET_INCHES = 0.75
_PEAKS_SCALE = 12  # km to the inch
_FEW_PEAKS = 400
_POINT_TYPE = Typeface(10, bold=True)


class BaseMap:
    """A map of `area`. Its `axes` are in degrees, with longitude as x.

    `note` is the line under the title. A square map is `inches` wide. `locate` says where a named
    place stands.
    """

    def __init__(
        self,
        area: Bounds,
        title: str,
        note: str,
        provenance: str,
        synthetic: bool,
        inches: float = 10.5,
        locate: Callable[[str], Position] = published_position,
    ) -> None:
        self._locate = locate
        self.area, self._provenance, self._synthetic = area, provenance, synthetic
        self.axes = frame.map_frame(area, inches)
        figure = self.axes.get_figure()
        assert isinstance(figure, Figure)
        self.figure = figure
        self.key: list[Artist] = []
        """The legend's entries, each with its label."""
        self._lettering = Lettering(self.axes)
        self._km_per_inch = frame.km_per_inch(self.axes)
        self._ground: PixelTerrain | None = None
        self._lines: list[Line2D] = []
        self._named_points: list[tuple[Box, str]] = []
        self._labelled_contours: list[Contour] = []
        self._sheets: dict[int, Bounds] = {}
        self._peaks = Summits.joined([])
        self._remarks: list[str] = []
        add_heading(figure, title, note, frame.LEFT, synthetic)

    def ground(self, raster: Raster) -> PixelTerrain:
        """The terrain at the map's pixels. The map takes its coast from it."""
        self._ground = ground_of(raster, self.area, self._lettering.width, self._lettering.height)
        return self._ground

    def paint(self, colours: NDArray[np.uint8], unknown: NDArray[np.bool_]) -> None:
        """Fill the map with a colour for each pixel, rows from the south. Stripe the unknown."""
        if unknown.any():
            # Plain grey would pass for the white of high summits, where voids are commonest.
            row, column = np.nonzero(unknown)
            striped = (column - row) // 3 % 4 == 0
            colours[row[striped], column[striped]] = np.multiply(to_rgb(shading.STRIPE), 255)
            self.key.append(
                Patch(fc=shading.UNKNOWN, ec=shading.STRIPE, hatch="////", label="unknown")
            )
        south, west, north, east = self.area
        opaque = np.full((*unknown.shape, 4), 255, np.uint8)  # matplotlib is slow to add the alpha
        opaque[..., :3] = colours
        self.axes.imshow(
            opaque,
            origin="lower",
            extent=(west, east, south, north),
            aspect="auto",
            interpolation="none",
        )

    def draw_relief(self, raster: Raster) -> None:
        """Tints and shading with their colour bar; and in a close-up, contours."""
        ground = self.ground(raster)
        heights = ground.heights.values
        colours = shading.relief_colours(ground.heights, ground.sea, gentle=ground.is_close_up)
        self.paint(colours, np.isnan(heights))
        bar = self.colour_bar(ScalarMappable(Normalize(0, 1), shading.TINT_SCALE))
        stops = np.linspace(0, 1, len(shading.TINTS)).tolist()
        bar.set_ticks(stops, labels=[f"{metres} m" for metres in shading.TINTS])
        if ground.sea.any():
            self.key.append(Patch(color=shading.SEA, label="sea"))
        if (shading.is_below_sea_level(heights) & ~ground.sea).any():
            self.key.append(Patch(color=shading.BELOW_SEA_LEVEL, label="land below sea level"))
        if ground.is_close_up:
            self.draw_contours(*contours_of(ground), alpha=0.7)

    def colour_bar(self, scale: ScalarMappable, **options: Any) -> Colorbar:
        """A colour bar beside the map."""
        left = frame.LEFT + self._lettering.width / DOTS_PER_INCH + 0.3
        height = self.figure.get_figheight() - frame.TOP - frame.BOTTOM
        axes = frame.inset(self.figure, left, frame.BOTTOM, 0.2, height)
        axes.tick_params(colors=FAINT_INK, labelsize=9)
        return self.figure.colorbar(scale, cax=axes, **options)

    def draw_contours(self, contours: Sequence[Contour], interval: float, alpha: float = 1) -> None:
        """Contours, of which every fifth is heavier and carries its height."""
        levels = len({contour.height for contour in contours})
        index = [c for c in contours if round(c.height / interval) % _INDEX_CONTOUR == 0]
        others = [c for c in contours if round(c.height / interval) % _INDEX_CONTOUR]
        self._labelled_contours = index if levels > 2 * _INDEX_CONTOUR else [*index, *others]
        thin, heavy = (0.18, 0.5) if levels > 40 else (0.4, 0.9)
        for chosen, width, every in ((others, thin, 1), (index, heavy, _INDEX_CONTOUR)):
            style = {"color": symbols.CONTOUR_COLOUR, "alpha": alpha}
            if parts := [part for contour in chosen for part in contour.parts]:
                label = f"contour, every {every * interval:g} m"
                self.key.append(self._plot(parts, lw=width, label=label, **style))
            if dots := [part for part in parts if len(part) == 1]:
                self._plot(dots, marker="o", ms=2 * width + 0.4, mew=0, **style)

    def draw_sheets(self, sheets: Mapping[int, Bounds], always: bool = False) -> None:
        """Sheets with their generation numbers, if those can be read at this scale or `always`."""
        seen = {number: s for number, s in sheets.items() if s.overlaps(self.area, 1e-9)}
        if not seen:
            return
        sheet = next(iter(seen.values()))
        share = (sheet.east - sheet.west) / (self.area.east - self.area.west)
        if not always and share * self._lettering.width < _READABLE_SHEET_INCHES * DOTS_PER_INCH:
            self._remarks.append("Sheet numbers would crowd this scale; plot --grid shows them.")
            return
        self._sheets = seen
        edges = {
            edge
            for south, west, north, east in seen.values()
            for edge in (
                *(((west, lat), (east, lat)) for lat in (south, north)),
                *(((lon, south), (lon, north)) for lon in (west, east)),
            )
        }
        colour = symbols.SHEET_COLOUR
        self._plot(map(np.array, sorted(edges)), color=colour, lw=0.5, alpha=0.55)
        self.key.append(Patch(fc="none", ec=colour, lw=0.6, label="sheet, with its generation"))

    def draw_peaks(self, peaks: Summits) -> None:
        """The map's stored peaks. Where they do not all have room, the map says so."""
        peaks = peaks.within(self.area)
        if len(peaks.lat) <= _FEW_PEAKS or self._km_per_inch <= _PEAKS_SCALE:
            self._peaks = peaks
        else:
            self._remarks.append(
                f"The {len(peaks.lat):,} stored peaks are too many to mark at this scale; "
                "plot --bounds shows those of a smaller area."
            )

    def draw_line(self, lat: ArrayLike, lon: ArrayLike, key: str = "", **style: Any) -> None:
        """A line in any of matplotlib's styles, which names keep off. `key` is its legend."""
        line = np.column_stack([lon, lat])
        self._lettering.avoid(line)
        self._add_to_key(self._plot([line], **{"zorder": 3, **style}), key)

    def draw_points(
        self, lat: ArrayLike, lon: ArrayLike, names: Sequence[str] = (), key: str = "", **style: Any
    ) -> None:
        """Markers in any of matplotlib's styles. Their names come before all other labels."""
        points = np.column_stack([np.atleast_1d(lon), np.atleast_1d(lat)])
        style = {"marker": "o", "ms": 8, "mfc": INK, "mec": "white", "zorder": 5, **style}
        (markers,) = self.axes.plot(*points.T, ls="", **style)
        self._add_to_key(markers, key)
        half = markers.get_markersize() * POINT / 2
        boxes = [Box(x, y, half, half) for x, y in self._lettering.pixels(points)]
        for box in boxes:
            self._lettering.take(box)
        self._named_points += zip(boxes, names, strict=False)

    def finish(self, *captions: str) -> Figure:
        """Add the border, coast and names, and then the legend, scale bar and small print."""
        outlined = self._draw_outline()
        named = self._letter()
        self._lettering.break_lines(self._lines)
        remarks = [*self._remarks]
        if all(place.is_summit for place in named):
            remarks.insert(0, nearest_town(self.area))
        if self._synthetic and (named or outlined):
            remarks.insert(0, "The names and borders are real; the relief under them is synthetic.")
        paragraphs = [*captions, " ".join(filter(None, remarks))]
        add_margins(self.figure, self.area, self.key, paragraphs, self._provenance)
        return self.figure

    def _draw_outline(self) -> bool:
        """Returns whether any of it is in sight."""
        shore = shoreline(self._ground) if self._ground else coast()
        if shore := [line for line in shore if self._lettering.avoid(line)]:
            self.key.append(self._plot(shore, color=_COAST, lw=0.7, label="coast"))
        lines = border() if self._km_per_inch >= _BORDER_SCALE else []
        if lines := [line for line in lines if self._lettering.avoid(line)]:
            band = {"alpha": 0.22, "solid_capstyle": "butt", "solid_joinstyle": "round"}
            self._plot(lines, color=_BORDER, lw=4, **band)
            self.key.append(self._plot(lines, color=_BORDER, lw=1, label="Poland's border"))
        return bool(shore or lines)

    def _letter(self) -> list[Landmark]:
        """Place the labels, the most needed first. Returns the places that were named."""
        lettering, heights = self._lettering, not self._synthetic
        for box, name in self._named_points:
            if name and not lettering.label(box, name, _POINT_TYPE, insist=True):
                self._remarks.append(f"There is no room to label {name}.")
        in_sight = [place for place in landmarks() if self.area.contains(place.lat, place.lon)]
        # A site's label may be a town's name and then its mast, as in "Kraków, 10 m".
        written = {name.partition(",")[0] for _, name in self._named_points}
        in_sight = [self._located(place) for place in in_sight if place.name not in written]
        chosen = symbols.chosen_landmarks(lettering, in_sight, self._km_per_inch)
        main = [pair for pair in chosen if pair[0].rank == 1]
        named = symbols.draw_landmarks(lettering, main, heights)
        if missed := symbols.number_sheets(lettering, self._sheets):
            self._remarks.append(f"Names leave no room for {missed} of the sheets' numbers.")
        named += symbols.draw_landmarks(lettering, chosen[len(main) :], heights)
        self.key += symbols.landmark_key(named, heights)
        if len(self._peaks.lat):
            self.key.append(symbols.draw_peaks(lettering, self._peaks, named))
        symbols.label_contours(lettering, self._labelled_contours)
        return named

    def _located(self, place: Landmark) -> Landmark:
        lat, lon = self._locate(place.name)
        return place._replace(lat=lat, lon=lon)

    def _plot(self, parts: Iterable[Floats], **style: Any) -> Line2D:
        # One path, broken by NaN, which matplotlib thins to what the picture can show.
        gap = np.full((1, 2), math.nan)
        path = np.vstack([piece for part in parts for piece in (part, gap)])
        self._lines += self.axes.plot(*path.T, **style)
        return self._lines[-1]

    def _add_to_key(self, symbol: Artist, label: str) -> None:
        if label and label not in (entry.get_label() for entry in self.key):
            symbol.set_label(label)
            self.key.append(symbol)
