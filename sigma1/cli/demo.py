"""`sigma1 demo`."""

import hashlib
import shlex
import textwrap
from pathlib import Path
from typing import Annotated

import typer

from emulator.errors import OdraError
from emulator.executive.executive import Executive
from emulator.host.files import check_output, host_errors
from emulator.host.progress import progress_bar
from emulator.host.terminal import Force, print_table
from emulator.words.word import octal
from sigma1.grid.frames import SOUTH
from sigma1.grid.packing import unpack
from sigma1.maps.build import build_demo
from sigma1.maps.opening import open_map
from sigma1.output.file_names import PICTURES, check_outputs
from sigma1.programs.compiled import height_by_fortran
from sigma1.programs.four_heights import (
    PACKING_FORTRAN,
    REPORT_HEIGHTS,
    integers_in,
    pack_by_fortran,
)
from sigma1.programs.sheets import list_sheets
from sigma1.sources.synthetic import SUMMITS
from sigma1.terrain.positions import Bounds, format_position

commands = typer.Typer()

_PICTURES = {"map.png": None, "tatras.png": Bounds(49.0, 19.3333, 49.75, 20.5833)}


@commands.command()
def demo(
    folder: Annotated[
        Path, typer.Argument(metavar="[DIR]", help="Where to leave the image and its pictures.")
    ] = Path("demo"),
    force: Force = False,
) -> None:
    """Build and explore a disk of synthetic terrain. Needs no data."""
    from sigma1.output.figures import save_figure
    from sigma1.output.relief import relief_figure

    image = folder / "demo.img"
    if folder.is_file():
        raise OdraError(f"{folder}: is a file; name a folder")
    with host_errors(folder):
        folder.mkdir(parents=True, exist_ok=True)
    check_output(image, force)
    check_outputs([folder / name for name in _PICTURES], PICTURES, force, image)

    print("1. Building the southern map from SYNTHETIC terrain. Only these summits are real:")
    print(f"   {', '.join(summit.name for summit in SUMMITS)}.", flush=True)
    with progress_bar("Sheets") as progress:
        report = build_demo(image, force, progress)
    print(f"   {image}: {report.sheets} sheets on an EDS 60 disk\n   {report.clock}")
    print(f"   SHA-256 {hashlib.sha256(image.read_bytes()).hexdigest()}")

    with open_map(image) as terrain:
        print("\n2. Each 15' sheet is one generation of one file:")
        entries = terrain.executive.run(list_sheets, SOUTH)
        rows: list[tuple[object, ...]] = [
            ("", e.name, e.generation, e.words, e.remark) for e in entries
        ]
        headings = [" ", "NAME", ">GENERATION", ">WORDS", "REMARK"]
        print_table(headings, [*rows[:3], ("", "...", "", "", ""), rows[-1]])

        _, lat, lon, _, _ = summit = SUMMITS[3]
        print(f"\n3. The height at {summit.name}, {format_position(lat, lon)}:")
        height = terrain.executive.run(height_by_fortran, lat, lon)
        print(
            f"   {height:.0f} m, from generation {SOUTH.generation_at(lat, lon)}, by compiled "
            "FORTRAN (`sigma1 programs height`)"
        )
        print(f"   {terrain.executive.clock}")

        _show_packing()

        print("\n5. Drawing the map:", flush=True)
        for name, area in _PICTURES.items():
            save_figure(relief_figure(terrain, area), folder / name, force)
            print(f"   {folder / name}")

    shown = shlex.quote(image.as_posix())
    print("\nTry next:")
    print(f"   sigma1 serve {shown}")
    print(f"   odra disk ls {shown}")
    print(f"   sigma1 height {shown} 49.1795 20.0881")
    print(f"   sigma1 verify {shown}")
    print("   sigma1 build south.img FOLDER      (with real SRTM tiles or GeoTIFFs in FOLDER)")


def _show_packing() -> None:
    integers, real = Executive().run(pack_by_fortran, REPORT_HEIGHTS)
    decoded = [m for k in Executive().run(integers_in, real.words) for m in unpack(k)]
    print("\n4. Four heights in one REAL: the report's example, in FORTRAN of our own.")
    print(textwrap.indent(PACKING_FORTRAN, "   "), end="")
    pairs = REPORT_HEIGHTS[:2], REPORT_HEIGHTS[2:]
    for index, ((m1, m2), k, word) in enumerate(
        zip(pairs, integers, real.words.tolist(), strict=True), 1
    ):
        bits = " ".join(f"{(word >> shift) & 7:03b}" for shift in range(21, -1, -3))
        print(f"   K({index}) = 3000 x {m1:4} + {m2:4} = {k} = {octal(word)} = {bits}")
    number = float(real)
    print(f"   EQUIVALENCE (K,R) makes those words one REAL. As a number it is {number:.3g},")
    print(f"   but it is only a container: it decodes to {', '.join(map(str, decoded))}.")
