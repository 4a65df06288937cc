"""What is believed of a place before its own indicators are read."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from forecasting.eras import Eras
from forecasting.estimate.fitting import Estimate, Expectation
from forecasting.estimate.worth import Z_95
from forecasting.surveillance import EARTH_RADIUS_KM, MILLION, Array, Dates, Place, on_the_globe

# Chosen against the real data: docs/validation.md says how.
WAVE_SD = 0.9  # In settled times. It grows with the root of the era's spread between places.
TREND_SHARE = 0.55  # Of that spread.
NEARBY_KM, FAR_WEIGHT = 600, 0.003  # A neighbour's weight falls by e over this distance, down to this.
HALF_KNOWN = 40  # The information that gives a neighbour half the weight of one that is known exactly.
HALF_FOLLOWED = 0.15  # The total weight at which neighbours are half followed.
SHARED_VARIANCE = 0.6  # The most of a country's variance that its neighbours explain.
# Assumptions.
SETTLED_SPREAD = np.log(3) / Z_95
EMERGENCE_LOG, EMERGENCE_DAYS = 12, 50  # At its start the virus is this far below typical, and closes in on this scale.
MEMORY_WEEKS = 6  # Of a neighbour's information.
REGIONAL_SHARE = 0.45  # A region's trend and wave around its country's, against a country's around the typical.


def typical(weeks: Dates, eras: Eras) -> Expectation:
    """Half of the fatality rate's log variance is taken to last, and so is the scale's."""
    spread, fatality_sd = (np.log(eras.on(weeks, name)) / Z_95 for name in ("place_uncertainty", "ifr_uncertainty"))
    age_days = np.maximum((weeks - np.datetime64(eras.rows[0].start)).astype(float), 0)
    median = np.log(eras.on(weeks, "typical_infections_per_million") / MILLION) - WAVE_SD**2 / 2
    shape = median - EMERGENCE_LOG * np.exp(-age_days / EMERGENCE_DAYS)
    sds = np.c_[TREND_SHARE * spread, fatality_sd / np.sqrt(2), WAVE_SD * np.sqrt(spread / SETTLED_SPREAD)]
    return Expectation(Place("", ""), shape, np.zeros(len(weeks)), sds)


def by_neighbours(places: Sequence[Place], alone: Sequence[Estimate], usual: Expectation) -> list[Expectation]:
    """The other countries' departures from the typical, weighted by how near and how well known each is."""
    if not alone:
        return [replace(usual, place=place) for place in places]
    information = np.array([one.information for one in alone])
    since = np.arange(len(usual.shape)) - np.arange(len(usual.shape))[:, None]
    remembered = information @ np.triu(np.exp(-abs(since) / MEMORY_WEEKS)) / MEMORY_WEEKS
    weights, fresh = (known / (known + HALF_KNOWN) for known in (remembered, information))
    nearness = _nearness(places, [one.place for one in alone])
    total = nearness @ weights + HALF_FOLLOWED
    shapes = nearness @ (weights * [one.shape - usual.shape for one in alone]) / total
    scales = nearness @ (weights * [one.scale for one in alone]) / total
    unexplained = np.sqrt(1 - SHARED_VARIANCE * (1 - HALF_FOLLOWED / total))
    last_weeks = (since[0] * (nearness @ fresh > HALF_FOLLOWED)).max(axis=1)
    return [
        Expectation(place, usual.shape + shape, scale, usual.sds * np.c_[own, np.ones_like(own), own], last_week)
        for place, shape, scale, own, last_week in zip(places, shapes, scales, unexplained, last_weeks, strict=True)
    ]


def by_country(place: Place, country: Estimate, usual: Expectation) -> Expectation:
    """All the doubt about the country is doubt about the region's scale."""
    trend_sd, _, wave_sd = REGIONAL_SHARE * usual.sds.T
    sds = np.c_[trend_sd, country.sd, wave_sd]
    return Expectation(place, country.shape, country.scale, sds, country.last_week, country)


def _nearness(places: Sequence[Place], others: Sequence[Place]) -> Array:
    """[place, other]. No place is its own neighbour, and one without a position is far from all."""
    km = EARTH_RADIUS_KM * np.arccos(np.clip(on_the_globe(places) @ on_the_globe(others).T, -1, 1))
    apart = np.array([place.code for place in places], str)[:, None] != [other.code for other in others]
    return np.asarray((np.nan_to_num(np.exp(-km / NEARBY_KM)) + FAR_WEIGHT) * apart)
