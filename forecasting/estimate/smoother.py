"""A Kalman smoother on weekly logs, run for many places at once.

    log infections = expected + trend + wave + scale
    log indicator  = expected + trend + wave + worth + offset + noise

The wave is a damped oscillation, the trend and the scale fade slowly, and an offset wanders around 0. The scale is
the error that all indirect indicators share, so only a direct one sees it.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from forecasting.surveillance import Array

TREND, SCALE, WAVE, GROWTH, FIRST_OFFSET = range(5)  # The parts of a place's state.
CORE = slice(FIRST_OFFSET)

# Chosen against the real data: docs/validation.md says how.
TREND_KEPT, SCALE_KEPT, GROWTH_KEPT = 0.97, 0.993, 0.8  # From one week to the next.
WAVE_WEEKS = 32
SURPRISE_SDS = 3.5  # A reading further than this from the expected one is partly a step in the indicator itself.
LULL_WEIGHT = 3  # Of each SD that the place lies below what was expected, beside an offset's own shortfall.
HALF_AN_EVENT = 0.5

PULL = (2 * np.pi / WAVE_WEEKS) ** 2
TRANSITION = np.array(
    [[TREND_KEPT, 0, 0, 0], [0, SCALE_KEPT, 0, 0], [0, 0, 1 - PULL, GROWTH_KEPT], [0, 0, -PULL, GROWTH_KEPT]]
)
SHOCKS = np.array([[1.0, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, 1]])  # How the three shocks enter the state.
SHOCK_PAIRS = SHOCKS[:, None] * SHOCKS
# The variance of each shock that gives its part a variance of 1 in the long run.
SHOCK_VARIANCES = np.array(
    [1 - TREND_KEPT**2, 1 - SCALE_KEPT**2, (1 - GROWTH_KEPT) * PULL * (2 + 2 * GROWTH_KEPT - PULL) / (1 + GROWTH_KEPT)]
)


@dataclass(frozen=True)
class Readings:
    """Each place's indicators, a slot each. The first six are [week, slot, place], and the rest [slot, place].

    It is quickest to put the places with the most indicators first.
    """

    events: Array  # NaN where there is no reading.
    log_expected: Array  # The log of the events if every part of the state were 0.
    noise_variance: Array
    weeks_on: Array  # From the week's own day to the day that the reading tells of.
    drift_variance: Array
    dwindles: Array  # From 0 to 1: how far a shortfall is put down to the reporting.
    offset_variance: Array
    offset_recovery: Array  # The share of an offset that fades in a week.
    direct: Array  # 1 or 0.


class _Update(NamedTuple):
    """What the backward pass needs of one slot's readings in one week, for the first so many places."""

    offset: int
    loadings: Array  # [part, place], of the parts before the offsets.
    gain: Array
    weighted_error: Array
    scale_step: Array  # A variance, as is the next.
    offset_step: Array


