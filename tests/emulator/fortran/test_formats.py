"""The FORMAT engine, against the standard's rules, exact arithmetic and gfortran."""

import random
import shutil
import subprocess
from fractions import Fraction

import numpy as np
import pytest

from emulator import Real
from emulator.fortran.formats.decimals import nearest_words
from emulator.fortran.formats.errors import EndOfData, FieldError
from emulator.fortran.formats.formatted import FormattedReader, FormattedWriter
from emulator.fortran.formats.list_directed import ListReader, ListWriter
from emulator.fortran.formats.output_fields import shortest_text
from emulator.fortran.formats.parsing import FormatError, parse_format
from emulator.fortran.types import Type
from emulator.words.characters import decode_text, encode_text
from emulator.words.double import decode_double, encode_double
from emulator.words.word import signed

INTEGER, REAL, DOUBLE = Type.INTEGER, Type.REAL, Type.DOUBLE_PRECISION
LOGICAL, COMPLEX = Type.LOGICAL, Type.COMPLEX

needs_gfortran = pytest.mark.skipif(not shutil.which("gfortran"), reason="needs gfortran")


def stored(value):
    if isinstance(value, bool):
        return LOGICAL, [int(value)]
    if isinstance(value, int):
        return INTEGER, [value & 0o77777777]
    if isinstance(value, complex):
        return COMPLEX, [*Real(value.real).words.tolist(), *Real(value.imag).words.tolist()]
    if isinstance(value, Fraction):
        return DOUBLE, encode_double(value).tolist()
    return REAL, Real(value).words.tolist()


def written(format, *values):
    records = []
    if format == "*":
        writer = ListWriter(records.append, 40)
    else:
        writer = FormattedWriter(parse_format(format), records.append)
    for value in values:
        if isinstance(value, str):
            writer.write_text(value)
        else:
            writer.write(*stored(value))
    writer.finish()
    return records


def reader_of(format, text, remarks, zeros=False):
    records = text.split("\n")

    def next_record():
        if not records:
            raise EndOfData
        return records.pop(0)

    def remark(topic, message):
        remarks.append(message)

    if format == "*":
        return ListReader(next_record, remark)
    return FormattedReader(parse_format(format), next_record, remark, zeros)


def read(format, text, kinds, zeros=False):
    """The words for each kind, or the text for each length; and the remarks."""
    remarks = []
    reader = reader_of(format, text, remarks, zeros)
    reader.start_record()
    got = [reader.read_text(k) if isinstance(k, int) else reader.read(k, 2) for k in kinds]
    reader.finish()
    return got, remarks


def assert_reads(format, text, values, zeros=False):
    """A value of None is an INTEGER that must be left alone. Returns the remarks."""
    pairs = [
        (INTEGER, None) if v is None else (len(v), v) if isinstance(v, str) else stored(v)
        for v in values
    ]
    got, remarks = read(format, text, [kind for kind, _ in pairs], zeros)
    assert got == [value for _, value in pairs]
    return remarks


