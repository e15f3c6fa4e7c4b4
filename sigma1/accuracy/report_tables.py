"""The hosted program of the accuracy study. Its tables follow the report's; the wording is ours."""

from collections.abc import Sequence
from dataclasses import astuple

from emulator.executive.job import Job
from sigma1.accuracy.classes import RULE
from sigma1.accuracy.published import AIMS, LARGE_ERROR
from sigma1.accuracy.routes import Reference
from sigma1.accuracy.statistics import Comparison, RegressionLine
from sigma1.accuracy.study import Result, Study, run_study
from sigma1.programs.printout import print_box, print_heading
from sigma1.terrain.heightmap import HeightMap

_PLOT_COLUMNS = 60
_SERIES = {"reference": "reference, HR", "map": "digital map, H", "difference": "H - HR"}
_LINES = {
    "map_on_reference": "H = A1*HR + A0",
    "reference_on_map": "HR = B1*H + B0",
    "orthogonal": "H = C1*HR + C0 (orthogonal)",
}


def study_accuracy(
    job: Job, terrain: HeightMap, reference: Reference, methods: Sequence[str], arithmetic: str
) -> Study:
    """Compare a map with reference heights, and print the tables, histograms and a summary."""
    study = run_study(terrain, reference, methods)
    print_heading(
        job,
        "accuracy of the digital height map",
        f"map: {terrain.title}, {terrain.provenance}",
        f"reference: {reference.about}",
        f"arithmetic: {arithmetic}",
        f"classes: {RULE}",
        f"points compared: {study.points}; left out, where the map has no height: {study.unknown}",
    )
    for result in study.results:
        _print_table(job, result)
    for result in study.results:
        if result.method == methods[0]:
            _print_histogram(job, result)
    _print_summary(job, study, terrain.synthetic)
    return study


def _print_table(job: Job, result: Result) -> None:
    old = result.published
    beside = f"; 1986 is the report's table {old.table}" if old else ""
    job.print(f"{result.terrain} terrain, formula {result.label}{beside}")
    runs = [("now", result.comparison, 1)]  # each with its number of decimal places
    if old:
        runs.append(("1986", old.comparison, 0))
    rows = []
    for key, title in _SERIES.items():
        for when, comparison, digits in runs:
            *metres, skewness = astuple(getattr(comparison, key))
            figures = [*(_figure(value, digits) for value in metres), _figure(skewness, 2)]
            rows.append([title if when == "now" else "", when, comparison.n, *figures])
    headings = ["mean\n[m]", "standard\ndev. [m]", "maximum\n[m]", "minimum\n[m]", "range\n[m]"]
    print_box(job, ["heights", "", ">n", *(f">{h}" for h in headings), ">skewness"], rows)
    for key, title in _LINES.items():
        _print_beside(job, title, [(when, _line(getattr(c, key))) for when, c, _ in runs])
    _print_beside(job, "correlation R", [(when, _correlation(c, 3 + d)) for when, c, d in runs])
    job.print()


def _print_beside(job: Job, title: str, figures: list[tuple[str, str]]) -> None:
    job.print(f"  {title:<30}" + "".join(f"{when + ':':<6}{text:<22}" for when, text in figures))


def _print_histogram(job: Job, result: Result) -> None:
    histogram = result.histogram
    job.print(f"{result.terrain} terrain, formula {result.label}: differences H - HR")
    rows: list[Sequence[object]] = [("lower", histogram.below, "", "")]
    for centre, count, share in zip(
        histogram.centres, histogram.counts, histogram.cumulative, strict=True
    ):
        stars = round(_PLOT_COLUMNS * count / max(histogram.counts))
        plot = list(("*" * stars).ljust(_PLOT_COLUMNS))
        plot[round(share * (_PLOT_COLUMNS - 1))] = "O"
        rows.append((f"{round(centre, 6):zg}", count, f"{share:.3f}", "".join(plot)))
    rows.append(("higher", histogram.above, "", ""))
    print_box(job, [">[m]", ">n", ">cumulative", "histogram (*) and cumulative curve (O)"], rows)
    job.print()


def _print_summary(job: Job, study: Study, synthetic: bool) -> None:
    title = "summary of the differences"
    job.print(f"{title}, on synthetic terrain" if synthetic else title)
    rows = [
        (
            result.label,
            result.terrain,
            result.comparison.n,
            _figure(result.comparison.difference.mean, 1),
            _figure(result.comparison.difference.deviation, 1),
            _figure(result.published and result.published.comparison.difference.deviation, 0),
            _figure(result.rms, 1),
            _figure(AIMS.get(result.terrain), 0),
            _figure(100 * result.share_large, 2),
        )
        for result in study.results
    ]
    headings = ["n", "mean\n[m]", "standard\ndev. [m]", "in 1986\n[m]", "rms\n[m]", "aim\n[m]"]
    headings.append(f"over {LARGE_ERROR} m\n[%]")
    print_box(job, ["formula", "terrain", *(f">{h}" for h in headings)], rows)


def _line(line: RegressionLine | None) -> str:
    return f"{line.slope:7.4f} {_figure(line.intercept, 1):>7}" if line else "-"


def _correlation(comparison: Comparison, digits: int) -> str:
    return f" {_figure(comparison.correlation, digits)}"


def _figure(value: float | None, digits: int) -> str:
    return "-" if value is None else f"{value:z.{digits}f}"
