"""Stepping, explaining, stepping back and snapshots."""

import json
import string

import pytest

from emulator import Disk, Executive, OdraError
from emulator.executive.paper import Reader
from emulator.executive.tape_deck import TapeDeck
from emulator.monitor.machine import Machine
from emulator.monitor.snapshot import read_snapshot, save_snapshot
from emulator.monitor.wording import ENGLISH
from emulator.plan.loading import read_program
from tests.emulator.machines import machine


def everything(m):
    clock = vars(m.executive.clock).copy()
    return (
        m.processor.state,
        m.processor.store.tobytes(),
        [*m.console],
        [*m.printer],
        clock,
        m.ending,
    )


@pytest.mark.parametrize(
    ("code", "sentence"),
    [
        ("LDN 1 3; ADX 1 K", "Adds 7 from K to X1, which goes from 3 to 10."),
        (
            "LDN 2 1; LDX 1 K(2)",
            "X2 modifies the operand from 45 to 46. Loads -2 from K+1 into X1.",
        ),
        ("SMO K; LDN 1 1", "Adds 7 to the operand of the next order. Sets X1 to 8."),
        ("SMO K+1; LDN 1 3", "Adds -2 to the operand of the next order. Sets X1 to 1."),
        ("LFP R; FDVD 0", "Cannot divide by the zero in X0. A's overflow flag is set."),
        ("LDX 1 '9'[nine", "Loads 9 from the literal '9' into X1."),
        ("LFP R; SFP 1 K", "Stores 2.5 from A in K and the next word, and clears A."),
        ("LFP R; SFP 2 K", "Stores 2.5 from A in K and the next word."),
        (
            "LDX 1 '5/K.0'; L: BCHX 1 L",
            "Steps X1 by one character, to character 1 of address 45. The count left is 4. "
            "Jumps to L.",
        ),
        (
            "SMO K; BNZ 1 0",
            "Adds 7 to the operand of the next order. Tests whether 0 in X1 is not zero. "
            "Goes on to the next order.",
        ),
        (
            "LDX 1 '#20000000'; NORM 1 259",
            "Makes the fraction in X1, with exponent 3, the REAL 4 in X1 and X2.",
        ),
        ("STOZ 3000", "Clears word #5670, which held 0."),
        ("LDN 2 23; DVS 1 K", "Divides 23 in X2 by 7 from K: 3 in X2, remainder 2 in X1."),
        ("DVS 1 0", "Cannot divide by the zero in X0. V, the overflow, is set."),
        ("TXL 1 K", "Tests whether 0 in X1 is less than 7 in K. It is, so C is set."),
        ("L: BZE 1 L", "Tests whether 0 in X1 is zero. Jumps to L."),
        ("LFP R; FDVD 4 R+2", "Divides 1 from R+2 by 2.5 in A, giving 0.4 in A."),
        ("ALLOT 0 3", "Asks for card reader 0, but nothing is attached."),
        ("DISP 2HOK", "Types “OK” on the console."),
        ("BFP 7 0", "This order is illegal, so the program stops."),
    ],
)
def test_a_step_says_what_it_did_with_the_real_values(code, sentence):
    m = machine(code, "K: 7,-2; R: 2.5,1.0")
    steps = list(m.steps(code.count(";") + 1 - code.count("SMO")))
    assert steps[-1].explanation() == sentence


def test_a_step_says_when_the_cards_have_run_out():
    m = machine("PERI 0 IN", "IN: 3/0,0,4,IN", cards=Reader.of_cards(""))
    assert m.step().explanation().endswith("reads a card, but the reply is “not there”.")


def test_another_wording_replaces_every_word():
    fields = {
        key: [f[1] for f in string.Formatter().parse(text) if f[1]] for key, text in ENGLISH.items()
    }
    bare = {key: "".join(f"{{{name}}}|" for name in names) for key, names in fields.items()}
    m = machine("STOZ 3000; ALLOT 0 2")
    assert [step.explanation(bare) for step in m.steps(2)] == ["#5670||0|", "|0|"]


@pytest.mark.parametrize("orders", [1, 700, 5001, 21266])
def test_going_back_is_as_if_the_rest_had_not_run(orders):
    early, late = Machine(read_program("primes")), Machine(read_program("primes"))
    early.run(orders)
    total = late.run().orders
    end = everything(late)
    assert late.back(total - orders) == total - orders
    assert everything(late) == everything(early)
    late.run()
    assert everything(late) == end


def test_back_undoes_deposits_and_stops_at_the_start():
    m = machine("NULL; NULL")
    start = everything(m)
    m.step()
    m.deposit(200, [1, 2])
    m.set_registers(carry=True)
    assert m.back(5) == 1
    assert everything(m) == start


def test_history_after_a_run_is_what_stepping_shows():
    stepped, ran = Machine(read_program("series")), Machine(read_program("series"))
    shown = [(step.address, step.explanation()) for step in stepped.steps()]
    ran.run()
    before = everything(ran)
    assert [(step.address, step.explanation()) for step in ran.history(1000)] == shown
    assert everything(ran) == before


