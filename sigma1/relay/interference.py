"""What every receiver of a network hears of every other hop's transmitters.

Each hop has two terminals, numbered 2·hop and 2·hop + 1, each with a transmitter and a receiver.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emulator.host.progress import Progress
from sigma1.radio.diffraction import free_space_loss
from sigma1.radio.hops import Antennas
from sigma1.radio.patterns import gain_towards_dbi
from sigma1.radio.profile import ELLIPSOID, SHORTEST_M
from sigma1.radio.quantities import P1812_ANTENNA
from sigma1.radio.region import Region
from sigma1.relay.layout import RelayLayout
from sigma1.relay.plan_file import NetworkPlan
from sigma1.terrain.rasters import Floats


class Tuning(NamedTuple):
    """A hop's channel, from 1, and its polarisation."""

    channel: int
    polarisation: str


class Coupling:
    """Who hears whom. Each table has a row for each receiver and a column for each transmitter."""

    def __init__(
        self,
        region: Region,
        layout: RelayLayout,
        plan: NetworkPlan,
        sends_high: Sequence[bool],
        progress: Progress,
    ) -> None:
        self._radio, self._band = radio, band = plan.equipment, plan.band
        self.sends_high = upper = np.array(sends_high)
        site = np.array([hop[:2] for hop in layout.hops]).ravel()
        far_site = site.reshape(-1, 2)[:, ::-1].ravel()
        lat, lon = np.array([(each.lat, each.lon) for each in layout.sites]).T
        lons, lats = (np.tile(degrees, (len(lat), 1)) for degrees in (lon, lat))
        azimuths, _, metres = ELLIPSOID.inv(lons.T, lats.T, lons, lats)
        losses, self.unknown_paths = _losses_db(region, layout, plan, metres, progress)

        gain = radio.antenna_gain_dbi(band.first_mhz)
        off_axis = azimuths[np.ix_(site, site)] - azimuths[site, far_site][:, np.newaxis]
        gains = gain_towards_dbi(gain, band.first_mhz, off_axis)
        sent = radio.power_dbm - 2 * radio.feeder_db
        self._heard_dbm = sent + gains + gains.T - losses[np.ix_(site, site)]
        # An antenna's cross-polar response is level, so it is below the pattern only near the axis.
        below_pattern = np.maximum(gains - (gain - radio.cross_polar_db), 0)
        self._crossed_db = np.minimum(below_pattern, below_pattern.T)

        same_site = site[:, np.newaxis] == site
        same_half = upper[:, np.newaxis] != upper  # a terminal listens where it does not send
        self._heard_dbm[same_site] = -np.inf  # the duplex filters keep the halves apart
        self._heard_dbm[same_site & same_half] = sent - radio.isolation_db
        self._crossed_db[same_site] = 0
        hop = np.arange(len(site)) // 2
        self._heard_dbm[hop[:, np.newaxis] == hop] = -np.inf

    def over_noise(
        self,
        receiver: ArrayLike,
        transmitter: ArrayLike,
        channels_up: ArrayLike,
        crossed: ArrayLike,
    ) -> Floats:
        """The interference as a multiple of the noise. All four may be arrays.

        The transmitter's channel is `channels_up` above the receiver's.
        """
        rows, columns = np.asarray(receiver), np.asarray(transmitter)
        listens_high = ~self.sends_high[rows]
        halves_up = self.sends_high[columns].astype(int) - listens_high.astype(int)
        apart = np.asarray(channels_up) + halves_up * self._band.shift_mhz / self._band.step_mhz
        heard = self._heard_dbm[rows, columns] - self._radio.rejected_db(apart)
        heard = heard - np.where(np.asarray(crossed), self._crossed_db[rows, columns], 0)
        return np.asarray(10 ** ((heard - self._radio.noise_dbm) / 10))

    def when_tuned(self, tunings: Sequence[Tuning]) -> Floats:
        """The whole table of `over_noise`, with each hop tuned."""
        channels = np.repeat([tuning.channel for tuning in tunings], 2)
        planes = np.repeat([tuning.polarisation == "vertical" for tuning in tunings], 2)
        terminals = np.arange(len(channels))
        up, crossed = channels - channels[:, np.newaxis], planes != planes[:, np.newaxis]
        return self.over_noise(terminals[:, np.newaxis], terminals, up, crossed)

    def within_earshot(self, bearable: float) -> NDArray[np.intp]:
        """Rows of a receiver, and a hop that could by itself give it more than it can bear."""
        loudest = 10 ** ((self._heard_dbm - self._radio.noise_dbm) / 10)
        return np.argwhere(loudest.reshape(len(loudest), -1, 2).sum(axis=2) > bearable)


def _losses_db(
    region: Region, layout: RelayLayout, plan: NetworkPlan, metres: Floats, progress: Progress
) -> tuple[Floats, list[str]]:
    """The loss between every two sites, and the names of the paths that cross unknown ground.

    The loss is the least of the band's polarisations. A path over unknown ground is given the loss
    of free space, so that no shelter is assumed. Likewise, an antenna too low for P.1812 is raised.
    """
    mhz = plan.band.first_mhz
    lat, lon, masts = np.array([(site.lat, site.lon, site.mast_m) for site in layout.sites]).T
    masts = np.maximum(masts, P1812_ANTENNA.least)
    first, second = np.triu_indices(len(lat), 1)
    antennas, percent = Antennas(region, lat, lon, masts), plan.rules.time_percent
    by_polarisation = [
        antennas.basic_losses_db(first, second, mhz, percent, polarisation=plane, progress=progress)
        for plane in plan.band.polarisations
    ]
    found = np.min(by_polarisation, axis=0)
    unknown = np.isnan(found)
    lengths = np.maximum(metres[first, second][unknown], SHORTEST_M)
    found[unknown] = [free_space_loss(length, mhz) for length in lengths]
    losses = np.zeros(metres.shape)
    losses[first, second] = losses[second, first] = found
    names = [site.name for site in layout.sites]
    ends = zip(first[unknown], second[unknown], strict=True)
    return losses, [f"{names[a]} – {names[b]}" for a, b in ends]
