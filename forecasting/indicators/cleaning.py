"""Turns counts as published into counts by the day, and tells silence from zero.

A report is a day with a count above zero. A zero alone says nothing, since OWID also writes it for
"not reported". The thresholds are assumptions unless a source is given.
"""

import numpy as np
from numpy.typing import NDArray

from forecasting.surveillance import WEEK, Array, Dates

Days = NDArray[np.intp]

TOKEN_SHARE = 0.05  # A report this far below recent ones holds a few stragglers, not the period's count.
BACKLOG_RATIO = 3.0  # A report this far above all those near it holds older counts.
BACKLOG_DAYS = 91  # How far back those counts belong.
TELLING_COUNT = 20  # Below this, chance explains a dip or a spike.
SILENT_EXPECTED = 6.0  # Zeros are silence when this many were expected in their first fortnight.
LONGEST_INNER_ZEROS_DAYS = 91
LONGEST_TRAILING_ZEROS_DAYS = 28
STUB_SHARE = 0.6  # A last report this far below the one before, and then silence, was cut short.
FALSE_START_WEEKS, ENDED_DAYS = 13, 91


def daily_counts(reported: Array) -> Array:
    """Counts a day, NaN where not known. The last known day is the last trusted report."""
    return cleaned(reported)[0]


def cleaned(reported: Array) -> tuple[Array, dict[int, str]]:
    """The daily counts, and by day what had to be repaired."""
    repairs = dict.fromkeys(np.flatnonzero(reported < 0).tolist(), "negative count")
    daily = np.full(len(reported), np.nan)
    days, counts = _reports(reported)
    if not len(days):
        return daily, repairs
    gaps = np.diff(days, prepend=days[0] - WEEK)
    # The usual days between reports: the lower median of the last five gaps, at most a week.
    cadence = np.minimum(np.sort(_before(gaps, 5, gaps[min(1, len(gaps) - 1)]), axis=0)[2], WEEK)
    spans = np.minimum(_spans(gaps, counts, cadence), days + 1)
    if len(corrections := np.flatnonzero(reported < 0)):
        # A correction hides its own day's count, so the next report does not catch that day up.
        since = days - np.r_[-np.inf, corrections][np.searchsorted(corrections, days)]
        spans = np.minimum(spans, np.maximum(since, cadence)).astype(np.intp)
    rates = counts / spans
    weekly = bool(cadence[-1] == WEEK)
    if _broke_off(counts, rates, silent_days=len(reported) - 1 - int(days[-1])):
        repairs[int(days[-1])] = "incomplete last report"
        days, spans, rates, cadence = days[:-1], spans[:-1], rates[:-1], cadence[:-1]
        reported = reported[: days[-1] + 1]

    usual = _without_backlogs(rates, weekly)
    covered = np.repeat(days + 1 - np.cumsum(spans), spans) + np.arange(spans.sum())
    daily[covered] = np.repeat(usual, spans)
    _fill_plausible_zeros(daily, reported, days, spans, int(cadence[-1]))
    for report in np.flatnonzero(rates > usual):
        earlier = daily[max(days[report] + 1 - BACKLOG_DAYS, 0) : days[report] + 1]
        earlier *= 1 + (rates[report] - usual[report]) * spans[report] / np.nansum(earlier)
        repairs[int(days[report])] = "backlog"
    return daily, repairs


def false_starts(weeks: Dates, counts: Array, as_of: np.datetime64) -> NDArray[np.bool_]:
    """The weeks of each short spell of reports that has ended. Whom such a spell covered is never learnt."""
    ends = np.diff(weeks, append=as_of).astype(int) > ENDED_DAYS
    spell: NDArray[np.intp] = np.cumsum(ends) - ends
    return np.asarray((spell < ends.sum()) & (np.bincount(spell, counts > 0)[spell] < FALSE_START_WEEKS))


def _before(values: Array | Days, count: int, fill: float) -> Array:
    """The `count` values before each value, as rows, the nearest last."""
    padded = np.concatenate([np.full(count, float(fill)), values])
    return np.stack([padded[lag : lag + len(values)] for lag in range(count)])


