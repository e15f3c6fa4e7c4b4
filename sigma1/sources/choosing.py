"""Which of the files that were found are terrain, and why the others are passed over."""

import re
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from emulator.errors import OdraWarning
from sigma1.errors import NotHeightsError, NotTerrainError, SourceError
from sigma1.sources.plain_words import plain_words
from sigma1.sources.source_file import SourceFile
from sigma1.sources.tile import Tile
from sigma1.terrain.positions import Bounds

_PRODUCTS = {
    "a hillshade": r"hillsha\w*|shade|shaded\w*|shading|hs|cieniowani\w*|cien",
    "a map of slopes": r"slopes?|spad(ek|ki|kow)|nachyleni\w*",
    "a map of aspects": r"aspects?|ekspozycj\w*",
    "a measure of roughness": r"roughness|ruggedness|curvatu\w*|tri|tpi|twi",
    "a mask": r"(water|void|land)?mask[ais]?|wbm|flm|edm|acm|swb",
    "a map of errors or of counts": r"hem|num|uncertainty|auxfiles",
    "heights above the ground, or their differences": r"ndsm|chm|znmpt|diff|difference",
    "a preview": r"previews?|quicklooks?|ql|thumb(nail)?s?|browse|podglad",
    "a photograph or a map of land cover": r"ortho\w*|orto\w*|landcover|landuse|ndvi|intensity",
}
"""The words for each. ArcGIS cuts them to seven letters, as in `HillSha_dem1`."""
_MOST_WARNINGS = 8


@dataclass
class ChosenTiles:
    """The tiles to use; and for every other file, by name, the reason for passing it over."""

    tiles: list[Tile] = field(default_factory=list)
    passed_over: dict[str, str] = field(default_factory=dict)


def choose_tiles(
    files: Iterable[SourceFile],
    open_tile: Callable[[SourceFile], Tile],
    area: Bounds | None,
    unit_given: bool,
) -> ChosenTiles:
    """Open the files that hold heights. A raster that is left out gets a warning.

    A GIS project keeps hillshades, slopes and masks beside its terrain. A file whose name suggests
    one of those is opened only if the user named that very file. If its name, its description or
    its type leaves a file in doubt, it is passed over outside `area` and where other terrain lies.
    Otherwise it is refused, unless the user has named it and given a unit of height.
    """
    choice = ChosenTiles()
    doubtful: list[tuple[Tile, SourceFile]] = []
    told: list[str] = []

    def pass_over(name: str, reason: str, tell: bool = True) -> None:
        choice.passed_over[name] = reason
        if tell:
            told.append(f"passed over {name}: {reason}")

    for file in files:
        doubt = _doubt_from_name(file)
        if doubt and not file.named:
            pass_over(file.name, doubt, file.must_be_terrain)
            continue
        try:
            tile = open_tile(file)
        except NotTerrainError as error:
            is_data = isinstance(error, NotHeightsError)
            if file.named or (file.must_be_terrain and not is_data):
                raise
            reason = str(error).removeprefix(f"{file.name}: ")
            pass_over(file.name, reason if is_data else "it is not elevation data", is_data)
            continue
        tile.doubt = doubt or _doubt_from_label(tile) or tile.doubt
        if tile.doubt:
            doubtful.append((tile, file))
        else:
            choice.tiles.append(tile)
    sound = list(choice.tiles)
    for tile, file in doubtful:
        if why := _reason_to_pass_over(tile, sound, area):
            pass_over(tile.name, f"{tile.doubt}, and {why}")
        elif unit_given and file.named:
            choice.tiles.append(tile)
        else:
            raise SourceError(
                f"{tile.name}: {tile.doubt}; leave it out, or if its values are heights, "
                "name it and give --unit m"
            )
    told += [f"{tile.name}: {remark}" for tile in choice.tiles for remark in tile.remarks]
    if choice.tiles:
        _warn_of_each(told)
    return choice


def _reason_to_pass_over(tile: Tile, sound: list[Tile], area: Bounds | None) -> str | None:
    """Why a tile that is in doubt is not needed."""
    if any(tile.footprint.overlaps(other.footprint, 1e-9) for other in sound):
        return "other terrain lies there"
    return "it is off the map" if sound and area and not tile.footprint.overlaps(area) else None


def _warn_of_each(messages: list[str]) -> None:
    """Give the first few of these warnings, and say how many more there are."""
    if len(messages) > _MOST_WARNINGS:
        more = len(messages) - _MOST_WARNINGS + 1
        messages = [*messages[: _MOST_WARNINGS - 1], f"and likewise for {more:,} more files"]
    for message in messages:
        warnings.warn(message, OdraWarning, stacklevel=4)


def _doubt_from_name(file: SourceFile) -> str | None:
    product = _product_named(file.own_path)
    return f"its name suggests {product}" if product else None


def _doubt_from_label(tile: Tile) -> str | None:
    product = _product_named(tile.label)
    return f"its description, {tile.label[:60]!r}, suggests {product}" if product else None


def _product_named(text: str) -> str | None:
    parted_at_capitals = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text)
    words = plain_words(text) + plain_words(parted_at_capitals)
    for product, names in _PRODUCTS.items():
        if any(re.fullmatch(names, word) for word in words):
            return product
    return None
