"""What the map was for: path profiles, visibility and signal strength.

The report names these uses and gives no formula for them, so the methods are ours.
"""

from typing import TYPE_CHECKING

from emulator.host.lazy_names import on_first_use

if TYPE_CHECKING:
    from sigma1.radio.public import *  # noqa: F403
else:
    __getattr__, __dir__ = on_first_use(__name__)
