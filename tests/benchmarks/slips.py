"""How many typing slips the gross-error check finds in real sheets, and its false alarms."""

import random
import tempfile
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from emulator import Executive
from sigma1 import build_map, open_map
from sigma1.accuracy.classes import classify
from sigma1.grid.forms.checks import suspects
from sigma1.grid.forms.grids import GRIDS, Corner
from sigma1.grid.frames import SOUTH
from sigma1.programs.forms import copy_forms
from tests.benchmarks.harness import options

HIGH_TATRAS = (22, 23)  # the generations that hold them
KINDS = ("hundreds digit", "swapped digits", "dropped digit")
ONE_IN = 200


def slip(height, kind, dice):
    """A height as it might be mistyped. Half of the wrong hundreds are off by just one."""
    digits = f"{height:03}" if kind == "hundreds digit" else str(height)
    if kind == "hundreds digit":
        right = int(digits[-3])
        reach = 1 if dice.random() < 0.5 else 9
        wrong = dice.choice([d for d in range(10) if 0 < abs(d - right) <= reach])
        return height + 100 * (wrong - right)
    if kind == "swapped digits":
        at = dice.randrange(max(len(digits) - 1, 1))
        return int(digits[:at] + digits[at : at + 2][::-1] + digits[at + 2 :])
    at = dice.randrange(len(digits))
    return int(digits[:at] + digits[at + 1 :] or 0)


def trial(form, dice):
    """Plant slips in a form, check it, and count."""
    heights, planted = form.heights.copy(), {}
    places = list(form.places(form.known >= 0))
    for place in dice.sample(places, len(places) // ONE_IN):
        kind, right = dice.choice(KINDS), int(heights[form.index(place)])
        heights[form.index(place)] = wrong = slip(right, kind, dice)
        if wrong != right:
            planted[place] = kind, abs(wrong - right)
    listed = suspects(replace(form, heights=heights), form.grid)
    found = {(s.row, s.column) for s in listed if s.kind == "node"}
    false = [s for s in listed if s.kind == "peak" or (s.row, s.column) not in planted]
    tally = Counter(forms=1, nodes=len(places), false=len(false))
    for place, (kind, size) in planted.items():
        keys = ["large", kind, *["100 m"] * (size == 100)] if size >= 100 else ["small"]
        for key in keys:
            tally[key] += 1
            tally[key, "found"] += place in found
    return tally


def terrain_of(terrain, form):
    """The commonest class on a form."""
    rows, columns = np.meshgrid(form.rows[2::5], form.columns[2::5])
    lat, lon = form.corner.node(form.grid, rows.ravel(), columns.ravel())
    return Counter(classify(terrain.heights, lat, lon).tolist()).most_common(1)[0][0]


def measure(image, grid, generations):
    """The tallies of some southern sheets, by terrain."""
    tatras = {corner for g in HIGH_TATRAS for corner in Corner.all_of(grid, SOUTH, g)}
    corners = sorted({corner for g in generations for corner in Corner.all_of(grid, SOUTH, g)})
    dice, tallies = random.Random(1305), defaultdict(Counter)
    with open_map(image, "south") as terrain, Executive(image) as executive:
        for corner in corners:
            (form,) = executive.run(copy_forms, SOUTH, grid, corner)
            tally = trial(form, dice)
            groups = ["High Tatras"] if corner in tatras else [terrain_of(terrain, form), "outside"]
            for group in groups:
                tallies[group] += tally
    return tallies


def print_table(grid, tallies):
    keys = ("large", *KINDS, "100 m", "small")
    print(f"\n{grid} grid: forms, slips of 100 m or more; % found of", ", ".join(keys), "; % false")
    for group in ("flat", "hilly", "mountain", "outside", "High Tatras"):
        tally = tallies[group]
        shares = [f"{100 * tally[key, 'found'] / (tally[key] or np.nan):5.1f}" for key in keys]
        false = 100 * tally["false"] / max(tally["nodes"], 1)
        print(f"  {group:12}{tally['forms']:4}{tally['large']:6}", *shares, f"{false:7.3f}")


if __name__ == "__main__":
    chosen = options(__doc__).parse_args()
    with tempfile.TemporaryDirectory() as folder:
        build_map(built := Path(folder, "south.img"), chosen.terrain)
        for each in GRIDS.values():
            # The allowances were chosen on the odd sheets. A coarse form spans one of each.
            print_table(each, measure(built, each, [*SOUTH.generations[1::2], *HIGH_TATRAS]))