def test_breakpoints_and_watchpoints_also_work_round_executive_orders():
    m = machine("L: DISP; HERE: ADN 1 1; GIVE 2 3; BRN L")
    m.breakpoints.add(m.program.symbols["HERE"])
    assert [(m.run().reason, m.processor.orders) for _ in range(2)] == [
        ("breakpoint", 1),
        ("breakpoint", 5),
    ]
    m.breakpoints, m.watchpoints = set(), {1}
    assert m.run().detail == "X1 went from #1 to #2"
    m.watchpoints = {2}
    m.deposit(2, 0)
    assert (m.run().reason, m.processor.orders) == ("watchpoint", 7)


def test_output_is_bounded_and_a_run_can_be_interrupted():
    m = machine("L: DISP; BRN L")
    assert m.run(on_output=m.interrupt).reason == "interrupted"
    m.output_limit = 50
    assert (m.run().reason, len(m.console)) == ("output_limit", 51)


def busy_machine(executive):
    """After 8 orders, C, V, A, a card, a tape and a disk file are all live."""
    return machine(
        "PERI 0 IN; PERI 0 OPEN; PERI 0 PUT; PERI 1 TAPE; LFP '0.1'; DVS 1 0; MODE 1; TXU 0 OPEN;"
        "ADN 1 1; BVS *+2; NULL; FAD '1.0'; PERI 0 IN; PERI 0 GET; PERI 0 '4/0,0,4,B'; DELTY '4/B'",
        "B: 0; IN: 3/0,0,4,B; OPEN: 6/#300,0,0,0,12HKEPT        ,1; PUT: 6/1,0,1,B,1;"
        "GET: 6/0,0,1,B,1; TAPE: 5/1,0,1,B",
        executive,
        cards=Reader.of_cards("ONE\nTWO"),
        tapes={1: TapeDeck(writable=True)},
    )


def test_a_snapshot_holds_all_the_state(image, tmp_path):
    with Disk(image, write=True) as disk:
        first = busy_machine(Executive(disk))
        first.run(8)
        first.breakpoints.add(3000)
        first.watchpoints.add(3001)
        save_snapshot(first, tmp_path / "a.json")
        second, _ = read_snapshot(tmp_path / "a.json")
        second.executive.disk = disk
        assert (second.processor.carry, second.processor.overflow, second.breakpoints) == (
            1,
            1,
            {3000},
        )
        assert (second.watchpoints, second.outputs) == ({3001}, 3)  # create, write, and the tape
        assert list(second.steps()) == list(first.steps())
        assert everything(second) == everything(first)
        assert second.peripherals == first.peripherals
        assert second.ending.detail == "ONE"


@pytest.mark.parametrize(
    ("change", "phrase"),
    [
        ({"version": 4}, "upgrade"),
        ({"format": "odra1305 program"}, "where an odra1305 snapshot is wanted"),
        ({"store": ["777777: 1"]}, "damaged"),
        ({"store_words": 5}, "a.json"),
        ({"registers": {}}, "damaged"),
        ({"breakpoints": ["x"]}, "damaged"),
    ],
)
def test_a_bad_snapshot_is_refused(change, phrase, tmp_path):
    path = tmp_path / "a.json"
    save_snapshot(Machine(), path)
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(OdraError, match=phrase):
        read_snapshot(path)


def test_back_undoes_one_order_of_a_loop_of_executive_orders():
    def looping():
        cards = Reader.of_cards("\n".join(map(str, range(200))))
        return machine("L: ADN 1 1; PERI 0 '3/0,0,4,B'; BRN L", "B: 0", cards=cards)

    late = looping()
    late.run(300)
    for orders in range(299, 290, -1):
        early = looping()
        early.run(orders)
        assert late.back() == 1
        assert everything(late) == everything(early)
        assert late.peripherals == early.peripherals


def test_a_refused_order_leaves_the_orders_before_it_on_the_clock():
    m = machine("NULL; NULL; PERI 0 '3/0,0,4,B'", "B: 0")
    start = everything(m)
    assert (m.run().reason, m.executive.clock.orders) == ("peripheral", 2)
    assert (m.back(9), everything(m)) == (2, start)


@pytest.mark.parametrize("count", [1, 64, 65, 700])
def test_going_back_to_an_address_finds_its_last_visit(count):
    m = machine(f"A: DISP; LDN 1 {count}; L: BCT 1 L; B: ADN 2 1; BRN A")
    round_trip = count + 4
    m.run(3 * round_trip - 1)
    assert m.back_to({m.program.symbols["A"]})
    assert m.processor.orders == 2 * round_trip
    assert m.back_to({m.program.symbols["B"]})
    assert m.processor.orders == 2 * round_trip - 2
    assert (m.back_to({3000}), m.processor.orders) == (False, 0)
