"""The volume label, the catalogue and a file's record table, as they lie on the disk.

ICL's own layout was not found, so all of this is ours. Block 0 is the label. Two copies of the
catalogue follow, each a head block and then a body. Checksums are the CRC-32 of the image's bytes.
"""

import zlib
from typing import Any

from construct import Construct, Struct, this

from emulator.media.geometry import BLOCK_BYTES
from emulator.words.fields import Evidence, Field, LongField, TableField, TextField, WordField

FORMAT_VERSION = 1
LABEL_MARK = "ODRA1305"
CATALOGUE_MARK = "CATALOGUE"
RECORDS_MARK, RECORDS_VERSION = "RECORDS", 1


def _ours(name: str, kind: Construct, meaning: str) -> Field:
    return Field(name, kind, Evidence.RECONSTRUCTED, meaning)


_DAY = "days after 31 December 1899"
_SEAL = _ours("checksum", LongField(), "CRC-32 of the rest of this block")

LABEL = Struct(
    _ours("mark", TextField(2), f"`{LABEL_MARK}`"),
    _ours("version", WordField(), "the image format's version"),
    _ours("name", TextField(3), "the volume's name"),
    _ours("day", WordField(), f"when it was made, in {_DAY}"),
    _ours("cylinders", WordField(), "cylinders on the pack"),
    _ours("surfaces", WordField(), "surfaces in a cylinder"),
    _ours("blocks_per_track", WordField(), "128-word blocks on a track"),
    _ours("catalogue_blocks", WordField(), "blocks in each copy of the catalogue"),
    _SEAL,
)

CATALOGUE_HEAD = Struct(
    _ours("mark", TextField(3), f"`{CATALOGUE_MARK}`"),
    _ours("state", LongField(), "counts the writes; the copy with the higher state is live"),
    _ours("file_count", WordField(), "rows in `files`"),
    _ours("extent_count", WordField(), "rows in `extents`"),
    _ours("body_checksum", LongField(), "CRC-32 of all the other blocks of this copy"),
    _SEAL,
)

FILES = TableField(
    this._params.file_count,
    _ours("name", TextField(3), "the file's name"),
    _ours("generation", WordField(), "its generation number"),
    _ours("words", WordField(), "its length"),
    _ours("bucket_blocks", WordField(), "blocks in one of its buckets"),
    _ours("day", WordField(), f"when it was written, in {_DAY}"),
    _ours("remark", TextField(3), "the writer's remark, such as `SYNTHETIC`"),
    _ours("checksum", LongField(), "CRC-32 of its words"),
    _ours("extents", WordField(), "how many of the next rows of `extents` are its own"),
)

EXTENTS = TableField(
    this._params.extent_count,
    _ours("first", WordField(), "the first block of a run"),
    _ours("blocks", WordField(), "the blocks in it"),
)

CATALOGUE_BODY = Struct(
    _ours("files", FILES, "one row a generation, in order of name and generation"),
    _ours("extents", EXTENTS, "the runs of blocks that the files have"),
)
"""Takes the head's `file_count` and `extent_count` as parameters."""

RECORD_TABLE = Struct(
    _ours("mark", TextField(2), f"`{RECORDS_MARK}`"),
    _ours("version", WordField(), "the table's version"),
    _ours("run_count", WordField(), "rows in `runs`"),
    _ours(
        "runs",
        TableField(
            this.run_count,
            _ours("records", WordField(), "how many records of one length follow each other"),
            _ours("words", WordField(), "the length of each"),
        ),
        "the file's records, from its first word",
    ),
    _ours("checksum", LongField(), "CRC-32 of the words before it"),
)


def build_sealed(schema: Construct, values: dict[str, Any]) -> bytes:
    """A whole block for a schema whose last field is the block's checksum."""
    unsealed = schema.build({**values, "checksum": 0}).ljust(BLOCK_BYTES, b"\0")
    sealed: bytes = schema.build({**values, "checksum": _seal(schema, unsealed)})
    return sealed.ljust(BLOCK_BYTES, b"\0")


def is_sealed(schema: Construct, block: bytes) -> bool:
    """Whether a block from `build_sealed` is unchanged."""
    return bool(schema.parse(block).checksum == _seal(schema, block))


def _seal(schema: Construct, block: bytes) -> int:
    end = schema.sizeof()
    return zlib.crc32(block[: end - _SEAL.sizeof()] + block[end:])
