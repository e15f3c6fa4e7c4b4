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
    host: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS",
            help="Serve a class at this address, with a key in the link. "
            "The default is to serve only this computer.",
        ),
    ] = None,
) -> None:
    """Explore a disk, the packing and the machine in a browser. The image is only read."""
    from sigma1.web.server import opened_explorer

    with opened_explorer(image, port, host) as explorer:
        what = image or "the demo (synthetic terrain)"
        explorer.warm_up()
        print(f"Open {explorer.link} to explore {what}. Ctrl-C stops it.", flush=True)
        if explorer.key:
            print("Anyone who has that link can read the image, but not change it.", flush=True)
        explorer.run()
