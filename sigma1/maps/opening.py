"""Opening whichever map an image holds."""

from contextlib import ExitStack
from enum import StrEnum
from typing import TYPE_CHECKING

from emulator.executive.executive import Executive
from emulator.host.files import PathLike
from sigma1.errors import FormError, MapError
from sigma1.grid.frames import FRAMES, POLAND, SOUTH, Frame, frame_named
from sigma1.maps.gridmap import GridMap
from sigma1.programs.contours import holds_contours
from sigma1.programs.sheets import list_sheets
from sigma1.terrain.heightmap import HeightMap

if TYPE_CHECKING:
    from sigma1.maps.contourmap import ContourMap


class MapName(StrEnum):
    """The maps that an image can hold. Where it has several, the first is the default."""

    POLAND = "poland"
    SOUTH = "south"
    CONTOURS = "contours"


def open_map(path: PathLike, map: str | None = None) -> HeightMap:
    """Open a map on a disk image, for use in a `with` block.

    `map` is `"poland"`, `"south"` or `"contours"`. The default is the first of those on the image.
    """
    with ExitStack() as on_failure:
        executive = on_failure.enter_context(Executive(path))
        opened = attached_map(executive, chosen_maps(executive, map)[0])
        on_failure.pop_all()
    return opened


def attached_map(executive: Executive, name: MapName) -> "GridMap | ContourMap":
    """A map on the disk that an Executive already has."""
    if name == MapName.CONTOURS:
        from sigma1.maps.contourmap import ContourMap

        return ContourMap(executive)
    return GridMap(executive, FRAMES[name])


def held_maps(executive: Executive) -> list[MapName]:
    """The maps on a disk."""
    held = [name for name in MapName if name in FRAMES and executive.run(list_sheets, FRAMES[name])]
    if executive.run(holds_contours):
        held.append(MapName.CONTOURS)
    return held


def chosen_maps(executive: Executive, name: str | None) -> list[MapName]:
    """The named map, or else all that the disk holds. Finding none is an error."""
    if name is not None and name not in list(MapName):
        raise MapError(f"there is no map {name!r}; choose from {', '.join(MapName)}")
    held = held_maps(executive)
    if chosen := [found for found in held if name in (None, found)]:
        return chosen
    command = "`sigma1 contours build`" if name == MapName.CONTOURS else "`sigma1 build`"
    if held:
        raise MapError(
            f"{executive.image_name}: holds no {name} map; use --map {held[0]}, or build that one "
            f"with {command}"
        )
    raise MapError(f"{executive.image_name}: holds no map; make one with {command}")


def frame_on(executive: Executive, name: str | None, *, must_exist: bool) -> Frame:
    """The named grid map, or else whichever the disk holds; on an empty disk, the southern."""
    wanted = [frame_named(name)] if name else [POLAND, SOUTH]
    held = [frame for frame in wanted if executive.run(list_sheets, frame)]
    if must_exist and not held:
        raise FormError(
            f"{executive.image_name}: holds no {name or 'grid'} map; `sigma1 info` shows its maps"
        )
    return held[0] if held else wanted[-1]
