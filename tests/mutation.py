"""Seeded damage to a parser's input. ODRA_MUTATION_ROUNDS asks for a longer run."""

import os

ROUNDS = int(os.environ.get("ODRA_MUTATION_ROUNDS", "40"))


def mutated(data, chance, alphabet=b"\x00\x01\x80\xff"):
    """A few bytes changed, added, dropped or repeated, or the end cut off."""
    data = bytearray(data)
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(chance.choice([min(len(data), 48), len(data), len(data)]) + 1)
        byte = bytes([chance.choice([*alphabet, chance.randrange(256)])])
        match chance.randrange(8):
            case 0:
                del data[at:]
            case 1:
                del data[at : at + chance.randint(1, 9)]
            case 2:
                data[at:at] = data[at : at + 9] * chance.randint(1, 30)
            case 3:
                data[at:at] = byte
            case _:
                data[at : at + 1] = byte
    return bytes(data)
