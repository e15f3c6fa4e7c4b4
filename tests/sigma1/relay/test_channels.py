"""`assign_channels` against brute force, and on the CELAR benchmark."""

import itertools
import random
import time
from types import SimpleNamespace

import pytest

from emulator import OdraError
from sigma1.relay import assign_channels
from tests.benchmarks.celar import BEST_KNOWN, Instance, faults, read_instance, value


def random_instance(seed):
    dice = random.Random(seed)
    names = "abcde"[: dice.randint(2, 5)]
    domains = {name: dice.sample(range(10), dice.randint(2, 5)) for name in names}
    apart = [(*dice.sample(names, 2), dice.choice([0, 0, 1, 2])) for _ in range(dice.randint(0, 8))]
    paired = [(*dice.sample(names, 2), dice.randint(0, 4)) for _ in range(dice.randint(0, 2))]
    return Instance(domains, apart, paired)


def solutions(instance):
    every = itertools.product(*instance.domains.values())
    tried = (dict(zip(instance.domains, each, strict=True)) for each in every)
    return [each for each in tried if not faults(instance, each)]


def among(instance, names):
    rules = ([r for r in kind if r[0] in names and r[1] in names] for kind in instance[1:])
    return Instance({name: instance.domains[name] for name in names}, *rules)


@pytest.mark.parametrize("minimise", ["count", "highest"])
def test_it_finds_what_brute_force_finds(minimise):
    solved = 0
    for instance in map(random_instance, range(100)):
        if possible := solutions(instance):
            found = assign_channels(*instance, minimise=minimise)
            assert found.frequencies in possible
            assert value(found.frequencies, minimise) == min(value(p, minimise) for p in possible)
            assert found.proved
            solved += 1
        else:
            with pytest.raises(OdraError, match="no frequencies suit") as failure:
                assign_channels(*instance, minimise=minimise)
            assert not solutions(among(instance, failure.value.conflict))
    assert 20 < solved < 80


def test_a_conflict_leaves_out_the_innocent():
    ring = [(a, b, 0) for a, b in ("ab", "bc", "cd", "de", "ea", "ax", "xy")]
    with pytest.raises(OdraError) as failure:
        assign_channels(dict.fromkeys("xabcdey", (1, 2)), ring)
    assert failure.value.conflict == list("abcde")


def test_decimal_frequencies_are_compared_as_written():
    domains = {"up": [431.05, 431.075], "down": [438.65], "next": [431.075, 431.1]}
    found = assign_channels(domains, [("up", "next", 0.025)], [("up", "down", 7.6)])
    assert found.frequencies == {"up": 431.05, "down": 438.65, "next": 431.1}


def test_nothing_to_assign():
    assert assign_channels({}, []).frequencies == {}


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        (({"a": [1]}, [("a", "b", 1)]), "two names with domains"),
        (({"a": [1]}, [], [], "span"), "choose 'count' or 'highest'"),
        (({"a": [1]}, [], [], "count", 0), "more than 0"),
        (({"a": [float("nan")]}, []), "finite"),
        (({"a": []}, []), "no frequencies suit all of a"),
    ],
)
def test_bad_arguments(arguments, phrase):
    with pytest.raises(OdraError, match=phrase):
        assign_channels(*arguments)


def test_an_unfinished_search_claims_no_proof_and_repeats_itself(monkeypatch):
    monkeypatch.setattr("sigma1.relay.sat._PROPAGATIONS_A_SECOND", 100)
    monkeypatch.setattr("sigma1.relay.sat._CONFLICTS_AT_ONCE", 200)
    dice = random.Random(1)
    edges = [(a, b, 0) for a, b in itertools.combinations(range(50), 2) if dice.random() < 0.5]
    instance = Instance(dict.fromkeys(range(50), range(14)), edges, [])
    first, second = (assign_channels(*instance, seconds=100) for _ in range(2))
    assert first == second
    assert not faults(instance, first.frequencies)
    assert not first.proved
    assert not first.timed_out


def test_the_clock_ends_a_search_and_the_result_says_so(monkeypatch):
    hours = itertools.count(time.monotonic(), 3600)
    monkeypatch.setattr("sigma1.relay.sat.time", SimpleNamespace(monotonic=lambda: next(hours)))
    ring = [(a, b, 0) for a, b in ("ab", "bc", "cd", "de", "ea")]
    found = assign_channels(dict.fromkeys("abcde", (1, 2, 3)), ring)
    assert (found.timed_out, found.proved) == (True, False)


@pytest.mark.parametrize("name", ["scen02", "scen04", "scen05"])
def test_celar(shared, name):
    instance, (minimise, best) = read_instance(shared / "relay" / "celar" / name), BEST_KNOWN[name]
    found = assign_channels(*instance, minimise=minimise, seconds=100)
    assert not faults(instance, found.frequencies)
    assert value(found.frequencies, minimise) == best
