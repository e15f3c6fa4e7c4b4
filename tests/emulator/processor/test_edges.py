"""Faults, limits, and the cases that no vector covers. Expected values are worked by hand."""

import _thread
import threading
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from emulator import OdraError, Processor, Real
from tests.emulator.machines import order

pytestmark = pytest.mark.usefixtures("both_ways")

BRN, OBEY, SMO, NULL = 0o074, 0o023, 0o117, 0o123
MINUS_1, SIGN = 0o77777777, 0o40000000
ONE, LARGEST = (0o20000000, 0o401), (0o37777777, 0o37777777)


def loaded(*orders, store=(), **registers):
    processor = Processor()
    processor.store[100 : 100 + len(orders)] = orders
    processor.pc = 100
    for address, word in dict(store).items():
        processor.store[address] = word
    for name, value in registers.items():
        setattr(processor, name, value)
    return processor


@pytest.mark.parametrize(
    ("orders", "store", "reason", "detail"),
    [
        ([order(0o076, 6)], {}, "illegal", "BFP"),
        ([order(SMO, n=50), order(SMO, n=50)], {}, "illegal", "SMO"),
        ([order(OBEY, n=100)], {}, "endless_obey", ""),
        ([order(OBEY, n=50)], {50: order(OBEY, n=51), 51: order(OBEY, n=50)}, "endless_obey", ""),
        ([order(0o010, m=1)], {1: 32768}, "outside_store", "no word 32768"),
        ([order(0o137, m=1)], {1: 32767}, "outside_store", "no word 32768"),
        ([order(0o126, 1, 9)], {1: 100, 2: 32760}, "outside_store", "no word 32768"),
        ([order(0o116, 1, 2)], {1: 100, 2: 3 << 22 | 32767}, "outside_store", "no word 32768"),
        ([order(0o161, 2)], {}, "executive", ""),
    ],
)
def test_an_order_that_is_not_obeyed_changes_nothing(orders, store, reason, detail):
    processor = loaded(*orders, store=store, extended_addressing=True, carry=True, floating=ONE)
    state, words = processor.state, processor.store.copy()
    stop = processor.run(limit=10)
    assert (stop.reason, stop.address, stop.orders) == (reason, 100, 0)
    assert detail in stop.detail
    assert processor.step() == stop
    assert processor.state == state
    assert (processor.store == words).all()


def test_a_jump_out_of_the_store_stops_at_the_fetch():
    processor = loaded(order(0o072, 1), store={1: 40000}, extended_branching=True)
    stop = processor.run()
    assert (stop.reason, stop.address, stop.orders) == ("outside_store", 40000, 1)


def test_a_long_obey_chain_is_not_endless():
    chain = {at: order(OBEY, n=at + 1) for at in range(200, 4000)}
    processor = loaded(
        order(OBEY, n=200), order(BRN, n=100), store={**chain, 4000: order(0o101, 1, 1)}
    )
    assert processor.run(limit=20).orders == 20
    assert processor.store[1] == 10


def test_an_obey_chain_that_was_endless_can_be_mended():
    processor = loaded(order(OBEY, n=200), store={200: order(OBEY, n=200)})
    assert processor.run(limit=1).reason == "endless_obey"
    processor.store[200] = order(0o101, 1, 1)
    assert processor.run(limit=1).orders == 1
    assert processor.store[1] == 1


