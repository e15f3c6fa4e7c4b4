"""Single steps and whole loops, against the reference data."""

import gzip
import json
from pathlib import Path

import numpy as np
import pytest

from emulator import Processor
from emulator.monitor.explain import observe
from emulator.monitor.facts import Moment
from emulator.monitor.journal import moment_of

SAMPLE = Path(__file__).with_name("vectors-sample.jsonl.gz")


def cases(path):
    with gzip.open(path) as lines:
        yield from map(json.loads, lines)


def set_up(processor, before):
    for address, word in before["store"]:
        processor.store[address] = word
    processor.pc, processor.floating = before["pc"], before["fp"]
    processor.carry, processor.overflow = before["c"], before["v"]
    processor.zero_suppression = before["z"]
    processor.extended_addressing, processor.extended_branching = before["am22"], before["ebm"]


def check(path):
    processor, count = Processor(store_words=256 * 1024), 0
    for case in cases(path):
        set_up(processor, case["before"])
        assert processor.step() is None, case
        store = dict(case["before"]["store"] + case["after"].pop("store"))
        state = processor.state
        found = dict(zip(("pc", "c", "v", "z"), state, strict=False), fp=list(state.floating))
        assert found == case["after"], case
        assert processor.store[list(store)].tolist() == list(store.values()), case
        processor.store[list(store)] = 0
        count += 1
        if count % 16 == 0:  # a stray word stays until it is seen
            assert np.bitwise_or.reduce(processor.store) == 0, case
    assert not processor.store.any()
    return count


@pytest.mark.usefixtures("both_ways")
def test_the_sample_of_every_function_code():
    assert check(SAMPLE) > 96 * 3


@pytest.mark.usefixtures("both_ways")
def test_all_the_vectors(shared):
    assert check(shared / "machine" / "vectors.jsonl.gz") == 48_000


def test_the_benchmark_loops(shared):
    for loop in json.loads((shared / "machine" / "benchmarks.json").read_text()):
        processor = Processor()
        for address, word in loop["store"]:
            processor.store[address] = word
        processor.pc = loop["start"]
        stop = processor.run()
        assert (stop.reason, stop.orders) == ("executive", loop["orders"])
        assert [[at, processor.store[at]] for at, _ in loop["expected"]] == loop["expected"]


def test_every_order_can_be_explained():
    processor = Processor(store_words=256 * 1024)
    for case in cases(SAMPLE):
        set_up(processor, case["before"])
        before = moment_of(processor)
        processor.step()
        step = observe(before, Moment(processor.state, processor.store), processor.in_hand, {})
        assert step.explanation().endswith("."), case
        assert {at: new for at, (_, new) in step.changed.items()} == dict(case["after"]["store"])
        processor.store[:] = 0
