"""PLAN in, words out. The expected words are put together by hand."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from emulator.plan.assembler import assemble
from emulator.plan.errors import AssemblyError
from tests.emulator.machines import order
from tests.support import octals


def words(text):
    return [word for _, word in sorted(assemble(text).words.items())]


@pytest.mark.parametrize(
    ("line", "word"),
    [
        ("      LDX   4  #1000(1)", 0o40011000),
        ("ldx 4, 512 (1) [a comment", 0o40011000),
        ("\tLDX\tX4\t2*(250+6)(X1)", 0o40011000),
        ("LABELSLDX   4  512(1)", 0o40011000),
        ("      LDX     4#1000(1)", 0o40011000),
        ("      LDX   4  512(1)".ljust(72) + "PROG0010", 0o40011000),
        ("      000   4  512(1)", 0o40011000),
        ("  here: BRN *+2", order(0o074, 0, 47)),
        (" BCC 100", order(0o074, 6, 100)),
        (" BUX 1 #20202", order(0o060, 1, 0o20202)),
        (" EXIT 1 -1", order(0o072, 1, 0o77777)),
        (" SRL 4 3", order(0o112, 4, 0o2003)),
        (" SLA 70 3(2)", order(0o111, 7, 0o4003, 2)),
        (" NORM 45 279", order(0o115, 4, 279)),
        (" FDVD 4 70", order(0o135, 4, 70)),
        (" STOZ 5 + 1", order(0o033, 0, 6)),
        (" LFPZ", order(0o136, 1)),
        (" LDN 1 1HA", order(0o100, 1, 0o41)),
        (" SUSWT 2HOK", order(0o161, 0, 0o5753)),
    ],
)
def test_orders(line, word):
    assert words(line) == [word]


@pytest.mark.parametrize(
    ("constant", "expected"),
    [
        ("1, -1, #17, 2*3-1", "1 77777777 17 5"),
        ("1.0,-3.,1E1,.1", "20000000 401 50000000 402 24000000 404 31463146 14632375"),
        ("4HHDDR", "50444462"),
        ("5Ha,[ ',7", "41347320 27202020 7"),
        ("3HA", "41202020"),
        ("3/#100", "00300100"),
        ("512/1", "1"),
        ("3/#100.2", "40300100"),
        ("K.3", "60000055"),
        ("*+1", "56"),
    ],
)
def test_constants(constant, expected):
    assert words(f"#LOWER\nK     {constant}") == octals(expected)


def test_the_store_has_lower_data_then_literals_then_code_then_upper_data():
    program = assemble(
        "#DEFINE SIZE=2*HALF, HALF=5\n#UPPER\n BIG(5000)\nLAST 9\n#PROGRAM DEMO/SEG\n#ENTRY 3\n"
        "GO LDX 1 'BIG'\n ADX 1 'BIG'\n FAD '1.0'\n#LOWER\n A,B(SIZE)\nSUM 7\n#END\n#FINISH\n?!"
    )
    assert program.symbols == {"A": 45, "B": 46, "SUM": 56, "GO": 60, "BIG": 63, "LAST": 5063}
    assert [program.words[at] for at in range(56, 63)] == [
        *(7, 63, 0o20000000, 0o401),
        *(order(0, 1, 57), order(1, 1, 57), order(0o132, 0, 58)),
    ]
    assert (program.name, program.entries, program.end) == ("DEMO", {3: 60}, 5064)


def test_labels_belong_to_their_segment_and_cues_to_all():
    text = "L CALL 1 SUB\n BRN L\n#END\n#PROGRAM\n#CUE SUB\nL BRN L\n#END"
    assert words(text) == [order(0o070, 1, 47), order(0o074, 0, 45), order(0o074, 0, 47)]


def test_extended_branches_are_relative_or_indirect():
    found = words("#PROGRAM FAR (22AM,EBM)\nL NULL\n BRN L\n BRN ('L')")
    assert found == [46, order(0o123), order(0o074, 0, 0o37777), order(0o075, 0, 45)]


def test_every_error_is_reported_with_its_line():
    lines = {
        " LDZ 1 5": "LDZ is not an order",
        "TOTAL LDX 1 TOTL": "did you mean TOTAL",
        "TOTAL NULL": "already defined on line 2",
        " LDX 8 5": "accumulator is 8",
        " LDX 1 4096": "0 to 4095",
        " LDX 1 5(4)": "modifier is 4",
        " LDX 5": "needs an accumulator",
        " BRN": "needs an operand",
        " BRN 1 5": "takes no accumulator",
        " BRN 5(1)": "cannot be modified",
        " SLL 46 1": "not a pair",
        " SLL 4 1024": "0 to 1023",
        " LDN 1 #8": "not octal",
        " LDX 1 '5": "not a literal",
        " 1E99": "too large for a REAL",
        " 2HABC": "check the count",
        " 2HŻA": "6-bit code",
        " 16777216": "the word is",
        " 1+": "cut short",
        " 200/1.0": "the count is 200",
        "#DEFINE P=P+1": "in terms of itself",
        "#NONSENSE": "not a directive",
        "#ENTRY 10": "0 to 9",
    }
    with pytest.raises(AssemblyError) as caught:
        assemble("\n".join(lines), "bad.plan")
    assert [fault.line for fault in caught.value.faults] == list(range(1, len(lines) + 1))
    for fault, phrase in zip(caught.value.faults, lines.values(), strict=True):
        assert phrase in fault.message
    assert "bad.plan, line 4: " in str(caught.value)


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("#LOWER\n A(5000)", "use #UPPER"),
        ("#UPPER\n A(200000),B(200000)\nC 1\n#PROGRAM\n NULL", "outgrows"),
        (" NULL\n#ORIGIN 45\n NULL", "filled twice"),
        ("L NULL\n#END\n BRN L", "share it with #CUE"),
    ],
)
def test_errors_of_layout(text, phrase):
    with pytest.raises(AssemblyError, match=phrase):
        assemble(text)


PIECES = "LDX BRN SLL A B 1 45 4H 9H ' ( ) * + - / . , # [ : = 1E9 ² #LOWER #DEFINE #ORIGIN #ENTRY"


@given(st.lists(st.sampled_from([*PIECES.split(), " ", " ", " ", "\n", "\n "]), max_size=40))
def test_any_text_assembles_or_has_its_faults_listed(pieces):
    text = "".join(pieces)
    try:
        found = assemble(text).words.values()
    except AssemblyError as error:
        assert all(1 <= fault.line <= text.count("\n") + 1 for fault in error.faults)  # noqa: PT017
    else:
        assert all(0 <= word < 2**24 for word in found)


def test_set_names_a_value_until_it_is_set_again():
    program = assemble(
        "#SET K=3\n#PROGRAM\nA LDN 1 K\n#SET K=K+2,L=K*2\n LDN 1 K\n LDN 1 L\n#SET K=A\n"
        " LDN 1 K\n K,1HK\n#END\n"
    )
    start = program.symbols["A"]
    loads = [0o14000000 + value for value in (3, 5, 10, start)]
    assert [program.words[start + n] for n in range(6)] == [*loads, start, 0o53202020]
