"""The options that `profile`, `link`, `viewshed` and `coverage` share."""

from pathlib import Path
from typing import Annotated

import typer

from sigma1.cli.options import number_option, typed_number
from sigma1.radio.quantities import Polarisation

Mast = Annotated[float, number_option("--mast", "M", "The antenna's metres above the ground.")]
Target = Annotated[float, number_option("--target", "M", "The target's metres above the ground.")]
Radius = Annotated[float, number_option("--radius", "KM", "How far to look, in km.")]
Frequency = Annotated[float, number_option("--frequency", "MHZ", "The frequency, in MHz.")]
Snap = Annotated[
    float | None, number_option("--snap", "M", "Move a site to the highest ground within M metres.")
]
TrueGround = Annotated[
    float | None,
    number_option("--ground", "M", "The site's true height above the sea, in place of the map's."),
]
KFactor = Annotated[
    float,
    typer.Option(
        "--k",
        parser=typed_number,
        metavar="K",
        show_default=False,
        help="The Earth's effective radius over its true one; 1 is no refraction.  [default: 4/3]",
    ),
]
WhichPolarisation = Annotated[
    Polarisation,
    typer.Option("--polarisation", case_sensitive=False, help="Both antennas' polarisation."),
]
Outputs = Annotated[
    list[Path] | None,
    typer.Option("--output", "-o", metavar="FILE", help="A file to write. May be repeated."),
]
