"""Reading declarations from FORTRAN as people have it."""

import random
import shutil
import subprocess

import pytest

from emulator.errors import DeclarationError, OdraWarning
from emulator.fortran.source import parse_units
from tests.emulator.archive.samples import FAULTS

LISTING = """\
      LIST (LP)
      PROGRAM (SIGM)
      INPUT 1 = CR0
      COMPRESS INTEGER AND LOGICAL
      END
      MASTER MAPA
C     COMMON /NOT/ THIS(5)
      D I M E N S I O N K(38),                                          SIGM0010
*     a comment between a card and its continuation
     1  R(1 9)                                                          SIGM0020
      double precision d ! in small letters
\tCOMMON /ARK/ FLAG, R,
\t1 D // NAZWA(3) /ARK/ Z
      LOGICAL FLAG
      COMPLEX Z
      INTEGER TYTUL(2) /4HA,/B, 'C)'/, SPARE
   10 EQUIVALENCE (R, K), (TYTUL(2), SPARE)
      DATA NAZWA /3*4H(!'=/
      REAL = 1.0
      INTEGER X(1) = 2
      DO 20 I = 1, 38
      IF (K(I) .EQ. 0) COMMON X = 1
   20 FORMAT (12H DIMENSION A, 1H()
      END
      FINISH
"""
EXPECTED = {
    "FLAG": ("ARK", 0, 1),
    "R": ("ARK", 1, 38),
    "K": ("ARK", 1, 38),
    "D": ("ARK", 39, 4),
    "Z": ("ARK", 43, 4),
    "NAZWA": ("", 0, 3),
    "TYTUL": (None, 0, 2),
    "SPARE": (None, 1, 1),
}


def cards(*lines):
    return "".join(f"      {line}\n" for line in lines)


def places(source):
    (unit,) = parse_units(source, "x.f")
    return {name: (p.block, p.offset, p.words) for name, p in unit.layout.variables.items()}


@pytest.mark.parametrize(("encoding", "end"), [("utf-8-sig", "\r\n"), ("utf-16", "\n")])
def test_a_listing(encoding, end, tmp_path, odra):
    (tmp_path / "a.f").write_text(LISTING, encoding, newline=end)
    outcome = odra("layout", tmp_path / "a.f", "--json")
    assert {n: (p["block"], p["offset"], p["words"]) for n, p in outcome.json.items()} == EXPECTED
    assert outcome.err == ""
    assert "/ARK/ 1 38 K(38) INTEGER" in " ".join(odra("layout", tmp_path / "a.f").out.split())


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("COMMON /A/ I, X\n", {"I": ("A", 0, 2), "X": ("A", 2, 2)}),
        ("C a title\nCOMPRESS INTEGER AND LOGICAL\nINTEGER A, &\n B\n", {"A": 1, "B": 1}),
        (cards("IMPLICIT COMPLEX (A-C, Z), LOGICAL (I)", "DIMENSION B(2), D(2)"), {"B": 8, "D": 4}),
        (cards("INTEGER N", "PARAMETER (N = 03)", "REAL A(2*(N+1), N/2)"), {"A": 16}),
        (cards("CHARACTER*6 A, B(2)*9"), {"A": 2, "B": 5}),
        (cards("REAL FUNCTION F(A, N)", "REAL A(N), B, G", "EXTERNAL G"), {"B": 2}),
        (cards("INTEGER FUNCTIONS(3)"), {"FUNCTIONS": 6}),
        (cards("REAL A," + " " * 58 + "B, C(3)"), {"A": 2, "B": 2, "C": 6}),
        (cards("REAL A," + " " * 58 + "B00000010"), {"A": 2, "B": 2}),
    ],
)
def test_forms(source, expected):
    found = places(source)
    assert found == expected or {name: place[2] for name, place in found.items()} == expected


@pytest.mark.parametrize(
    ("lines", "phrase"),
    [
        (["COMMON /A/ X /B/ Y", "EQUIVALENCE (X, Y)"], "would join"),
        (["COMMON X", "REAL Y(2)", "EQUIVALENCE (X, Y(2))"], "grow at its start"),
        (["REAL A(2), B(2)", "EQUIVALENCE (A, B)", "EQUIVALENCE (A(2), B)"], "2 words apart"),
        (["REAL A(2)", "EQUIVALENCE (A(3), B)"], "not an element"),
        (["REAL A", "DIMENSION A(99999, 99999, 99999)"], "more than 16,777,216 words"),
        (["REAL A", "INTEGER A"], "already REAL"),
        (["REAL B", "REAL A(N)"], "N is not a constant"),
        (["REAL B", "COMMON /A X"], "two slashes"),
        (["REAL B", "REAL A(2,"], "ends too soon"),
        (["REAL B", "DIMENSOIN A(9)"], "did you mean DIMENSION"),
        (["REAL B", "COMPLEX*16 Z"], r"no COMPLEX\*16; write COMPLEX"),
        (["IMPLICIT LOGICAL*1 (L)", "EQUIVALENCE (X, L)"], "L has a length in bytes"),
        (["REAL B", f"REAL A({'1,' * 20}1)"], "over 15 dimensions"),
    ],
)
def test_errors_give_the_line(lines, phrase):
    with pytest.raises(DeclarationError, match=rf"x\.f, line {len(lines)}: .*{phrase}"):
        places(cards(*lines))


