"""Random programs write tapes on the emulated machine, and their own listings decode them."""

import itertools
import json
import random
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

from emulator import decode_text
from tests.emulator.archive.samples import write_source
from tests.support import words_of

TYPES = [
    "INTEGER",
    "REAL",
    "LOGICAL",
    "DOUBLE PRECISION",
    "COMPLEX",
    "CHARACTER*5",
    "HOLLERITH",
    "",
]


def constant(kind, chance):
    """A value as FORTRAN writes it, and as the JSON should have it. Each is exact in binary."""
    number, text = chance.randint(-99999, 99999) / 64, "".join(chance.choices("ABCXYZ", k=5))
    if kind == "INTEGER":
        return str(whole := chance.randint(-8_388_607, 8_388_607)), whole
    if kind == "LOGICAL":
        return (".TRUE.", True) if number > 0 else (".FALSE.", False)
    return {
        "REAL": (f"{number:.6f}", number),
        "DOUBLE PRECISION": (f"{number:.6f}D0", str(Decimal(number))),
        "COMPLEX": (f"({number:.6f}, 0.5)", [number, 0.5]),
        "CHARACTER*5": (f"'{text}'", text),
        "HOLLERITH": (f"5H{text}", text),
    }[kind]


def random_program(chance):
    """Declarations and DATA, the WRITE's list, and the values that it writes for a count N."""
    declarations, data, items, tables = [], [], ["N"], {}
    for index in range(7):
        kind = chance.choice(TYPES)
        name = f"{'H' if kind == 'HOLLERITH' else chance.choice('AKMX')}{index}"
        shape = chance.choice([(), (4,), (4, 2)])
        declared = name + (f"({','.join(map(str, shape))})" if shape else "")
        if kind not in ("", "HOLLERITH") or shape:
            declarations.append(f"{'DIMENSION' if kind in ('', 'HOLLERITH') else kind} {declared}")
        kind = kind or ("INTEGER" if name[0] in "KM" else "REAL")
        table = np.empty(shape, object)
        for at in itertools.product(*map(range, shape)):
            text, table[at] = constant(kind, chance)
            element = f"({','.join(str(n + 1) for n in at)})" if at else ""
            data.append(f"DATA {name}{element} /{text}/")
        forms = {name: (name, lambda n: ...)}
        if shape == (4,):
            forms[f"{name}(3)"] = (f"{name}(3)", lambda n: np.s_[2, ...])
            forms[f"({name}(I), I = 1, N)"] = (name, lambda n: np.s_[:n])
            forms[f"({name}(I), I = 1, N, 2)"] = (name, lambda n: np.s_[:n:2])
        elif shape:
            forms[f"(({name}(I,J), I = 1, N), J = 1, 2)"] = (name, lambda n: np.s_[:n])
            forms[f"(({name}(I,J), J = 1, 2), I = 1, N)"] = (name, lambda n: np.s_[:n])
            forms[f"({name}(I,2), I = 1, N)"] = (name, lambda n: np.s_[:n, 1])
        items.append(chance.choice(list(forms)))
        key, part = forms[items[-1]]
        tables[key] = table, part

    def written(n):
        return {"N": n} | {key: table[part(n)].tolist() for key, (table, part) in tables.items()}

    return [*declarations, *data], ", ".join(items), written


@pytest.mark.parametrize("compress", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_every_value_comes_back(seed, compress, odra, folder):
    declarations, items, written = random_program(random.Random(seed))
    description = ["PROGRAM (TEST)", "OUTPUT 3 = MT0", *["COMPRESS INTEGER AND LOGICAL"] * compress]
    body = ["DO 10 N = 1, 4", f"WRITE (3) {items}", (10, "CONTINUE"), "ENDFILE 3", "STOP", "END"]
    lines = write_source(*description, "END", "MASTER ZAPIS", *declarations, *body, "FINISH")
    odra("run", "a.f", "--tape", "a.tap", "--write").ok()
    Path("a.lst").write_text("".join(f"{n:04}  {line}\n" for n, line in enumerate(lines, 1)))
    line = next(n for n, text in enumerate(lines, 1) if "WRITE" in text)
    outcome = odra("decode", "a.lst", "a.tap", "--line", line, "-o", "a.json").ok()
    assert "too " not in outcome.err
    records = json.loads(Path("a.json").read_text())["records"]
    assert [record["values"] for record in records] == [written(n) for n in range(1, 5)]
    odra("encode", "a.json", "-o", "b.tap", "--to", "tap").ok()
    assert Path("b.tap").read_bytes() == Path("a.tap").read_bytes()


def test_a_formatted_tape(odra, folder):
    write_source(
        "DIMENSION H(3)",
        "DATA H /1.5, -20.25, 300.0/, T /6HKRAKOW/",
        "DO 20 N = 2, 3",
        (20, "WRITE (3, 10) T, N, (H(I), I = 1, N)"),
        (10, "FORMAT (5HNAME , A8, I3 / (F8.2, E12.4))"),
        "END",
    )
    odra("run", "a.f", "--tape", "a.tap", "--write").ok()
    outcome = odra("decode", "a.f", "a.tap", "--line", 4)
    assert [record["values"] for record in outcome.json["records"]] == [
        {"T": "KRAKOW", "N": 2, "H": [1.5, -20.25]},
        {"T": "KRAKOW", "N": 3, "H": [1.5, -20.25, 300]},
    ]
    assert outcome.err == ""
    Path("a.json").write_text(outcome.out)
    assert "is identical" in odra("encode", "a.json", "-o", "b.tap", "--to", "tap").ok().out


def test_text_is_packed_in_store_and_each_element_starts_a_word_in_a_record(odra, folder):
    write_source(
        "CHARACTER A(3)*3, B*3, ALL*12",
        "COMMON /C/ A, B",
        "EQUIVALENCE (ALL, A(1))",
        "ALL = 'ABCDEFGHIJKL'",
        "WRITE (3) ALL",
        "WRITE (3) A, B",
        "END",
    )
    odra("run", "a.f", "--tape", "a.tap", "--write").ok()
    expected = {"A": ["ABC", "DEF", "GHI"], "B": "JKL"}
    for choice in (["--line", 6], ["--variables", "A,B"]):
        (record,) = odra("decode", "a.f", "a.tap", "--record", 2, *choice).json["records"]
        assert record["values"] == expected
    document = odra("decode", "a.f", "a.tap", "--record", 1, "--common", "C").json
    values = document["records"][0]["values"]
    assert values == expected | {"ALL": "ABCDEFGHIJKL"}

    def encode(**edits):
        values.update(edits)
        Path("a.json").write_text(json.dumps(document))
        return odra("encode", "a.json", "-o", "out", "--force")

    encode(A=["X", "DEF", "123"], B="Z").ok()
    assert decode_text(words_of(Path("out").read_bytes())) == "X  DEF123Z  "
    encode(B="WXYZ").refused("shorten it to 3")
    encode(B="Z", ALL="OTHER").refused("shares words")


def test_a_formatted_file_on_a_disk(odra, folder, image):
    body = ["DO 20 N = 1, 9", (20, "WRITE (3, 10) N, N * N"), (10, "FORMAT (2I4)")]
    write_source("CREATE 3 = ED0(SQUARES)", "END", "MASTER A", *body, "END")
    odra("run", "a.f", "--disk", image, "--write").ok()
    outcome = odra("decode", "a.f", image, "--name", "SQUARES", "--line", 5)
    found = [record["values"] for record in outcome.json["records"]]
    assert (found, outcome.err) == ([{"N": n, "N*N": n * n} for n in range(1, 10)], "")
