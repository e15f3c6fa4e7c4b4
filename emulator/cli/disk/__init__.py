"""`odra disk`."""

import typer

from emulator.host.terminal import command_group

commands = typer.Typer()
commands.add_typer(command_group(__name__, "Make, read and change disk images."), name="disk")
