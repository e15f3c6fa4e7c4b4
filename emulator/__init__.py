"""An emulator of the ODRA 1305: its words, FORTRAN 1900 storage, disks, processor and Executive.

The public names are those in `public.py`. The modules under this package may change.
"""

from typing import TYPE_CHECKING

from emulator.host.lazy_names import on_first_use

if TYPE_CHECKING:
    from emulator.public import *  # noqa: F403
else:
    __getattr__, __dir__ = on_first_use(__name__)
