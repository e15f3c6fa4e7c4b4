"""`odra disk`."""

import typer

from emulator.host.terminal import command_group

_MODULES = ("volume", "files", "examine", "rebuild")

commands = typer.Typer()
commands.add_typer(
    command_group(__name__, _MODULES, "Make, read and change disk images."), name="disk"
)