@pytest.mark.parametrize(
    ("format", "values", "records"),
    [
        ("(I3,I3.3,I2,I3.0,I0)", [-5, 7, 100, 0, -12], [" -5007**   -12"]),
        ("(SP,I3,F5.1,SS,I3,S,I3)", [1, 0.0, 1, 1], [" +1 +0.0  1  1"]),
        ("(F5.2,F3.2,F2.2,F4.1,F3.0)", [0.5, 0.5, 0.5, -0.01, 0.3], [" 0.50.50** 0.0 0."]),
        ("(E11.4,D11.3)", [30.0, 30.0], [" 0.3000E+02  0.300D+02"]),
        ("(2E9.2E1)", [30.0, 1e20], ["  0.30E+2*********"]),
        ("(1PE10.2,F8.1,-1PE10.3)", [1234.0, 1.25, 1234.0], ["  1.23E+03    12.5 0.012E+05"]),
        ("(4G10.3)", [0.09996, 999.4, 999.6, 0.0], [" 0.100      999.     0.100E+04 0.000E+00"]),
        ("(F26.22)", [Fraction(1, 4) + Fraction(1, 2**70)], ["  0.2500000000000000000008"]),
        ("(2F4.1,L2,A2,A5,A)", [1 + 2j, True, "ABC", "ABC", "ABC"], [" 1.0 2.0 TAB  ABCABC"]),
        ("(1H1,2(1XI1/),4HIT'S,'''')", [1, 2], ["1 1", " 2", "IT'S'"]),
        ("(T5,'AB',TL4,'C',TR3,'D',9X)", [], ["  C ABD"]),
        ("(I1,:,',',I1,'.')", [1], ["1"]),
        ("(I1,',',I1,'.')", [1], ["1,"]),
        ("('A',2(I1,2(I2)),'B')", [*range(1, 9)], ["A1 2 34 5 6B", "7 8"]),
        ("(2P,F5.0)", [1.0, 2.0], [" 100.", " 200."]),
        ("(2/)", [], ["", "", ""]),
        ("( 1 x , i 2 e9.2e9.2,,)", [1, 1.0, 2.0], ["  1 0.10E+01 0.20E+01"]),
        ("*", ["X =", 0.1, True, "A", "B"], [" X =             0.1 T AB"]),
        ("*", [-250.0, 1.5e20, 1 - 2j], ["          -250.0         1.5E+20", " (1.0,-2.0)"]),
        ("*", ["A" * 45], [" " + "A" * 39, " AAAAAA"]),
    ],
)  # fmt: skip
def test_output(format, values, records):
    assert written(format, *values) == records


def test_a_number_that_overflowed_has_no_digits():
    records = []
    writer = FormattedWriter(parse_format("(F10.2,F5.2)"), records.append)
    for _ in range(2):
        writer.write(REAL, (Real(5e76) * 4).words.tolist())
    writer.finish()
    assert records == ["  OVERFLOW*****"]


@pytest.mark.parametrize(
    ("format", "text", "values"),
    [
        ("(I3,I2,I5,I4)", " -5+7", [-5, 7, 0, 0]),
        ("(F5.2,F5.2,E8.1,F6.0)", "  1251.5   1.0E 01  25-2", [1.25, 1.5, 10.0, 0.25]),
        ("(2P,F5.0,F5.0)", "  150 15E1", [1.5, 150.0]),
        ("(BZ,I4,BN,I4,BZ,F5.1)", "1 2 1 2 +    ", [1020, 12, 0.0]),
        ("(2I10,F10.2,I3)", "1,22,3.5,4", [1, 22, 3.5, 4]),
        ("(2I0,F0.0,E0.0)", " 1   -2\n\n3 , 4E1", [1, -2, 3.0, 40.0]),
        ("(I2/I2,T1,I1)", " 1\n23\n 4\n56", [1, 23, 2, 4, 56]),
        ("(L3,L7,A2,A4)", "  T.FALSE.ABCDEF", [True, False, "AB ", "EF"]),
        ("(D30.0)", "0.1234567890123456789012345", [Fraction("0.1234567890123456789012345")]),
        ("(I5)", "12", [12]),
        ("*", "1,2*3 2* \n , 4/ 5", [1, 3, 3, None, None, 4, None]),
        ("*", '1;2.5; AB\n"3","4.5"', [1, 2.5, "AB", 3, 4.5]),
        ("*", "2*( 1.5 ,\n-2) .TRUE. F 1D2", [1.5 - 2j, 1.5 - 2j, True, False, 100.0]),
        ("*", "'IT''S, A\n/B' 2*\"X\" BARE", ["IT'S, A/B", "X ", "X", "BARE"]),
    ],
)  # fmt: skip
def test_input(format, text, values):
    assert assert_reads(format, text, values) == []


