"""`sigma1 serve`."""

from pathlib import Path
from typing import Annotated

import typer

commands = typer.Typer()


@commands.command()
def serve(
    image: Annotated[
        Path | None,
        typer.Argument(metavar="[IMAGE]", help="The disk image. The default is the demo's."),
    ] = None,
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="0 takes any free port.")
    ] = 1305,
) -> None:
    """Explore a disk, the packing and the machine in a browser. The image is only read."""
    from sigma1.web.server import opened_explorer

    with opened_explorer(image, port) as explorer:
        what = image or "the demo (synthetic terrain)"
        print(f"Open {explorer.url} to explore {what}. Ctrl-C stops it.", flush=True)
        explorer.warm_up()
        explorer.run()
