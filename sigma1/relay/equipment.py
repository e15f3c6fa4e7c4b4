"""The radios, the channel plan and the planning rules, as the tables of a plan file give them."""

from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BaseModel, ConfigDict, Field, model_validator

from sigma1.radio.fading import noise_dbm
from sigma1.radio.patterns import dish_gain_dbi
from sigma1.radio.quantities import P1812_FREQUENCY
from sigma1.terrain.rasters import Floats

Decibels = Annotated[float, Field(ge=0, le=200)]
Side = Literal["high", "low"]
Plane = Literal["horizontal", "vertical"]


class PlanTable(BaseModel):
    """A table of a plan file. A key that we do not know is an error, and so is a wrong type."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class Equipment(PlanTable):
    """The radio and the antenna at each end of every hop."""

    power_dbm: float = Field(ge=-60, le=90)
    threshold_dbm: float = Field(ge=-170, le=0)
    bandwidth_mhz: float = Field(gt=0, le=500)
    gain_dbi: float | None = Field(None, ge=-10, le=70)
    dish_m: float | None = Field(None, gt=0, le=30)
    feeder_db: Decibels = 1.0
    noise_figure_db: Decibels = 6.0
    rejection_db: list[Decibels] = Field([30.0, 50.0, 70.0], min_length=1)
    cross_polar_db: Decibels = 25.0
    isolation_db: Decibels = 70.0

    @model_validator(mode="after")
    def _has_one_antenna(self) -> Self:
        if (self.gain_dbi is None) == (self.dish_m is None):
            raise ValueError("give either gain_dbi or dish_m")
        return self

    def antenna_gain_dbi(self, frequency_mhz: float) -> float:
        """On the antenna's axis."""
        if self.gain_dbi is not None:
            return self.gain_dbi
        assert self.dish_m
        return dish_gain_dbi(self.dish_m, frequency_mhz)

    @property
    def noise_dbm(self) -> float:
        """A receiver's own noise."""
        return noise_dbm(1e6 * self.bandwidth_mhz, self.noise_figure_db)

    def rejected_db(self, channels_apart: ArrayLike) -> Floats:
        """How much a receiver weakens a signal so many channels off. Parts of one do not count."""
        steps = np.floor(np.abs(channels_apart) + 1e-6).clip(0, len(self.rejection_db))
        return np.array([0.0, *self.rejection_db])[steps.astype(np.intp)]


class Band(PlanTable):
    """Duplex channels, numbered from 1. Each has a lower frequency, and an upper one."""

    first_mhz: float = Field(ge=P1812_FREQUENCY.least, le=P1812_FREQUENCY.most)
    step_mhz: float = Field(gt=0)
    count: int = Field(ge=1, le=200)
    shift_mhz: float = Field(gt=0)
    polarisations: list[Plane] = Field(["horizontal", "vertical"], min_length=1, max_length=2)

    @model_validator(mode="after")
    def _is_a_band(self) -> Self:
        if self.shift_mhz < self.count * self.step_mhz - 1e-9:
            raise ValueError("the two halves overlap; shift_mhz must be count × step_mhz or more")
        if (top := self.frequency_mhz(self.count, upper=True)) > P1812_FREQUENCY.most:
            raise ValueError(f"the band reaches {top:g} MHz; keep it to {P1812_FREQUENCY.most} MHz")
        return self

    def frequency_mhz(self, channel: int, upper: bool) -> float:
        """One of a channel's two frequencies."""
        lower = self.first_mhz + (channel - 1) * self.step_mhz
        return round(lower + self.shift_mhz if upper else lower, 6)


class PlanningRules(PlanTable):
    """The limits on routes and on interference."""

    mast_m: float = Field(default=30.0, ge=0, le=1000)
    min_mast_m: float | None = Field(default=None, ge=0)
    max_hop_km: float = Field(default=50.0, ge=0.5, le=500)
    min_margin_db: Decibels = 10.0
    detour_hops: int = Field(default=1, ge=0, le=10)
    new_sites: bool = True
    avoid: list[str] = []
    odd_rings: Literal["relay", "exception"] = "relay"
    max_degradation_db: float = Field(default=1.0, gt=0, le=60)
    time_percent: float = Field(default=20.0, ge=1, le=50)
    seconds: float = Field(default=20.0, gt=0, le=86_400)

    @model_validator(mode="after")
    def _masts_have_room(self) -> Self:
        if self.min_mast_m and self.min_mast_m > self.mast_m:
            raise ValueError("min_mast_m is more than mast_m; lower it")
        return self


class FixedChannel(PlanTable):
    """A hop whose channel or polarisation is settled already."""

    hop: list[str] = Field(min_length=2, max_length=2)
    channel: int | None = Field(None, ge=1)
    polarisation: Plane | None = None