@pytest.mark.parametrize(
    ("format", "text", "values", "zeros", "phrase"),
    [
        ("(2I4)", "12    34", [12, 34], False, "columns 1-4: '12  ' was read as 12"),
        ("(I4)", "1 2", [12], False, "if it means 1020, start the FORMAT with BZ"),
        ("(I4)", "12", [1200], True, "if it means 12, start the FORMAT with BN"),
        ("(F8.2)", "12,5", [0.12], False, "decimal point"),
        ("*", "12,5 13,7", [12.0, 5.0], False, "decimal point"),
        ("*", "1 , , 2", [1, None, 2], False, "column 5: ',' has no value before it"),
        ("*", ",1", [None, 1], False, "column 1"),
        ("*", "21/12/1986", [21, None, None], False, "slash"),
        ("(F3.1)", " . ", [0.0], False, "no digits"),
        ("(E8.0)", "1E-90", [0.0], False, "too small"),
    ],
)
def test_doubtful_input_is_remarked_on(format, text, values, zeros, phrase):
    (remark,) = assert_reads(format, text, values, zeros)
    assert phrase in remark


@pytest.mark.parametrize(
    ("format", "text", "kind", "phrase"),
    [
        ("(2X,I4)", "   1.5", INTEGER, "columns 3-6: ' 1.5' is not an INTEGER"),
        ("(I9)", "  8388608", INTEGER, "does not fit"),
        ("(F4.0)", "  --", REAL, "not a number"),
        ("(F9.0)", "1E9999999", REAL, "too large"),
        ("(L2)", " Y", LOGICAL, "T or F"),
        ("*", "  1;2,5", REAL, "columns 3-5: '1;2'"),
        ("*", "1.5", COMPLEX, "COMPLEX"),
        ("*", "9" * 5000, INTEGER, "not an INTEGER"),
    ],
    ids=range(8),
)
def test_bad_fields(format, text, kind, phrase):
    with pytest.raises(FieldError, match=phrase):
        read(format, text, [kind])


def test_text_in_numbers_and_in_h_fields():
    reader = reader_of("(3HABC,A3,A9)", "XYZONE123456789", [])
    reader.start_record()
    assert [decode_text(reader.read(kind, 2)) for kind in (INTEGER, REAL)] == [
        "ONE     ",
        "23456789",
    ]
    records = []
    writer = FormattedWriter(reader.format, records.append)
    writer.write(REAL, encode_text("WARSZAWA").tolist())
    writer.write(INTEGER, encode_text("ODRA").tolist())
    writer.finish()
    assert records == ["XYZWAR     ODRA"]


@pytest.mark.parametrize(
    ("text", "position"),
    [("I5", 0), ("(I5", 2), ("(I5,Q3)", 4), ("(F8)", 1), ("(1X,9HAB)", 4), ("('AB)", 1),
     ("(0I5)", 1), ("(I99999)", 2), ("(3'A')", 1), ("(-2I5)", 1), ("(I5,T)", 4), ("(5)", 2)],
)  # fmt: skip
def test_a_bad_format_names_its_place(text, position):
    with pytest.raises(FormatError) as caught:
        parse_format(text)
    assert caught.value.position == position


@pytest.mark.parametrize(
    ("format", "values", "phrase"),
    [
        ("(I5)", [1.0], "I5 cannot transfer the list's REAL"),
        ("(I1,2(1X))", [1, 2], "no descriptor"),
        ("(9999(9999(9999(1P))))", [], "make its counts smaller"),
        ("(5PE10.2)", [1.0], "scale factor"),
    ],
)
def test_a_format_that_does_not_suit_its_list(format, values, phrase):
    with pytest.raises(FormatError, match=phrase):
        written(format, *values)


def test_what_the_1900_lacked():
    assert parse_format("(1H ,I0,2F0.0,T5,'A',1PG9.2,A4/)").extensions == []
    format = parse_format("(I5.2,E9.2E1,TL1,SP,BZ,:,A) rest")
    assert [position for position, _ in format.extensions] == [1, 6, 13, 17, 20, 23, 25]


