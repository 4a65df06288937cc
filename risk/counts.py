"""The distribution of an event's whole infections, by quadrature instead of sampling.

Every susceptible person faces the same hazard: the average infector's dose, times the *load*. The load is the
summed infectiousness of those who came, times the event's own log-normal factor. It depends only on the expected
number of infectors and on that factor's spread, so an event is a weighted sum of the rows of a shared table.
Each event's arithmetic is its own, so that a result never depends on the rest of the batch.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from threading import Lock

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.ndimage import correlate1d
from scipy.special import betainc, digamma, gammaincc, gammaincinv, gammaln, ndtr, xlogy

from forecasting.surveillance import Array
from risk.superspreading import DISPERSION

STEP = 0.05  # Between nodes of both grids, on the log scale.
INFECTORS = np.r_[0, np.exp(np.arange(-80, 324) * STEP)]
LOADS = np.exp((np.arange(-200, 400) + 0.5) * STEP)
BETWEEN_LOADS = LOADS * np.exp(STEP / 2)
MANY_INFECTORS = 250  # Above this, their summed infectiousness is log-normal.
LONGEST_SUM = 360  # More than come when MANY_INFECTORS are expected.
FACTOR_REACH = 6  # SDs of the event's factor that are followed.
NEGLIGIBLE = 1e-12
SCORES = np.linspace(-4, 4, 41)  # Normal scores at which a person's resistance is evaluated.
SCORE_WEIGHTS = np.diff(ndtr(np.r_[-np.inf, (SCORES[1:] + SCORES[:-1]) / 2, np.inf]))
VARIATIONS = 512

_building = Lock()


@dataclass(frozen=True)
class Counts:
    """One row an event. `infectors` is the expected number admitted [event, path], and `dose` is from each."""

    susceptible: Array
    infectors: Array
    dose: Array
    spread: Array

    def quantile(self, level: float) -> Array:
        """The least count that is not exceeded with this probability."""
        low, high = np.zeros_like(self.susceptible), np.floor(self.susceptible)
        while (rows := np.flatnonzero(low < high)).size:
            middle = np.floor(np.sqrt((low[rows] + 1) * (high[rows] + 1)) - 1)
            exceeded = self._chance_above(middle, rows) > 1 - level
            low[rows[exceeded]], high[rows[~exceeded]] = middle[exceeded] + 1, middle[~exceeded]
        return high

    def chance_of_at_least(self, count: int) -> Array:
        """Binomial tails, weighted by the chance of each load."""
        tails = np.zeros(self._load_weights.shape)
        first, end = (self._first_load_with(mean) for mean in _means_in_doubt(count))
        loads = np.arange(len(LOADS))
        tails[loads >= end[:, None]] = 1
        row, load = np.nonzero((loads >= first[:, None]) & (loads < end[:, None]) & (self._load_weights > 0))
        chance = -np.expm1(-self._hazard[row] * BETWEEN_LOADS[load])
        tails[row, load] = betainc(count, np.maximum(self.susceptible[row] - count + 1, 1), chance)
        return np.asarray(np.minimum((self._load_weights * tails).sum(axis=1), 1) * (self.susceptible >= count))

    def _first_load_with(self, mean: float) -> NDArray[np.intp]:
        """Where in BETWEEN_LOADS each event first expects so many infections."""
        hazard = np.full_like(self.susceptible, np.inf)
        possible = self.susceptible > mean
        hazard[possible] = -np.log1p(-mean / self.susceptible[possible])
        return np.searchsorted(BETWEEN_LOADS, hazard / self._hazard)

    def _chance_above(self, count: Array, rows: NDArray[np.intp]) -> Array:
        """More than `count` are infected when the hazard passes the resistance of the next person.

        Resistances are exponential, so that of the next person is close to a gamma variable.
        """
        everyone, rest = self.susceptible[rows] + 1, self.susceptible[rows] - count
        mean = digamma(everyone) - digamma(rest)
        variance = 1 / (rest - 0.5 + 0.1 / rest) - 1 / (everyone - 0.5 + 0.1 / everyone)
        variation = np.minimum(np.sqrt(np.maximum(variance, 0)) / mean, 1)
        centre = np.log(mean / self._hazard[rows] / LOADS[0]) / STEP
        position = centre[:, None] + _resistances()[np.rint(variation * VARIATIONS).astype(np.intp)]
        np.clip(position, 0, len(LOADS) - 1.001, out=position)
        index = position.astype(np.intp)
        position -= index
        index += (rows * len(LOADS))[:, None]
        below, above = self._load_survival.take(index), self._load_survival.take(index + 1)
        return np.asarray(((below + position * (above - below)) * SCORE_WEIGHTS).sum(axis=1))

    @cached_property
    def _hazard(self) -> Array:
        return np.maximum(self.dose, 1e-100)

    @cached_property
    def _load_weights(self) -> NDArray[np.float32]:
        """The chance of each of BETWEEN_LOADS [event, load]."""
        return np.maximum(-np.diff(self._load_survival, append=np.float32(0)), np.float32(0))

    @cached_property
    def _load_survival(self) -> NDArray[np.float32]:
        """The chance that the load exceeds each of LOADS [event, load]."""
        survival = np.empty((len(self.spread), len(LOADS)), np.float32)
        weights = _node_weights(self.infectors)
        for spread in np.unique(self.spread):
            with _building:
                table = _load_table(spread)
            rows = self.spread == spread
            survival[rows] = sparse.csr_array(weights[rows]) @ table
        return survival


def _means_in_doubt(count: int) -> tuple[float, float]:
    """Below these means a binomial all but never reaches the count, and above them it all but always does."""
    return gammaincinv(count, NEGLIGIBLE), gammaincinv(count, 1 - NEGLIGIBLE)


def _node_weights(infectors: Array) -> NDArray[np.float32]:
    """Shares each path between the two nearest of INFECTORS, keeping its mean [event, node]."""
    events, paths = infectors.shape
    expected = np.minimum(infectors, INFECTORS[-2])
    node = (np.log(np.maximum(expected / INFECTORS[1], np.exp(-STEP / 2))) / STEP + 1).astype(np.intp)
    upper = np.clip((expected - INFECTORS[node]) / np.diff(INFECTORS)[node], 0, 1).ravel()
    cells, size = (node + len(INFECTORS) * np.arange(events)[:, None]).ravel(), events * len(INFECTORS)
    weights = (np.bincount(cells, 1 - upper, size) + np.bincount(cells + 1, upper, size)) / paths
    return np.asarray(weights.reshape(events, len(INFECTORS)), np.float32)


@cache
def _resistances() -> Array:
    """Log gamma quantiles over their mean, in grid steps [coefficient of variation, score]."""
    shapes = np.maximum(np.arange(VARIATIONS + 1) / VARIATIONS, 1e-3)[:, None] ** -2
    return np.asarray(np.log(gammaincinv(shapes, ndtr(SCORES)) / shapes) / STEP)


@cache
def _load_table(spread: float) -> NDArray[np.float32]:
    """The chance that the load exceeds each of LOADS, with a row for each of INFECTORS."""
    reach = np.ceil(FACTOR_REACH * spread / STEP)
    edges = (np.arange(-reach, reach + 2) - 0.5) * STEP
    shifts = np.diff(ndtr((edges + spread**2 / 2) / max(spread, NEGLIGIBLE)))  # The factor's logarithm, in steps.
    few = correlate1d(_few_infectors(), shifts[::-1] / shifts.sum(), mode="nearest")

    expected = INFECTORS[INFECTORS > MANY_INFECTORS, None]
    variance = spread**2 + np.log1p((1 + 1 / DISPERSION) / expected)
    many = ndtr((np.log(expected / LOADS) - variance / 2) / np.sqrt(variance))

    table = np.concatenate([few, many], dtype=np.float32)
    table[table < NEGLIGIBLE] = 0  # Numbers near underflow are slow to multiply.
    return table


@cache
def _few_infectors() -> Array:
    """The chance that summed infectiousness exceeds each of LOADS: a Poisson mixture of gamma distributions."""
    expected, numbers = INFECTORS[INFECTORS <= MANY_INFECTORS, None], np.arange(1, LONGEST_SUM + 1)
    poisson = np.exp(xlogy(numbers, expected) - expected - gammaln(numbers + 1))
    given_number = gammaincc(DISPERSION * numbers[:, None], DISPERSION * LOADS)
    return np.asarray(sparse.csr_array(poisson * (poisson > NEGLIGIBLE)) @ given_number)
