"""SIGMA-1, the 1986 digital height map of Poland, on the emulated ODRA 1305.

The public names are those in `public.py`. The modules under this package may change.
"""

from typing import TYPE_CHECKING

from emulator.host.lazy_names import on_first_use

if TYPE_CHECKING:
    from sigma1.public import *  # noqa: F403
else:
    __getattr__, __dir__ = on_first_use(__name__, "radio", "relay")