@pytest.mark.parametrize("limit", [0, 1, 500, 501, 2**13, 2**13 + 1])
def test_the_limit_is_exact(limit, monkeypatch):
    monkeypatch.setattr("emulator.processor.processor.SLICE", 2**13)
    processor = loaded(order(0o101, 1, 1), order(BRN, n=100))
    stop = processor.run(limit=limit)
    assert (stop.reason, stop.orders, processor.store[1]) == ("limit", limit, (limit + 1) // 2)


def test_ctrl_c_breaks_into_a_tight_loop():
    processor = loaded(order(BRN, n=100))
    processor.step()
    threading.Timer(0.05, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        processor.run()
    assert processor.pc == 100


def test_random_words_never_reach_past_the_store():
    random, memory = np.random.default_rng(1305), np.zeros(32768 + 2**22 + 1024, np.int32)
    processor = Processor(store=memory[512 : 512 + 32768])
    for trial in range(6000):
        if trial % 500 == 0:
            processor.store[:] = random.integers(0, 2**24, 32768)
        processor.store[:8] = random.integers(32000, 33000, 8) | random.integers(0, 4, 8) << 22
        processor.pc, processor.extended_addressing = int(random.integers(32768)), trial % 4
        processor.extended_branching = trial % 3 == 0
        processor.run(limit=30)
    assert not memory[:512].any()
    assert not memory[512 + 32768 :].any()
    assert 0 <= processor.store.min() <= processor.store.max() <= MINUS_1


@pytest.mark.parametrize(
    ("word", "before", "after", "overflow"),
    [
        (order(0o040, 1, 50), {1: SIGN, 50: SIGN}, {1: SIGN, 2: 0}, True),  # 2^46
        (order(0o042, 1, 50), {1: 1, 2: SIGN | 5, 50: 1}, {1: 0, 2: 6}, False),
        (order(0o044, 1, 50), {1: 3, 2: 1, 50: 1}, {1: 0, 2: SIGN | 1}, True),
        (order(0o112, 1, 0o4000), {1: 5}, {1: 5}, False),  # SRA by 0
        (order(0o113, 1, 0o4000), {1: 5, 2: SIGN | 7}, {1: 5, 2: 7}, False),
        (order(0o114, 1, 600), {1: 0o20000000}, {1: 0o20000000, 2: SIGN | 600 - 512}, True),
        (order(0o126, 1, 2), {1: 32767, 2: 50, 32767: 8, 0: 9}, {50: 8, 51: 9}, False),
    ],
)
def test_our_reading_of_fixed_point_cases(word, before, after, overflow):
    processor = loaded(word, store=before)
    processor.step()
    assert {at: processor.store[at] for at in after} == after
    assert processor.overflow == overflow


@pytest.mark.parametrize(
    ("f", "x", "a", "n", "result"),
    [
        (0o135, 0, ONE, (0, 0), (ONE[0], SIGN | ONE[1])),  # ÷ 0 keeps A
        (0o132, 0, ONE, (ONE[0], SIGN | ONE[1]), (0o20000000, SIGN | 0o402)),
        (0o132, 0, LARGEST, LARGEST, (0o37777777, SIGN | 0o37777000)),
        (0o132, 0, ONE, (0o10000000, 0o402), (0o20000000, 0o402)),  # 1 + an unnormalised 1
        (0o133, 2, (0o24000000, 0o404), (0o22000000, 0o404), (0o02000000, 0o404)),  # 10 - 9
        (0o134, 2, ONE, ONE, (0o10000000, 0o402)),
        (0o132, 2, ONE, ONE, (0o20000000, 0o402)),
    ],
)
def test_our_reading_of_floating_cases(f, x, a, n, result):
    processor = loaded(order(f, x, 50), store={50: n[0], 51: n[1]}, floating=a)
    processor.step()
    assert processor.floating == result


def test_fix_and_norm_with_overflow():
    processor = loaded(order(0o131, n=50), floating=(0o20000000, 0o430))  # 2^23
    processor.step()
    assert processor.overflow
    processor = loaded(order(0o114, 1, 256), store={1: SIGN}, overflow=True)  # really +1
    processor.step()
    assert (tuple(processor.store[1:3]), processor.overflow) == (ONE, False)


MANTISSAS = st.integers(-(2**37), 2**37 - 1) | st.sampled_from([2**37 - 1, 2**36 + 1, -(2**37)])


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(MANTISSAS, MANTISSAS.filter(bool), st.integers(0, 3))
def test_the_processor_and_real_both_round_the_exact_result_once(a, b, operation):
    processor = loaded(order(0o132 + operation, n=50), floating=Real(a).words)
    processor.store[50:52] = Real(b).words
    processor.step()
    exact = (a + b, a - b, a * b, Fraction(a, b))[operation]
    hosted = (Real.__add__, Real.__sub__, Real.__mul__, Real.__truediv__)[operation](Real(a), b)
    assert Real.from_words(processor.floating) == Real(Fraction(exact)) == hosted


@pytest.mark.parametrize(
    "misuse",
    [
        lambda: Processor(store_words=1000),
        lambda: Processor(store_words=256 * 1024 + 1),
        lambda: Processor(store=np.zeros(32768, np.int64)),
        lambda: setattr(Processor(), "pc", -1),
        lambda: setattr(Processor(), "floating", [1, 2, 3]),
        lambda: Processor().run(1, watchpoints=[32768]),
    ],
)
def test_misuse_is_refused(misuse):
    with pytest.raises(OdraError):
        misuse()


@pytest.mark.parametrize(("second", "flag"), [(0, 0), (SIGN, SIGN)])
def test_float_takes_the_overflow_flag_from_the_second_word(second, flag):
    processor = loaded(order(0o130, n=50), store={50: 1, 51: second})
    processor.step()
    assert processor.floating == (ONE[0], ONE[1] | flag)
    assert not processor.overflow


@pytest.mark.parametrize("x", [0, 1])
@pytest.mark.parametrize("code", range(0o130, 0o140))
def test_floating_point_orders_clear_the_carry(code, x):
    processor = loaded(order(code, x, 50), store={50: ONE[0], 51: ONE[1]}, carry=True)
    assert processor.step() is None
    assert not processor.carry
