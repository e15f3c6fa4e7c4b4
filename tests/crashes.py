"""Writers, and a way to stop them at each thing that they ask of the host.

`python -m tests.crashes CHANGE FOLDER` kills the writer at each step in turn, and leaves the image
of each attempt as FOLDER/N/disk.img.
"""

import itertools
import os
import shutil
import signal
import sys
from pathlib import Path

import pytest

from emulator import Disk, create_disk
from emulator.media.image import ImageFile
from tests.disks import noise, tiny_disk, with_history


def add(path):
    with Disk(path, write=True) as disk:
        disk.put("NEW", noise(900, 20))


def remove(path):
    with Disk(path, write=True) as disk:
        disk.remove("B")


def several(path):
    with Disk(path, write=True) as disk, disk.transaction():
        disk.remove("A")
        disk.put("B", noise(300, 21), 1, force=True)
        disk.put("NEW", noise(300, 22))


def outgrow(path):
    """The new B fits only where the old one lies, so a copy of the image is changed."""
    with Disk(path, write=True) as disk:
        disk.put("B", noise(2500, 23), 1, force=True)


def recreate(path):
    create_disk(path, "eds8", force=True)


CHANGES = {change.__name__: change for change in (add, remove, several, outgrow, recreate)}


def intercept(monkeypatch, step):
    """Call `step(what, ...)` before and halfway through each write, and before each other call."""

    class File:
        def __init__(self, file):
            self.file = file

        def __getattr__(self, name):
            return getattr(self.file, name)

        def write(self, data):
            # A host may take only a part of what it is given.
            part = bytes(data[: max(len(data) // 2, 192)])
            step("write", self.file.tell(), part)
            return self.file.write(part)

        def truncate(self, size):
            step("truncate")
            return self.file.truncate(size)

    def before(owner, name):
        real = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *a, **k: (step(name), real(*a, **k))[1])

    real_open = ImageFile._open
    monkeypatch.setattr(ImageFile, "_open", lambda self: File(real_open(self)))
    for owner, name in ((os, "fsync"), (shutil, "copyfile"), (Path, "replace")):
        before(owner, name)


def kill_at_each_step(change, folder):
    monkeypatch = pytest.MonkeyPatch()
    with_history(tiny_disk(folder / "before.img", monkeypatch))
    for number in itertools.count():
        (folder / str(number)).mkdir()
        path = shutil.copy(folder / "before.img", folder / str(number) / "disk.img")
        if not os.fork():
            steps = iter(range(number))
            intercept(monkeypatch, lambda *_, s=steps: next(s, None) is None and _die())
            change(path)
            os._exit(0)
        if (status := os.waitstatus_to_exitcode(os.wait()[1])) != -signal.SIGKILL:
            sys.exit(status)


def _die():
    os.kill(os.getpid(), signal.SIGKILL)


if __name__ == "__main__":
    kill_at_each_step(CHANGES[sys.argv[1]], Path(sys.argv[2]))
