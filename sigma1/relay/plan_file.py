"""Reading a network's plan: one TOML file, of which `example.toml` explains every key."""

import math
import tomllib
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from itertools import combinations, pairwise
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import Field, ValidationError, field_validator

from emulator.errors import OdraError, OdraWarning
from emulator.host.text import read_text
from sigma1.errors import PlanningError
from sigma1.radio.diffraction import free_space_loss
from sigma1.radio.profile import ELLIPSOID, SHORTEST_M
from sigma1.relay.barred import barred_area
from sigma1.relay.equipment import Band, Equipment, FixedChannel, PlanningRules, PlanTable, Side
from sigma1.relay.site_table import read_site_table
from sigma1.relay.sites import RelaySite, RouteLimits, lowest_antenna_m, plain_name
from sigma1.terrain.heightmap import HeightMap

MEASURED_SITES = 160
"""The largest network that tests/benchmarks/relay.py plans."""

_LARGEST_FILE = 1 << 22
_TOP_KEYS = ("title", "sites_file", "sites_crs", "connections", "high", "low")
_MOVE_UP = "move it above the first [table]"
_SPARE_DB = 1.0  # for interference, and for what a clear hop loses beyond free space


class _Site(PlanTable):
    at: str
    mast_m: float | None = Field(None, ge=0, le=1000)

    @field_validator("at", mode="before")
    @classmethod
    def _from_numbers(cls, given: object) -> object:
        if isinstance(given, str):
            return given
        if not isinstance(given, list) or len(given) != 2:
            raise ValueError('give a position, as "50.0614, 19.9366" or [50.0614, 19.9366]')
        return ", ".join(map(str, given))


class _File(PlanTable):
    title: str = ""
    sites_file: str | None = None
    sites_crs: str | None = None
    connections: list[list[str]] | None = None
    high: list[str] = Field([])
    low: list[str] = Field([])
    sites: dict[str, _Site] = Field({})
    equipment: Equipment
    channels: Band
    rules: PlanningRules = PlanningRules()
    fixed: list[FixedChannel] = Field([])

    @field_validator("sites", mode="before")
    @classmethod
    def _from_positions(cls, given: object) -> object:
        if not isinstance(given, dict):
            return given
        if misplaced := [name for name in given if name in _TOP_KEYS]:
            raise ValueError(f"{misplaced[0]!r} is a key of the plan; {_MOVE_UP}")
        return {name: s if isinstance(s, dict) else {"at": s} for name, s in given.items()}


class NetworkPlan(NamedTuple):
    """What the user wants. Sites that no connection names are on offer as relays."""

    title: str
    sites: list[RelaySite]
    connections: list[tuple[RelaySite, RelaySite]] | None
    """None asks that all the sites be joined."""
    sides: dict[str, Side]
    fixed: list[FixedChannel]
    equipment: Equipment
    band: Band
    rules: PlanningRules
    limits: RouteLimits
    inputs: list[Path]


def read_plan(path: Path, terrain: HeightMap) -> NetworkPlan:
    """Read and check a plan for a map. Files that it names are beside it."""
    given = _parsed(path)
    sites = _sites(path, given, terrain)

    def site_named(name: str) -> RelaySite:
        name = plain_name(name)
        if name not in sites:
            close = get_close_matches(name, sites, 1)
            remedy = f"did you mean {close[0]!r}?" if close else "add it under [sites]"
            raise PlanningError(f"there is no site {name!r}; {remedy}")
        return sites[name]

    with _place(path, "connections"):
        chains = [[site_named(name) for name in chain] for chain in given.connections or []]
        connections = [pair for chain in chains for pair in pairwise(chain)]
        if any(len(chain) < 2 for chain in chains) or any(a == b for a, b in connections):
            raise PlanningError('each joins two or more different sites, as ["A", "B"]')
        if given.connections == []:
            raise PlanningError("there are none; give some, or leave the key out to join all sites")
    with _place(path, "high and low"):
        sides: dict[str, Side] = {site_named(name).name: "high" for name in given.high}
        for name in given.low:
            if sides.setdefault(site_named(name).name, "low") != "low":
                raise PlanningError(f"{name!r} is in both; remove it from one")
    with _place(path, "fixed"):
        fixed = [
            entry.model_copy(update={"hop": [site_named(name).name for name in entry.hop]})
            for entry in given.fixed
        ]
        _check_fixed(fixed, given.channels)
    with _place(path, "rules"):
        limits = _limits(given, terrain, path.parent)
    tables = given.equipment, given.channels, given.rules
    inputs = [path, *(area.file for area in limits.barred if area.file)]
    if given.sites_file:
        inputs.append(path.parent / given.sites_file)
    title = plain_name(given.title) or "Relay network"
    return NetworkPlan(
        title, [*sites.values()], connections or None, sides, fixed, *tables, limits, inputs
    )


@contextmanager
def _place(path: Path, key: str) -> Iterator[None]:
    try:
        yield
    except OdraError as error:
        raise PlanningError(f"{path}, {key}: {error}") from None


