"""The CELAR instances of the CALMA benchmark, and a checker that shares no code with the solver.

We thank the Centre d'Electronique de l'Armement for them.
"""

from typing import NamedTuple

BEST_KNOWN = {
    "scen01": ("count", 16),
    "scen02": ("count", 14),
    "scen03": ("count", 14),
    "scen04": ("count", 46),
    "scen05": ("highest", 792),
    "scen11": ("count", 22),
}


class Instance(NamedTuple):
    domains: dict
    apart: list
    paired: list


def rows(path):
    lines = path.read_text("ascii").replace("\0", "").splitlines()
    return [line.split() for line in lines if line.strip()]


def read_instance(folder):
    bands = {row[0]: [int(f) for f in row[2:]] for row in rows(folder / "dom.txt")}
    domains = {
        name: [int(preset[0])] if preset[1:] == ["0"] else bands[band]
        for name, band, *preset in rows(folder / "var.txt")
    }
    rules = {">": [], "=": []}
    for a, b, _, sign, k, *_ in rows(folder / "ctr.txt"):
        rules[sign].append((a, b, int(k)))
    return Instance(domains, rules[">"], rules["="])


def faults(instance, frequencies):
    """Every rule that an assignment breaks."""
    f = frequencies
    if f.keys() != instance.domains.keys():
        return ["the names differ"]
    return [
        *(name for name, domain in instance.domains.items() if f[name] not in domain),
        *((a, b, k) for a, b, k in instance.apart if not abs(f[a] - f[b]) > k),
        *((a, b, k) for a, b, k in instance.paired if abs(f[a] - f[b]) != k),
    ]


def value(frequencies, minimise):
    used = set(frequencies.values())
    return len(used) if minimise == "count" else max(used)