def test_decimal_to_words_is_the_machines_rounding_and_the_shortest_text_reads_back():
    chance = random.Random(1)
    cases = [(-1, 0), (2**38 - 1, 0), (-(2**38) - 1, 0), (2**37 + 1, 0), (-(2**37) - 1, 0)]
    for _ in range(400):
        length = chance.randint(1, 30)
        cases.append((chance.randint(-(10**length), 10**length), chance.randint(-85, 76) - length))
    for digits, power in cases:
        exact = digits * Fraction(10) ** power
        real, double = Real(exact).words.tolist(), encode_double(exact).tolist()
        assert (nearest_words(digits, power, 2), nearest_words(digits, power, 4)) == (real, double)
        assert Real(shortest_text(real)).words.tolist() == real
        assert encode_double(shortest_text(double)).tolist() == double


def test_mutated_formats_and_data_raise_only_our_errors():
    chance, finished = random.Random(2), 0
    for _ in range(3000):
        format = list("(1X,2(I3,1PE9.2),T3,2HAB,G8.2/L2,F0.0,A)")
        format[chance.randrange(1, len(format))] = chance.choice("0129IFEGPXH(),./:' -")
        format = chance.choice(["".join(format), "*"])
        data = "".join(chance.choices("0123456789    .,+-E*/'()T\n", k=chance.randint(0, 40)))
        try:
            written(format, 1, 2.5, -3, 0.0, 1e30, True, 7.0, "AB")
            read(format, data, [INTEGER, REAL, INTEGER, COMPLEX][: chance.randint(0, 4)])
            finished += 1
        except (FormatError, FieldError, EndOfData):
            pass
    assert finished > 100


# Each request is a letter, a FORMAT and a value. Quadruple precision holds our numbers exactly.
ORACLE = """
      PROGRAM ORACLE
      CHARACTER WHAT, FORM*60, TEXT*400
      REAL*16 X
      INTEGER*8 HIGH, LOW
   10 READ (5, '(A1,A60,A)', END=99) WHAT, FORM, TEXT
      IF (WHAT .EQ. 'W') THEN
        READ (TEXT, *) HIGH, LOW, K
        WRITE (6, FORM) SCALE(HIGH * 2.0Q0**40 + LOW, K)
      ELSE IF (WHAT .EQ. 'I') THEN
        READ (TEXT, *) N
        WRITE (6, FORM) (I * 7 - 20, I = 1, N)
        WRITE (6, '(A)') '--'
      ELSE IF (WHAT .EQ. 'J') THEN
        READ (TEXT, FORM) I, J
        WRITE (6, *) I, J
      ELSE
        READ (TEXT, FORM) X
        WRITE (6, '(E45.32E3)') X
      END IF
      GO TO 10
   99 END
"""


@pytest.fixture(scope="module")
def gfortran(tmp_path_factory):
    folder = tmp_path_factory.mktemp("oracle")
    (folder / "oracle.f").write_text(ORACLE)
    build = ["gfortran", "-w", "-std=legacy", "-fno-sign-zero", "oracle.f", "-o", "oracle"]
    subprocess.run(build, cwd=folder, check=True)

    def ask(requests):
        text = "".join(f"{what}{format:60}{value}\n" for what, format, value in requests)
        return subprocess.check_output([folder / "oracle"], input=text, text=True)

    return ask


