"""What the Executive says of an order that it has served."""

from typing import NamedTuple

from emulator.executive.transfer import Device
from emulator.processor.stops import Reason


class Served(NamedTuple):
    """What the Executive did for one order, for the monitor to explain."""

    message: str = ""
    device: Device | None = None
    mode: int = 0
    reply: int = 0
    ending: Reason | None = None
    is_output: bool = False
    unit: int | None = None  # where it is not the order's X
