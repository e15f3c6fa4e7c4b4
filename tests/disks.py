"""Small and crafted disks for tests."""

import zlib

import numpy as np

from emulator import Disk, create_disk
from emulator.media import catalogue
from emulator.media.catalogue import Entry, Extent
from emulator.media.geometry import GEOMETRIES, Geometry, Pack
from emulator.words.fields import Evidence
from tests.support import be24, overwrite

BLOCK = 384
TINY = Geometry(Pack.EDS8, 2, 4, 8, Evidence.RECONSTRUCTED, catalogue_blocks=4)
"""64 blocks: the label, catalogues at 1 and 5, and data from 9. It fills and fragments quickly."""


def tiny_disk(path, monkeypatch):
    for pack in Pack:
        monkeypatch.setitem(GEOMETRIES, pack, TINY)
    create_disk(path, "eds8")
    return path


def noise(count, seed=0):
    return np.random.default_rng(seed).integers(1, 1 << 24, count).tolist()


def contents(path):
    with Disk(path) as disk:
        return {entry.key: disk.read(*entry.key).tolist() for entry in disk.entries}


def with_history(path):
    """Deletions leave stray blocks and a file in two pieces. Returns what the disk then holds."""
    with Disk(path, write=True) as disk:
        for seed, name in enumerate(["A", "GONE", "B", "WENT", "C"]):
            disk.put(name, noise(1200, seed), remark="SYNTHETIC")
        disk.remove("GONE")
        disk.remove("WENT")
        disk.put("SPLIT", noise(1500, 9))
    files = {(name, 1): noise(1200, seed) for name, seed in (("A", 0), ("B", 2), ("C", 4))}
    return files | {("SPLIT", 1): noise(1500, 9)}


def craft(path, *rows, state=2):
    """Give a disk a well-sealed catalogue that lists (name, words, extents) unchecked."""
    geometry, entries = GEOMETRIES[Pack.EDS8], []
    for name, words, extents in rows:
        data, runs = be24(words), tuple(Extent(*run) for run in extents)
        entries.append(Entry(name, 1, len(words), 1, 31412, "", zlib.crc32(data), runs))
        if runs[0].end <= geometry.blocks:
            overwrite(path, runs[0].first * BLOCK, data[: runs[0].blocks * BLOCK])
    overwrite(path, BLOCK, b"".join(catalogue.build_copy(geometry, state, entries)))
