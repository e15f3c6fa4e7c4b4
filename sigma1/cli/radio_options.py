"""The options that `profile`, `link`, `viewshed` and `coverage` share."""

from pathlib import Path
from typing import Annotated

import typer

from sigma1.cli.options import number_option, typed_number
from sigma1.radio.quantities import Polarisation

EndLatitude = Annotated[str, typer.Argument(metavar="LAT", help="The path's other end.")]
Mast = Annotated[float, number_option("--mast", "M", "The antenna's metres above the ground.")]
Target = Annotated[float, number_option("--target", "M", "The same, at the far end.")]
Radius = Annotated[float, number_option("--radius", "KM", "How far to look, in km.")]
Frequency = Annotated[float, number_option("--frequency", "MHZ", "In MHz.")]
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
    typer.Option("--polarisation", case_sensitive=False, help="Of both antennas."),
]
Outputs = Annotated[
    list[Path] | None,
    typer.Option("--output", "-o", metavar="FILE", help="A file to write. May be repeated."),
]