def _parsed(path: Path) -> _File:
    try:
        given = _File.model_validate(tomllib.loads(read_text(path, _LARGEST_FILE)))
    except tomllib.TOMLDecodeError as error:
        raise PlanningError(
            f"{path}: {error}; in TOML, text and any name with a space or an accent need straight "
            "quotes, and a number has a decimal point; `sigma1 network --example` shows a plan"
        ) from None
    except RecursionError:
        raise PlanningError(f"{path}: its brackets are nested too deeply; check them") from None
    except ValidationError as error:
        faults = "; ".join(dict.fromkeys(map(_described, error.errors())))
        raise PlanningError(
            f"{path}, {faults}; `sigma1 network --example` explains every key"
        ) from None
    if given.sites_crs and not given.sites_file:
        raise PlanningError(
            f"{path}: sites_crs applies only to sites_file; give that, or remove it"
        )
    if given.equipment.bandwidth_mhz > given.channels.step_mhz:
        raise PlanningError(
            f"{path}: equipment.bandwidth_mhz is more than channels.step_mhz, so neighbouring "
            "channels would overlap; widen the step"
        )
    return given


def _described(fault: Mapping[str, Any]) -> str:
    """One of pydantic's faults. Its place is a path of keys, and of list indices from 0."""
    place = fault["loc"]
    key = ".".join(str(part + 1) if isinstance(part, int) else plain_name(part) for part in place)
    if fault["type"] == "missing":
        return f"{key}: this is missing"
    if fault["type"] == "extra_forbidden":
        hint = " (a site has only at and mast_m)" if place[0] == "sites" else _hint(place[-1])
        return f"{key}: there is no such key here{hint}"
    if fault["type"] == "list_type" and place[0] == "connections":
        return 'connections: give a list of lists, as [["A", "B"], ["A", "C"]]'
    if fault["type"] == "list_type" and place == ("fixed",):
        return "fixed: put each hop under a heading with double brackets, [[fixed]]"
    if fault["type"] in ("model_type", "dict_type"):
        return f"{key}: this must be a table, with its keys under a heading in brackets"
    text = fault["msg"].removeprefix("Value error, ")
    return f"{key}: {text[0].lower()}{text[1:]}"


def _hint(key: str) -> str:
    """Where a misplaced key belongs, or the key that a misspelt one is most like."""
    if key in _TOP_KEYS:
        return f" ({_MOVE_UP})"
    tables: dict[str, type[PlanTable]] = {
        "[equipment]": Equipment,
        "[channels]": Band,
        "[rules]": PlanningRules,
        "[[fixed]]": FixedChannel,
    }
    homes = {name: heading for heading, table in tables.items() for name in table.model_fields}
    if key in homes:
        return f" (it belongs under {homes[key]})"
    close = get_close_matches(key, [*homes, *_File.model_fields], 1)
    return f" (did you mean {close[0]}?)" if close else ""


def _sites(path: Path, given: _File, terrain: HeightMap) -> dict[str, RelaySite]:
    found = []
    for name, site in given.sites.items():
        with _place(path, f"site {name!r}"):
            found.append(RelaySite.at(terrain.locate(site.at), name, site.mast_m))
    if given.sites_file:
        found += read_site_table(path.parent / given.sites_file, given.sites_crs, terrain.bounds)
    if len(found) > MEASURED_SITES:
        message = (
            f"{path}: the planner is measured up to {MEASURED_SITES} sites, and this plan has "
            f"{len(found):,}; it may need much more time and memory"
        )
        warnings.warn(message, OdraWarning, stacklevel=1)
    sites: dict[str, RelaySite] = {}
    with _place(path, "sites"):
        if len(found) < 2:
            raise PlanningError("give at least two, under [sites] or in a sites_file")
        for one in found:
            if not one.name or one.name in sites:
                raise PlanningError(f"the name {one.name!r} is empty or is used twice; change it")
            sites[one.name] = one
        for a, b in combinations(sites.values(), 2):
            if ELLIPSOID.inv(a.lon, a.lat, b.lon, b.lat)[2] < SHORTEST_M:
                raise PlanningError(f"{a.name!r} and {b.name!r} are at one place; remove one")
    return sites


def _check_fixed(fixed: Sequence[FixedChannel], band: Band) -> None:
    seen = set()
    for entry in fixed:
        hop, name = frozenset(entry.hop), " – ".join(entry.hop)
        if len(hop) < 2 or hop in seen:
            raise PlanningError(f"{name}: give each hop once, between two different sites")
        seen.add(hop)
        if (entry.channel or 1) > band.count:
            raise PlanningError(f"{name}: give a channel's number, from 1 to {band.count}")
        if entry.polarisation not in (None, *band.polarisations):
            raise PlanningError(f"{name}: add {entry.polarisation!r} to channels.polarisations")


def _limits(given: _File, terrain: HeightMap, folder: Path) -> RouteLimits:
    """Clearance is tested where the Fresnel zone is widest, and range where the loss is most."""
    rules, radio, band = given.rules, given.equipment, given.channels
    spare_db = min(
        radio.power_dbm
        + 2 * (radio.antenna_gain_dbi(mhz) - radio.feeder_db)
        - free_space_loss(1000.0, mhz)
        - radio.threshold_dbm
        - rules.min_margin_db
        - _SPARE_DB
        for mhz in (band.first_mhz, band.frequency_mhz(band.count, upper=True))
    )
    range_km = math.floor(10 * math.pow(10, spare_db / 20)) / 10
    if range_km < 0.5:
        raise PlanningError(
            f"the equipment cannot keep a margin of {rules.min_margin_db:g} dB over even 500 m; "
            "check its power and threshold, or lower min_margin_db"
        )
    return RouteLimits(
        band.first_mhz,
        rules.mast_m,
        lowest_antenna_m(rules.min_mast_m, rules.mast_m),
        min(rules.max_hop_km, range_km),
        tuple(barred_area(text, terrain, folder) for text in rules.avoid),
        rules.new_sites,
    )