@needs_gfortran
def test_real_output_against_gfortran(gfortran):
    chance, requests, ours = random.Random(3), [], []
    for _ in range(4000):
        code, places = chance.choice("FFEDG"), chance.randint(1, 24 if chance.random() < 0.2 else 7)
        scale = chance.choice([0, 0, 1, chance.randint(1 - places, places + 1)])
        if code == "F":
            scale = abs(scale)  # below 0, gfortran 12 drops the minus sign of some small numbers
        exponent = f"E{chance.randint(1, 3)}" if code in "EG" and chance.random() < 0.3 else ""
        width = places + chance.randint(6 if code == "G" else 1, 12)
        format = f"({chance.choice(['SP', 'S'])},{scale}P,{code}{width}.{places}{exponent})"
        value = chance.choice([-1, 1]) * chance.choice(
            [
                Fraction(chance.random()) * Fraction(10) ** chance.randint(-4, 8),
                Fraction(chance.random()) * Fraction(10) ** chance.randint(-70, 70),
                Fraction(chance.randint(1, 999), 2 ** chance.randint(0, 8)),  # ties
                Fraction(10) ** chance.randint(-3, 6)
                * (1 - Fraction(chance.random()) / 10**places),
            ]
        )
        value = Real(value) if chance.random() < 0.7 else value
        is_double = isinstance(value, Fraction)
        exact = decode_double(encode_double(value)) if is_double else Fraction(float(value))
        zeros = (exact.numerator & -exact.numerator).bit_length() - 1
        high, low = divmod(exact.numerator >> zeros, 2**40)
        requests.append(("W", format, f"{high} {low} {zeros + 1 - exact.denominator.bit_length()}"))
        ours += written(format, value)
    theirs = gfortran(requests).splitlines()
    assert [(r, a, b) for r, a, b in zip(requests, ours, theirs, strict=True) if a != b] == []


def random_items(chance, depth=0):
    items = []
    for _ in range(chance.randint(1, 3)):
        n = chance.randint(1, 3)
        choices = [f"{n}I4", "I3", "I4.3", f"{n}X", "/", ":", "'A'", "2HBC", "SP", "SS", f"TR{n}"]
        if depth < 2 and chance.random() < 0.3:
            items.append(f"{n}({random_items(chance, depth + 1)},I3)")
        else:
            items.append(chance.choice(choices))
    return ",".join(items)


@needs_gfortran
def test_groups_and_reversion_against_gfortran(gfortran):
    chance = random.Random(4)
    formats = [f"({random_items(chance)},I3,{random_items(chance, 2)})" for _ in range(1000)]
    requests = [("I", format, chance.randint(0, 14)) for format in formats if len(format) <= 60]
    for (_, format, count), theirs in zip(requests, gfortran(requests).split("--\n"), strict=False):
        ours = written(format, *(i * 7 - 20 for i in range(1, count + 1)))
        assert [line.rstrip() for line in ours] == [line.rstrip() for line in theirs.splitlines()]


@needs_gfortran
def test_numeric_input_against_gfortran(gfortran):
    chance, requests = random.Random(5), []

    def digits(most):
        return chance.choice("123456789") + "".join(chance.choices("0123456789  ", k=most))

    for _ in range(1000):
        mode, sign = chance.choice(["BN", "BZ"]), chance.choice(["", " ", "-", " +"])
        requests.append(("J", f"({mode},2I6)", (sign + digits(3)).rjust(6) + digits(5)))
        text = sign + digits(chance.randint(0, 6)) + chance.choice(["", "." + digits(4)])
        text += chance.choice(["", "E5", "D-12", "+3", "E+07", "-20"])
        form = f"{chance.choice('FEDG')}{len(text) + 1}.{chance.randint(0, 5)}"
        requests.append(("R", f"({mode},{chance.randint(-2, 2)}P,{form})", " " + text))
    for (what, format, text), theirs in zip(requests, gfortran(requests).splitlines(), strict=True):
        if what == "J":
            ours = [signed(word) for (word,) in read(format, text, [INTEGER] * 2)[0]]
            assert ours == [int(number) for number in theirs.split()], (format, text)
        else:
            (ours,) = read(format, text, [REAL])[0]
            assert np.array_equal(ours, Real(theirs.strip()).words), (format, text)