def smooth(readings: Readings, sds: Array) -> tuple[Array, Array]:
    """The states [week, part, place] given all readings, and the SD of log infections given those up to each week.

    `sds` [week, part, place] are the long-run SDs of the trend, the scale and the wave.
    """
    weeks, slots, places = readings.events.shape
    size = FIRST_OFFSET + slots
    offsets = np.arange(FIRST_OFFSET, size)
    first_variances = np.r_[sds[0] ** 2, np.zeros((1, places)), readings.offset_variance]
    shocks, drifts = sds**2 * SHOCK_VARIANCES[:, None], readings.drift_variance.copy()
    reach = (np.isfinite(readings.events) * np.arange(1, places + 1)).max(axis=2)
    kept = np.ones((weeks, size, places))

    state, covariance = np.zeros((size, places)), np.eye(size)[:, :, None] * first_variances
    variances, updates = np.empty((weeks, places)), []
    for week in range(weeks):
        # Reporting fails downwards: the further it falls short, the faster it drifts and the less it recovers.
        lull = np.maximum(-(state[TREND] + state[WAVE]) / sds[week, WAVE], 0)
        shortfall = np.maximum(-state[FIRST_OFFSET:], 0) + LULL_WEIGHT * lull
        looseness = (1 + shortfall * readings.dwindles[week]) ** 2
        drifts[week] *= looseness
        kept[week, FIRST_OFFSET:] -= readings.offset_recovery / looseness
        state = _advanced(state) * kept[week]
        covariance = _advanced(covariance)
        covariance[:, CORE] = TRANSITION @ covariance[:, CORE]
        covariance *= kept[week, :, None] * kept[week]
        covariance[CORE, CORE] += SHOCK_PAIRS @ shocks[week]
        covariance[offsets, offsets] += drifts[week]
        updates.append(
            [
                _update(state[:, :count], covariance[:, :, :count], readings, week, slot)
                for slot, count in enumerate(reach[week])
                if count
            ]
        )
        variances[week] = covariance[:GROWTH, :GROWTH].sum(axis=(0, 1))

    # Koopman's disturbance smoother, which inverts no matrix. Each week's shock is its variance times `pull`, the
    # slope of the later readings' log likelihood.
    pull, states = np.zeros((size, places)), np.zeros((weeks, size, places))
    for week in reversed(range(weeks)):
        for update in reversed(updates[week]):
            own, moves = (array[:, : update.gain.shape[1]] for array in (pull, states[week]))
            push = update.weighted_error - (update.gain * own).sum(axis=0)
            own[CORE] += update.loadings * push
            own[update.offset] += push
            moves[SCALE] += update.scale_step * own[SCALE]
            moves[update.offset] += update.offset_step * own[update.offset]
        states[week, CORE] += SHOCKS @ (shocks[week] * (SHOCKS.T @ pull[CORE]))
        states[week, FIRST_OFFSET:] += drifts[week] * pull[FIRST_OFFSET:]
        pull[CORE] = TRANSITION.T @ pull[CORE]
        pull *= kept[week]
    state = first_variances * pull
    for week in range(weeks):
        state = _advanced(state) * kept[week] + states[week]
        states[week] = state
    return states, np.sqrt(variances)


def _advanced(array: Array) -> Array:
    """Moves the parts before the offsets on by a week, in place, along the first axis."""
    array[CORE] = (TRANSITION @ array[CORE].reshape(FIRST_OFFSET, -1)).reshape(array[CORE].shape)
    return array


def _update(state: Array, covariance: Array, readings: Readings, week: int, slot: int) -> _Update:
    """Changes the state and its covariance in place."""
    offset, places = FIRST_OFFSET + slot, state.shape[1]
    row = week, slot, slice(places)
    events, direct = readings.events[row], readings.direct[slot, :places]
    loadings = np.ones((FIRST_OFFSET, places))
    loadings[SCALE], loadings[GROWTH] = direct, readings.weeks_on[row]

    def read(array: Array) -> Array:
        return np.asarray(np.einsum("ip,i...p->...p", loadings, array[CORE]) + array[offset])

    seen = np.isfinite(events)
    expected = np.exp(readings.log_expected[row] + read(state)) + HALF_AN_EVENT
    observed = np.where(seen, events + HALF_AN_EVENT, expected)
    error, shared = np.log(observed / expected), read(covariance)
    variance = read(shared) + readings.noise_variance[row] + 1 / np.sqrt(observed * expected)

    # A direct indicator is believed, so its surprise is a step in the scale.
    surprise = np.maximum(error**2 - SURPRISE_SDS**2 * variance, 0)
    steps = surprise * direct, surprise * (1 - direct)
    for part, step in zip((SCALE, offset), steps, strict=True):
        covariance[part, part] += step
        shared[part] += step
    precision = seen / (variance + surprise)
    gain = shared * precision
    state += gain * error
    covariance -= gain[:, None] * shared
    return _Update(offset, loadings, gain, error * precision, *steps)
