"""Reading the ITU-R P.1812 validation set."""

import csv

import numpy as np


def itu_cases(folder):
    """Each log's values by name, and its profile: km, ground, cover code, clutter and zone."""
    for log in sorted(folder.glob("validation_results/*_log.csv")):
        rows = csv.reader(log.read_text().splitlines())
        values = {row[0].strip(): row[3] for row in rows if len(row) > 3}
        text = (folder / "validation_profiles" / f"{log.name[:-10]}.csv").read_text("latin-1")
        lines = text.partition("Number of Points")[2].partition("{End")[0].splitlines()[1:]
        points = np.array([line.split(",")[:5] for line in lines if line[:1].isdigit()], float)
        yield log.name, values, points.T
