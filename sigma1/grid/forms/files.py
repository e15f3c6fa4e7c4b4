"""Finding users' forms, and the sheet that each belongs to."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from emulator.executive.executive import Executive
from emulator.host.files import PathLike
from sigma1.grid.forms.errors import FormError
from sigma1.grid.forms.form import Form
from sigma1.grid.forms.grids import Choice, Corner, Grid
from sigma1.grid.forms.merge import Placed
from sigma1.grid.forms.text import read_form
from sigma1.grid.frames import POLAND, SOUTH, Frame, frame_named
from sigma1.programs.sheets import list_sheets

_SUFFIXES = (".csv", ".tsv", ".csv.gz")


def place(form: Form, choice: Choice, frame: Frame) -> Placed:
    """A form on its grid and sheet. The choice supplies what its title leaves out."""
    grid, *others = [choice.grid] if choice.grid else form.possible_grids()
    if others:
        grids = " or ".join(str(each.metres) for each in (grid, *others))
        raise FormError(f"{form.name}: does not name its grid; give --grid {grids}")
    form, chosen = form.on_grid(grid), choice.corner(grid, frame)
    if form.corner and chosen and form.corner != chosen:
        raise FormError(
            f"{form.name}: its title gives the corner {form.corner}, not {chosen}; "
            "leave out --sheet and --at, or change the title"
        )
    if not (corner := form.corner or chosen):
        raise FormError(f"{form.name}: does not name its sheet; give --sheet N or --at LAT LON")
    return Placed(replace(form, corner=corner), grid, corner)


def frame_on(executive: Executive, name: str | None, *, must_exist: bool) -> Frame:
    """The named grid map, or else whichever the disk holds; on an empty disk, the southern."""
    wanted = [frame_named(name)] if name else [POLAND, SOUTH]
    held = [frame for frame in wanted if executive.run(list_sheets, frame)]
    if must_exist and not held:
        raise FormError(
            f"{executive.image_name}: holds no {name or 'grid'} map; `sigma1 info` shows its maps"
        )
    return held[0] if held else wanted[-1]


def read_forms(paths: Iterable[PathLike]) -> list[Form]:
    """The forms in the files named, and in the CSV files of the folders named."""
    found = []
    for path in map(Path, paths):
        inside = sorted(filter(_is_form, path.iterdir())) if path.is_dir() else [path]
        if not inside:
            raise FormError(f"{path}: holds no .csv file; name the forms themselves")
        found += inside
    return [read_form(path) for path in found]


def file_name(grid: Grid, corner: Corner) -> str:
    """`4900N-1950E-250m.csv`."""
    return f"{str(corner).replace(':', '').replace(' ', '-')}-{grid.metres}m.csv"


def _is_form(path: Path) -> bool:
    return path.name.lower().endswith(_SUFFIXES) and not path.name.startswith((".", "~$"))