@pytest.mark.parametrize(
    ("line", "phrase"),
    [
        ("COMMON /X/ A", "column 1"),
        ("      INTEGER*2 B", "no bytes"),
        ("      REAL*8 B", "no bytes"),
    ],
)
def test_a_declaration_that_may_surprise_is_warned_of(line, phrase):
    with pytest.warns(OdraWarning, match=f"line 2: .*{phrase}"):
        places(cards("REAL A") + line)


@pytest.mark.parametrize(
    "line",
    ["OPEN (3, FILE='A')", "X = (1 +", "WRITE (3, REC=1) A", "PARAMETER (P = ATAN(1.), N = 2)"],
)
def test_an_error_that_has_no_bearing_on_storage_stops_nothing(line):
    source = cards("IMPLICIT NONE", "COMMON /B/ A", line, "END", "FINISH", "")
    assert places(source) == {"A": ("B", 0, 2)}


def test_a_sound_unit_can_be_taken_from_beside_a_bad_one(tmp_path, odra):
    lines = "SUBROUTINE BAD", "REAL A(", "END", "FINISH", "SUBROUTINE GOOD", "COMMON /B/ I", "END"
    (tmp_path / "a.f").write_text(cards(*lines))
    assert not odra("layout", tmp_path / "a.f", "--unit", "GOOD").ok().err
    odra("layout", tmp_path / "a.f").refused("line 2: the statement ends too soon", "--unit GOOD")
    odra("layout", tmp_path / "a.f", "--unit", "BAD").refused("line 2")


def test_a_misspelt_declaration_is_refused(odra):
    odra("layout", FAULTS / "misspelt-double.f").refused("line 2", "did you mean DOUBLE")


def test_lines_that_can_be_no_declarations_stop_nothing():
    program = cards("MASTER A", "COMMON /B/ X", "X = 1", "WRTIE (3) X", "END")
    with pytest.warns(OdraWarning, match="skipped"):
        assert places(f"JOB MAPA\n{program}  1.5  2.5\n") == {"X": ("B", 0, 2)}


@pytest.mark.parametrize("line", ["COMPRESS INTEGER", "compress integer and logical"])
def test_a_compress_in_column_1_is_not_lost_as_a_comment(line, tmp_path, odra):
    program = cards("MASTER A", "END", "SUBROUTINE B", "COMMON I", "END")
    (tmp_path / "a.f").write_text(f"{line}\n{program}")
    odra("layout", tmp_path / "a.f", "--unit", "B").refused("line 1", "column 7")


def test_an_included_file_is_read_or_named(tmp_path, odra):
    (tmp_path / "a.f").write_text(cards("INCLUDE 'BLOKI.INC'", "COMMON /A/ X, Y"))
    odra("layout", tmp_path / "a.f").refused("line 1", "BLOKI.INC")
    (tmp_path / "bloki.inc").write_text(cards("COMPLEX X"))
    assert odra("layout", tmp_path / "a.f", "--json").json["Y"]["offset"] == 4


@pytest.mark.parametrize(
    ("name", "offsets", "warning"),
    [
        ("misread-line-number", {"NR": 0, "WYS": 2, "KOD": 8}, "line 3: '001O'"),
        ("carriage-control", {"NR": 0, "WYS": 2, "KOD": 8}, "line 1: '1FORTRAN LISTING"),
        ("numbers-with-dot", {"NR": 0, "WYS": 2}, "margin of line numbers"),
        ("column-6", {"X": 0, "K": 2}, "line 2: column 6"),
        ("complex-column-1", {"N": 0, "Z": 2, "X": 4}, "line 1: C in column 1"),
        ("lower-bound", {"X": 0}, ""),
        ("entry", {"Y": 0}, ""),
    ],
)
def test_listings_that_were_once_misread(name, offsets, warning, odra):
    outcome = odra("layout", FAULTS / f"{name}.f", "--json")
    assert {name: place["offset"] for name, place in outcome.json.items()} == offsets
    assert warning in outcome.err
    assert bool(warning) == bool(outcome.err)


