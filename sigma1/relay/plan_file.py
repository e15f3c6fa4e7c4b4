"""Reading a network's plan: one TOML file, of which `example.toml` explains every key."""

import math
import tomllib
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from itertools import combinations, pairwise
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import Field, ValidationError, field_validator

from emulator.errors import OdraError
from emulator.host.text import read_text
from sigma1.errors import PlanningError
from sigma1.radio.diffraction import free_space_loss
from sigma1.radio.profile import ELLIPSOID, SHORTEST_M
from sigma1.relay.barred import barred_area
from sigma1.relay.equipment import Band, Equipment, FixedChannel, PlanningRules, PlanTable, Side
from sigma1.relay.sites import RelaySite, RouteLimits
from sigma1.sources.sites import read_sites
from sigma1.terrain.gazetteer import parse_place_or_name
from sigma1.terrain.positions import Bounds

MOST_SITES = 500

_LARGEST_FILE = 1 << 22
_SPARE_DB = 1.0  # for interference, and for what a clear hop loses beyond free space


class _Site(PlanTable):
    at: str
    mast_m: float | None = Field(None, ge=0, le=1000)

    @field_validator("at", mode="before")
    @classmethod
    def _from_numbers(cls, given: object) -> object:
        return ", ".join(map(str, given)) if isinstance(given, list) else given


class _File(PlanTable):
    title: str = "Relay network"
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


def read_plan(path: Path, area: Bounds) -> NetworkPlan:
    """Read and check a plan for a map of this area. Files that it names are beside it."""
    given = _parsed(path)
    sites = _sites(path, given, area)

    def site_named(name: str) -> RelaySite:
        if (name := _composed(name)) not in sites:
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
        limits = _limits(given, path.parent)
    tables = given.equipment, given.channels, given.rules
    inputs = [path, *(area.file for area in limits.barred if area.file)]
    if given.sites_file:
        inputs.append(path.parent / given.sites_file)
    return NetworkPlan(
        given.title, [*sites.values()], connections or None, sides, fixed, *tables, limits, inputs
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
    except ValidationError as error:
        faults = "; ".join(map(_described, error.errors()))
        raise PlanningError(
            f"{path}, {faults}; `sigma1 network --example` explains every key"
        ) from None
    if given.equipment.bandwidth_mhz > given.channels.step_mhz:
        raise PlanningError(
            f"{path}: equipment.bandwidth_mhz is more than channels.step_mhz, so neighbouring "
            "channels would overlap; widen the step"
        )
    return given


def _described(fault: Mapping[str, Any]) -> str:
    key = ".".join(str(part + 1 if isinstance(part, int) else part) for part in fault["loc"])
    text = {"missing": "this is missing", "extra_forbidden": "there is no such key here"}.get(
        fault["type"], fault["msg"].removeprefix("Value error, ")
    )
    return f"{key}: {text[0].lower()}{text[1:]}"


def _composed(name: str) -> str:
    """One spelling of a name, however an editor stored its accents."""
    return unicodedata.normalize("NFC", name).strip()


def _sites(path: Path, given: _File, area: Bounds) -> dict[str, RelaySite]:
    found = []
    for name, site in given.sites.items():
        with _place(path, f"site {name!r}"):
            found.append(RelaySite.at(parse_place_or_name(site.at), name, site.mast_m))
    if given.sites_file:
        rows = read_sites(path.parent / given.sites_file, given.sites_crs, area=area)
        found += map(RelaySite.from_table, rows)
    sites: dict[str, RelaySite] = {}
    with _place(path, "sites"):
        if not 2 <= len(found) <= MOST_SITES:
            raise PlanningError(f"there are {len(found):,}; give 2 to {MOST_SITES}")
        for one in found:
            if not (name := _composed(one.name)) or name in sites:
                raise PlanningError(f"the name {name!r} is empty or is used twice; change it")
            sites[name] = one._replace(name=name)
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


def _limits(given: _File, folder: Path) -> RouteLimits:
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
        rules.min_mast_m,
        min(rules.max_hop_km, range_km),
        tuple(barred_area(text, folder) for text in rules.avoid),
        rules.new_sites,
    )
