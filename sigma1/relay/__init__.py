"""Planning a radio-relay network: its sites, masts and channels. `radio` does the physics.

The report's title promises this, and its text stops at the map, so all of it is our addition.
"""

from typing import TYPE_CHECKING

from emulator.host.lazy_names import on_first_use

if TYPE_CHECKING:
    from sigma1.relay.public import *  # noqa: F403
else:
    __getattr__, __dir__ = on_first_use(__name__)
