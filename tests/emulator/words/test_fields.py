import numpy as np
import pytest
from construct import Struct, this

from emulator import IntegerField, OdraError, RealField, TextField, WordField
from emulator.words.packing import pack_words, unpack_words
from tests.support import be24, octals

RECORD = Struct(
    "name" / TextField(1),
    "bits" / WordField(),
    "count" / IntegerField(),
    "integers" / IntegerField(this["count"], 2),
    "reals" / RealField(2),
)
STORED = be24(
    octals("41422020 77777777 2 1 77777777 77777776 3 20000000 00000401 10000000 40000402")
)


def test_a_schema_reads_values_and_arrays():
    record = RECORD.parse(STORED)
    assert (record.name, record.bits, record["count"]) == ("AB", 0o77777777, 2)
    assert record.integers.tolist() == [[1, -1], [-2, 3]]
    assert record.reals.to_float().tolist() == [1, 1]


def test_it_writes_back_the_same_words_flagged_and_unnormalised_included():
    assert RECORD.build(RECORD.parse(STORED)) == STORED


def test_a_wrong_shape_or_value_is_refused():
    with pytest.raises(OdraError, match=r"shape must be \(3,\)"):
        IntegerField(3).build(np.arange(4))
    with pytest.raises(OdraError, match="does not fit"):
        IntegerField().build(2**23)


@pytest.mark.parametrize(
    ("packing", "data"),
    [
        ("be24", bytes.fromhex("a24932 000001")),
        ("le32", bytes.fromhex("3249a200 01000000")),
        ("be32", bytes.fromhex("00a24932 00000001")),
        ("chars", bytes([0o50, 0o44, 0o44, 0o62, 0, 0, 0, 1])),
        ("octal", b"50444462 00000001\n"),
    ],
)
def test_host_packings(packing, data):
    assert pack_words([0o50444462, 1], packing) == data
    assert unpack_words(data, packing).tolist() == [0o50444462, 1]