def _reports(reported: Array) -> tuple[Days, Array]:
    """The day and count of each report, net of corrections, with token reports added to the next."""
    net = np.where(np.isfinite(reported), reported, 0.0)
    for day in np.flatnonzero(net < 0):
        # A correction undoes a recent report if one is large enough. Otherwise it revises older history.
        recent = net[max(day - 2 * WEEK, 0) : day + 1]
        if recent.max() >= -net[day]:
            recent[recent.argmax()] += net[day]
    days = np.flatnonzero(net > 0)
    counts = net[days]
    if not len(days):
        return days, counts
    gaps = np.minimum(np.diff(days, prepend=days[0] - WEEK), WEEK)
    expected = np.sort(_before(counts / gaps, 5, 0), axis=0)[-2] * gaps
    full = np.flatnonzero((counts >= TOKEN_SHARE * expected) | (expected < TELLING_COUNT))
    return days[full], np.add.reduceat(counts[: full[-1] + 1], np.r_[0, full[:-1] + 1])


def _spans(gaps: Days, counts: Array, cadence: Array) -> Days:
    """How many days each report covers: all since the last if it catches up, else the usual period."""
    period = np.where(gaps <= WEEK + 3, gaps, cadence)
    previous = _before(counts, 3, counts[0]).sum(axis=0) / _before(gaps, 3, WEEK).sum(axis=0)
    # Whichever of the two readings is nearer the previous rate, as a ratio.
    catches_up = (counts / np.sqrt(gaps * period) > previous) & (gaps <= BACKLOG_DAYS)
    return np.where(catches_up & (previous * period >= 1), gaps, period).astype(np.intp)


def _broke_off(counts: Array, rates: Array, silent_days: int) -> bool:
    """Whether the series ends in a stub: a sharp fall, and then nothing."""
    if len(rates) < 2 or silent_days < WEEK or counts[-2] < TELLING_COUNT:
        return False
    return bool(rates[-1] < STUB_SHARE * rates[-2])


def _without_backlogs(rates: Array, weekly: bool) -> Array:
    """Each rate, or the highest of the seven on either side where it towers over them."""
    earlier = _before(rates, WEEK, np.inf).max(axis=0)
    nearby = np.maximum(earlier, _before(rates[::-1], WEEK, 0).max(axis=0)[::-1])
    backlog = (rates > BACKLOG_RATIO * nearby) & (nearby * WEEK >= TELLING_COUNT)
    backlog[-1] &= not weekly  # A whole week's surge is believed until the next report says otherwise.
    return np.where(backlog, nearby, rates)


def _fill_plausible_zeros(daily: Array, reported: Array, days: Days, spans: Days, cadence: int) -> None:
    """Sets to zero the days that no report covers, where the rate before them makes that believable."""
    written = np.flatnonzero(reported == 0)
    if not len(written):
        return
    daily[written[0] : days[0] + 1 - spans[0]] = 0  # Before the first report.
    trailing = max(written[-1] - days[-1], 0)
    lengths = np.r_[np.diff(days) - spans[1:], trailing // cadence * cadence]
    total = np.r_[0, np.cumsum(np.nan_to_num(daily))]
    rate = (total[days + 1] - total[np.maximum(days + 1 - 3 * WEEK, 0)]) / (3 * WEEK)
    plausible = (lengths > 0) & (rate * np.minimum(lengths, 2 * WEEK) < SILENT_EXPECTED)
    plausible &= lengths <= LONGEST_INNER_ZEROS_DAYS
    plausible[-1] &= trailing <= LONGEST_TRAILING_ZEROS_DAYS
    starts, lengths = days[plausible] + 1, lengths[plausible]
    # A run of nothing but blanks is no evidence of zero.
    stated = np.searchsorted(written, starts + lengths) > np.searchsorted(written, starts)
    starts, lengths = starts[stated], lengths[stated]
    daily[np.repeat(starts + lengths - np.cumsum(lengths), lengths) + np.arange(lengths.sum())] = 0