def test_units_may_see_one_block_differently(tmp_path, odra):
    lines = "COMMON /B/ A, X", "END", "SUBROUTINE S", "COMMON /B/ A, I, X", "END"
    (tmp_path / "a.f").write_text(cards(*lines))
    found = odra("layout", tmp_path / "a.f", "--json").json
    assert {name: p["offset"] for name, p in found.items()} == {"A": 0, "X": 2, "I": 2, "S.X": 4}
    assert (
        odra("layout", tmp_path / "a.f", "--unit", "s", "--compress", "--json").json["X"]["offset"]
        == 3
    )
    odra("layout", tmp_path / "a.f", "--unit", "T").refused("MAIN, S")


def random_unit(chance, number):
    """A subroutine with one COMMON block and overlays, which prints each offset and size."""
    types = ["INTEGER", "REAL", "LOGICAL", "DOUBLE PRECISION", "COMPLEX", "DIMENSION"]
    shapes = {
        f"{chance.choice('AKMX')}{n}": [chance.randint(1, 4) for _ in range(chance.randint(1, 3))]
        for n in range(8)
    }
    names = list(shapes)
    lines = [f"SUBROUTINE S{number}"]
    lines += [f"{chance.choice(types)} {n}({str(shape)[1:-1]})" for n, shape in shapes.items()]
    lines += [f"COMMON /B{number}/ {', '.join(names[:4])}"]
    for index in range(4, 8):
        anchor = chance.choice(names[:index])
        at = ",".join(str(chance.randint(1, size)) for size in shapes[anchor])
        lines.append(f"EQUIVALENCE ({names[index]}, {anchor}({at}))")
    lines += [f"PRINT *, '{n}', LOC({n}) - LOC({names[0]}), SIZEOF({n})" for n in names]
    return [*lines, "END"]


@pytest.mark.skipif(not shutil.which("gfortran"), reason="gfortran is not installed")
def test_uncompressed_layouts_against_gfortran(tmp_path):
    """There a storage unit is four bytes, and here two words."""
    chance = random.Random(1900)
    lines = [*(f"CALL S{n}" for n in range(40)), "END"]
    lines += [line for n in range(40) for line in random_unit(chance, n)]
    (tmp_path / "a.f").write_text(cards(*lines))
    build = ["gfortran", "-w", "-std=legacy", "-fno-align-commons", "a.f", "-o", "a.exe"]
    subprocess.run(build, cwd=tmp_path, check=True)
    printed = subprocess.check_output([tmp_path / "a.exe"], text=True).splitlines()
    theirs = [(name, int(at) // 2, int(size) // 2) for name, at, size in map(str.split, printed)]
    ours = [
        (p.name, p.offset, p.words)
        for unit in parse_units(cards(*lines), "a.f")
        for p in sorted(unit.layout.variables.values(), key=lambda p: p.name[1:])
    ]
    assert len(theirs) == 320
    assert ours == theirs


def test_the_layout_packs_text(tmp_path, odra):
    (tmp_path / "a.f").write_text(cards("CHARACTER*3 A(3), B", "COMMON /C/ A, B, N"))
    found = odra("layout", tmp_path / "a.f", "--json").json
    assert [(p["offset"], p.get("position")) for p in found.values()] == [(0, 0), (2, 1), (3, None)]
    assert "TEXT*3, from character 2 of" in odra("layout", tmp_path / "a.f").out


PROGRAM = cards("WRITE (6, 2) 1") + "    2 FORMAT (1X, I1)\n" + cards("END")
PADDED = {
    "NULs before the last line end": PROGRAM.replace("\n", "\r\n") + "\0" * 8 + "\r\n",
    "a block filled with NULs": PROGRAM.ljust(512, "\0"),
    "a sector filled with Ctrl-Z": PROGRAM.ljust(128, "\x1a"),
    "cards filled with NULs": "".join(f"{line:\0<80}\n" for line in PROGRAM.splitlines()),
    "paper tape": "\0" * 90 + PROGRAM.replace("\n", "\r\0\n\x7f\0") + "\0" * 90,
}


@pytest.mark.parametrize("form", PADDED)
def test_the_padding_of_old_media_is_no_part_of_the_text(form, tmp_path, odra):
    (tmp_path / "a.f").write_bytes(PADDED[form].encode())
    outcome = odra("run", tmp_path / "a.f").ok()
    assert (outcome.out.split(), outcome.err) == (["1"], "")


def test_a_nul_within_a_line_is_no_padding(tmp_path, odra):
    (tmp_path / "a.f").write_bytes(PROGRAM.replace("1X", "\0\0").encode())
    odra("run", tmp_path / "a.f").refused("line 2", "not a text file")
