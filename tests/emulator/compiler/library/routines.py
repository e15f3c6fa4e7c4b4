"""Calling one routine of the FORTRAN library on a bare processor."""

from fractions import Fraction
from functools import cache
from pathlib import Path

import emulator
from emulator import Processor
from emulator.compiler.driver import Options, Source, compile_program
from emulator.processor.stops import Reason

LIBRARY = Path(emulator.__file__).parent / "compiler" / "library"
MODES = ["15AM", "22AM"]
REAL_BITS, DOUBLE_BITS = 37, 74
WORD, FLAG = 0o77777777, 0o40000000


class Faulted(Exception):
    """The routine asked the Executive to stop the program."""


class Routine:
    """A routine, ready to be called many times. Each argument is a list of words."""

    def __init__(self, name, count, mode):
        orders = "".join(f" LDX 3 POINTERS+{n}\n" for n in range(count))
        caller = (
            f"#LOWER\n POINTERS(5)\n#UPPER\n VALUES(40)\n#PROGRAM\n#ENTRY 0\n"
            f" CALL 1 {name}\n{orders}BACK: DEL 2HOK\n#END\n"
        )
        options = Options(extended=mode == "22AM")
        self.program = compile_program([Source("caller", caller, "plan")], options).program
        self.symbols = next(s.symbols for s in self.program.segments if "POINTERS" in s.symbols)
        self.processor = Processor()
        self.program.load(self.processor)
        self.store, self.orders = self.processor.store, 0

    def address(self, n):
        """Where argument n is put."""
        return self.symbols["VALUES"] + 8 * n

    def __call__(self, *arguments):
        processor, store = self.processor, self.store
        for n, words in enumerate(arguments):
            store[self.symbols["POINTERS"] + n] = self.address(n)
            store[self.address(n) : self.address(n) + len(words)] = words
        store[:8] = 0o52525252
        processor.pc, processor.overflow = self.program.entries[0], False
        stop = processor.run(limit=1_000_000)
        if processor.pc != self.symbols["BACK"]:
            assert stop.reason is Reason.EXECUTIVE, stop
            raise Faulted
        assert not processor.carry
        self.orders = stop.orders
        return self

    @property
    def overflowed(self):
        return self.processor.overflow

    @property
    def integer(self):
        return signed(int(self.store[6]))

    @property
    def real(self):
        return list(self.processor.floating)

    @property
    def four_words(self):
        return self.store[self.store[6] : self.store[6] + 4].tolist()


@cache
def routine(name, count, mode=MODES[0]):
    return Routine(name, count, mode)


def call(name, *arguments, mode=MODES[0]):
    return routine(name, len(arguments), mode)(*arguments)


def signed(word):
    return word - 2 * (word & FLAG)


def integer(value):
    return [value & WORD]


def encode(value, bits):
    """The words for the number nearest a value, by the machine's rule, or None if it overflows."""
    value = Fraction(value)
    zero = [0] * (2 if bits == REAL_BITS else 4)
    if not value:
        return zero
    exponent = abs(value.numerator).bit_length() - value.denominator.bit_length() - 1
    while not -1 <= value / Fraction(2) ** exponent < 1:
        exponent += 1
    mantissa = (value * Fraction(2) ** (bits - exponent) + Fraction(1, 2)) // 1
    if mantissa == 1 << bits:
        mantissa, exponent = mantissa >> 1, exponent + 1
    if mantissa == -(1 << (bits - 1)):
        mantissa, exponent = mantissa << 1, exponent - 1
    if not -256 <= exponent <= 255:
        return zero if exponent < 0 else None
    high, low = divmod(mantissa, 1 << (bits - REAL_BITS))
    words = [(high >> 14) & WORD, (high & 0o37777) << 9 | (exponent + 256)]
    return words if bits == REAL_BITS else [*words, low >> 14, (low & 0o37777) << 9]


def real(value):
    return encode(value, REAL_BITS)


def double(value):
    return encode(value, DOUBLE_BITS)


def value_of(words):
    """The exact value of a REAL or a DOUBLE PRECISION number."""
    mantissa, bits = signed(words[0]) << 14 | (words[1] >> 9) & 0o37777, REAL_BITS
    if len(words) == 4:
        mantissa, bits = mantissa << 37 | words[2] << 14 | words[3] >> 9, DOUBLE_BITS
    return mantissa * Fraction(2) ** ((words[1] & 0o777) - 256 - bits)


def awkward(random, bits, exponents=(-40, 40)):
    """A number whose bits come in long runs, as the ones that upset carries and roundings do."""
    kind = random.randrange(8)
    if kind == 0:
        return Fraction(random.randint(-4, 4))
    mantissa = random.getrandbits(bits) if kind < 4 else 0
    for _ in range(random.randrange(4)):
        mantissa ^= (1 << random.randint(0, bits)) - 1
    mantissa |= 1 << (bits - 1)
    return random.choice([-1, 1]) * mantissa * Fraction(2) ** (random.randint(*exponents) - bits)
