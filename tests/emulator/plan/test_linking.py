"""Several sources, COMMON blocks, and programs that outgrow an order's reach."""

import pytest

from emulator import Executive
from emulator.monitor.machine import Machine
from emulator.plan.assembler import assemble, link
from emulator.plan.errors import (
    AssemblyError,
    LowerStoreFull,
    NeedsExtendedModes,
    ProgramTooLarge,
)
from tests.emulator.machines import order


def linked(*texts, **options):
    return link(
        [(f"{letter}.plan", text) for letter, text in zip("abc", texts, strict=False)], **options
    )


def test_each_source_is_a_segment_with_its_own_names():
    program = linked(
        "#DEFINE N=7\n#PROGRAM P/MAIN\nL CALL 1 SUB\n BRN L\n#FINISH\nnonsense\n",
        "#LOWER\nLINK:\n#SKIP 2\n#PROGRAM\n#CUE SUB\nL EXIT 1 0\n#END\n",
    )
    assert [tuple(segment) for segment in program.segments] == [
        ("MAIN", range(47, 49), {"N": 7, "L": 47}),
        ("SUB", range(49, 50), {"SUB": 49, "LINK": 45, "L": 49}),
    ]
    assert (program.name, program.words[47]) == ("P", order(0o070, 1, 49))
    assert (program.lines[11].address, program.place_of(49)) == (49, "b.plan, line 6")


def test_errors_name_their_own_source_and_line():
    with pytest.raises(AssemblyError) as caught:
        linked("#CUE S\n NULL\n BRN NOWHERE\n", "\n#CUE S\n NULL\n")
    first, second = caught.value.messages
    assert first.startswith("a.plan, line 3: NOWHERE is not defined")
    assert second.startswith("b.plan, line 2: S is already defined on line 1 of a.plan")


def test_a_block_has_its_longest_size_and_every_segments_presets():
    program = linked(
        "#UPPER COMMON/B/\nA 1\n#UPPER COMMON//\n Z(3)\n#PROGRAM\n DEL",
        "#UPPER COMMON/B/\n#SKIP 4\nC 5\n#LOWER COMMON//\n Y",
    )
    assert program.blocks == {"": range(45, 48), "B": range(49, 54)}
    assert program.symbols == {"A": 49, "Z": 45, "C": 53, "Y": 45}
    assert (program.words[49], program.words[53], program.end) == (1, 5, 54)
    with pytest.raises(AssemblyError, match="word 1 of COMMON /B/ is given two different values"):
        linked("#UPPER COMMON/B/\n 1", "#UPPER COMMON/B/\n 2")


def test_a_block_that_exists_stays_where_it_is_and_cannot_grow():
    text, blocks = "#LOWER COMMON/B/\n X(2),Y\n#PROGRAM\n LDX 1 Y", {"B": range(50, 53)}
    assert linked(text, origin=100, blocks=blocks).words == {100: order(0, 1, 52)}
    with pytest.raises(AssemblyError, match="has 2 words and cannot grow to 3"):
        linked(text, origin=100, blocks={"B": range(50, 52)})


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("#LOWER\n#SKIP 4051\n#PROGRAM\n LDX 1 '1'", LowerStoreFull),
        ("#UPPER\n#SKIP 40000", NeedsExtendedModes),
        ("#PROGRAM (22AM,EBM)\n#UPPER\n#SKIP 300000", ProgramTooLarge),
    ],
)
def test_each_lack_of_room_has_its_own_error(text, error):
    with pytest.raises(error):
        linked(text)


def test_segments_share_literals_only_when_lower_store_is_short():
    def literals(skip):
        segment = "#LOWER\nK 0\n#PROGRAM\n LDX 1 '7'\n LDX 1 'K'\n DEL\n"
        program = linked(f"#LOWER\n#SKIP {skip}\n{segment}", segment)
        code = [at for segment in program.segments for at in segment.code[:2]]
        return [program.words[at] & 0o7777 for at in code]

    assert literals(0) == [47, 48, 49, 50]
    assert literals(4046) == [4093, 4094, 4093, 4095]


def test_a_far_branch_goes_through_a_word():
    program = linked(
        "#PROGRAM (22AM,EBM)\n CALL 1 FAR\n CALL 1 FAR\n BRN NEAR\nNEAR DEL\n#SKIP 40000",
        "#CUE FAR\n ADN 4 1\n EXIT 1 0",
    )
    assert program.words[45] == program.symbols["FAR"] == 40050
    assert (program.words[46], program.words[48]) == (order(0o071, 1, 45), order(0o074, 0, 1))
    machine = Machine(program, Executive(store_words=65536))
    assert (machine.run(100).reason, machine.word(4)) == ("deleted", 2)


def test_a_long_line_keeps_its_end_unless_the_source_has_sequence_numbers():
    line = " " * 15 + "1," * 28 + "#12345670"
    assert len(line) == 80
    assert assemble(f"#LOWER\n{line}\n# {'ż' * 2000}").words[45 + 28] == 0o12345670
    card = " " * 15 + "1," * 28 + "7DECK0020"
    assert assemble(f"{'#LOWER':72}DECK0010\n{card}").words[45 + 28] == 7


def test_two_segments_may_give_a_common_word_the_same_value():
    assert linked("#UPPER COMMON/B/\n 7", "#UPPER COMMON/B/\n 7").words == {45: 7}


@pytest.mark.parametrize(("distance", "far_words"), [(8191, 0), (8192, 1)])
def test_a_branch_needs_a_word_only_beyond_its_reach(distance, far_words):
    program = linked(f"#PROGRAM (EBM)\n BRN FAR\n#SKIP {distance - 1}\nFAR DEL")
    assert program.entries[0] == 45 + far_words
    stop = Machine(program).run(10)
    assert (stop.reason, stop.orders) == ("deleted", 2)


def test_a_segment_is_called_by_its_name_with_no_cue():
    caller = "#PROGRAM\n CALL 1 TWICE\n DEL\n#END\n"
    callee = "#PROGRAM /TWICE\nFIRST ADX 6 6\n EXIT 1 0\n#END\n"
    program = link([("a", caller), ("b", callee)])
    assert program.words[program.entries[0]] & 0o77777 == program.symbols["FIRST"]
    with pytest.raises(AssemblyError, match="TWICE"):
        link([("a", caller), ("b", callee), ("c", callee)])
