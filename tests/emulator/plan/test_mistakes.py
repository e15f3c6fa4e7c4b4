"""What beginners write: each is taken as it was meant, or refused with a hint that fits."""

import pytest

from emulator.plan.assembler import assemble
from emulator.plan.errors import AssemblyError
from tests.emulator.machines import order


def messages(text):
    with pytest.raises(AssemblyError) as caught:
        assemble(text)
    return dict(caught.value.faults)


@pytest.mark.parametrize(
    ("data", "lines"),
    [("A\nB", [2, 3]), ("A\nB 5", [2]), ("B 5\nA", [3]), ("A\n B(3)", [2]), ("A\nB\n 5", [2])],
)
def test_a_name_in_column_1_is_no_variable(data, lines):
    found = messages(f"#LOWER\n{data}\n#PROGRAM\n STO 1 A\n ADS 1 B(2)\n")
    assert list(found) == lines
    assert all("reserves no word" in message for message in found.values())


@pytest.mark.parametrize("data", ["A\n 5", "A:\nB 5", "A\n#CUE A\n 5", "A 5\nEND"])
def test_a_label_may_stand_alone(data):
    assert assemble(f"#LOWER\n{data}\n#PROGRAM\n STO 1 A").words[46] == order(0o010, 1, 45)


@pytest.mark.parametrize(
    ("line", "word"),
    [
        ("SFP X1SQ", order(0o137, 0, 46)),
        ("STOZ X1SQ+1", order(0o033, 0, 47)),
        ("BRN X1SQ", order(0o074, 0, 46)),
        ("STOZ X2 (3)", order(0o033, 0, 47, 3)),
        ("LDX X2 X1SQ", order(0o000, 2, 46)),
        ("LDX X3SQ", order(0o000, 3, 45)),
    ],
)
def test_a_declared_name_is_always_that_name(line, word):
    assert assemble(f"#LOWER\n SQ,X1SQ,X2\n#PROGRAM\n {line}").words[48] == word


def test_steer_is_ignored():
    assert assemble("#STEER LIST,OBJECT\n NULL").words == {45: order(0o123)}


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("ADD 1 T", "ADX adds a word, and ADN a number"),
        ("JMP T", "BRN jumps"),
        ("HALT", "DEL ends the program"),
        ("FAD 1.5", "`FAD '1.5'`"),
        ("MPY 4 2.5", "FMPY"),
        ("LDN 1 -1", "`NGN 1 1`"),
        ("LDN 1 5000", "`LDX 1 '5000'`"),
        ("LDX 1 X2", "write an accumulator as 2"),
        ("LDX 4 T(4)", "only X1, X2 and X3"),
        ("LDX X1SQ", "needs an accumulator"),
        ("LDN 1 5 ; five", "a comment starts with ["),
        ("LOOP BRN T\n BRN LOOP", "write `LOOP:`"),
        ("DEL OK", "`DEL 2HOK`"),
        ("DISTY 5HHELLO", "`DISTY '5/TEXT'`"),
        ("LDN 1 10/2", "no division"),
        ('"HI"', "write 2HHI"),
        ("STO 1 T // keep it", "not with //"),
        ("* A REMARK", "not with *"),
        ("LDN 10 5", "the accumulator is 10, but must be 0 to 7"),
        ("STO 1 SUM", "needs a colon: `SUM:`"),
    ],
)
def test_the_hint_fits(line, hint):
    found = messages(f"#LOWER\n T,X1SQ\n#PROGRAM\n {line}")
    assert list(found) == [4]
    assert hint in found[4]


def test_a_variable_after_a_constant_gets_one_error_with_the_true_cause():
    found = messages("#LOWER\nN 5\n TOTAL\n#PROGRAM\n STO 1 TOTAL")
    assert list(found) == [3]
    assert "comes after a constant" in found[3]


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("T 1 2 3", "write 1,2,3"),
        ("T 88 99", "write 88,99"),
        ("LDX 1 N", "put #PROGRAM before"),
        (" DEL", "put #PROGRAM before"),
    ],
)
def test_the_hint_fits_among_data(line, hint):
    assert hint in messages(f"#LOWER\nN 5\n{line}")[3]


def test_the_last_value_of_a_wide_table_is_no_sequence_number():
    table = "T  " + ",".join(f"{n:7}" for n in range(1, 10))
    assert len(table) == 74
    assert list(assemble(f"#LOWER\n{table}").words.values()) == list(range(1, 10))
    assert assemble(f"{'T 1 +':72}2").words == {45: 3}
    deck = f"{'#LOWER':72}DECK0010\n{'T 1,2,':72}DECK0020"
    assert list(assemble(deck).words.values()) == [1, 2]


def test_a_foreign_order_in_column_1_is_not_taken_for_a_label():
    found = messages("L SBN 1 1\nJMP L [JMP goes back\nNULL\nJMP L\nDEL")
    assert found == dict.fromkeys([2, 4], "JMP is not an order; BRN jumps")


@pytest.mark.parametrize("code", ["DEL\nB 2", "L CALL 1 L\nDATA 2", "STO 1 ADD\nADD 2"])
def test_a_constant_may_have_the_name_of_a_foreign_order(code):
    assert assemble(code).words[46] == 2


def test_an_entry_among_data_is_the_next_order():
    program = assemble("#LOWER\n#ENTRY 0\nA 5\n#ENTRY 1\n#PROGRAM\nGO LDX 1 '-1'\n DEL")
    assert program.entries == {0: 47, 1: 47}  # after A and the literal


def test_a_word_processors_quotes_and_dashes_are_taken_as_plain_ones():
    assert assemble(" LDX 1 ‘–1’").words == {45: 0o77777777, 46: order(0, 1, 45)}


def test_a_lone_label_after_upper_data_names_the_free_store():
    assert assemble(" STO 1 FREE\n#UPPER\n 5\nFREE").words[45] == order(0o010, 1, 47)


def test_each_literal_with_a_star_has_its_own_orders_address():
    words = assemble(" LDX 1 '*'\n LDX 1 '*'").words
    assert words == {45: 47, 46: 48, 47: order(0, 1, 45), 48: order(0, 1, 46)}


def test_a_defined_name_follows_its_label_when_a_far_branch_moves_the_code():
    program = assemble("#PROGRAM (EBM)\n#DEFINE T=FAR\n BRN T\n#SKIP 9000\nFAR DEL")
    assert program.words[45] == program.symbols["FAR"] == 47 + 9000
