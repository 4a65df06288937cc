"""What a study should have counted: the share that it finds of the event's infections and the background's."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from numpy.polynomial.hermite_e import hermegauss
from scipy.special import gammaincinv, ndtr
from scipy.stats import nbinom

from forecasting.outlook import LEAD_DAYS
from forecasting.surveillance import MILLION, Array, Surveillance
from reports import words
from reports.checks.check import Check, calendar_of, outlook_on
from reports.checks.studies import Study
from risk.scoring import Scorer

# Assumptions, as the shapes of gamma distributions.
CROWD_SHAPE = 2  # A crowd's incidence against its country's: from an eighth to 2.8 times, before any controls.
COUNT_SHAPE = 25  # A count is off by a fifth for other reasons, such as controls who differ from the crowd.

WEEK_BEFORE = slice(LEAD_DAYS - 7, LEAD_DAYS)
SIZES = np.unique(np.round(1.35 ** np.arange(40))).astype(int)  # Where the distribution of infections is read.
_SCORES, _WEIGHTS = hermegauss(7)


@dataclass(frozen=True)
class Prediction:
    """A study's count, as a mixture of negative binomials."""

    study: Study
    means: Array
    weights: Array

    @property
    def mean(self) -> float:
        return float(self.weights @ self.means)

    @property
    def log_score(self) -> float:
        """The logarithm of the chance given to the count that was found. Higher is better."""
        return float(np.log(self.weights @ nbinom.pmf(self.study.count[0], COUNT_SHAPE, self._success)))

    @property
    def interval(self) -> tuple[int, int]:
        """The central 95%."""
        low, high = (self._quantile(level) for level in (0.025, 0.975))
        return low, high

    @property
    def covers(self) -> bool:
        low, high = self.interval
        return low <= self.study.count[0] <= high

    @property
    def _success(self) -> Array:
        return COUNT_SHAPE / (COUNT_SHAPE + self.means)

    def _quantile(self, level: float) -> int:
        def reached(count: int) -> bool:
            return bool(self.weights @ nbinom.cdf(count, COUNT_SHAPE, self._success) >= level)

        return bisect_left(range(self.study.count[1]), True, key=reached)


def followed_up(feed: Surveillance, studies: Sequence[Study]) -> Iterator[Check]:
    crowds = plausible_crowds(feed, studies)
    for prediction in predictions(studies, crowds, tails_of(Scorer(date.min, {}), crowds)):
        study, (low, high) = prediction.study, prediction.interval
        verdict = "Inside" if prediction.covers else "A miss: outside"
        note = f"{verdict} our 95% interval of {words.number(low)} to {words.number(high)}. From {study.source}."
        yield Check(f"{study.name}, {study.event['date']}", study.count[0], prediction.mean, note)


def plausible_crowds(feed: Surveillance, studies: Sequence[Study]) -> pd.DataFrame:
    """A calendar with each study's event at several incidences: its country's, updated by its controls."""
    rows = []
    for study in studies:
        day = date.fromisoformat(study.event["date"])
        outlook = outlook_on(feed, day, study.event["location"])
        immune = Scorer(day, {outlook.code: outlook}).outcome(calendar_of([study.event])).crowd.immune.item()
        found, followed = study.controls
        method = study.controls_follow_up or study.follow_up
        days_watched = followed * method.share_found * method.background_days
        rate = CROWD_SHAPE / np.median(outlook.incidence[:, WEEK_BEFORE]) + days_watched
        incidences = gammaincinv(CROWD_SHAPE + found, ndtr(_SCORES)) / rate
        rows += [{**study.event, "immune_share": immune, "infections_per_million": MILLION * i} for i in incidences]
    return calendar_of(rows)


def tails_of(scorer: Scorer, crowds: pd.DataFrame) -> Array:
    """The chance of at least each of SIZES infections [row, size]."""
    outcome = scorer.outcome(crowds)
    return np.stack([outcome.chance_of_at_least(size) for size in SIZES], axis=1)


def predictions(studies: Sequence[Study], crowds: pd.DataFrame, tails: Array) -> list[Prediction]:
    chances = np.maximum(-np.diff(tails, prepend=1, append=0), 0).reshape(len(studies), len(_SCORES), -1)
    infections = np.r_[0, np.sqrt(SIZES[:-1] * (SIZES[1:] - 1)), SIZES[-1]]  # The middle of each range of sizes.
    incidences = crowds["infections_per_million"].to_numpy().reshape(len(studies), -1, 1) / MILLION
    found = []
    for study, incidence, chance in zip(studies, incidences, chances, strict=True):
        infected = infections / study.event["attendance"] + incidence * study.follow_up.background_days
        means = study.count[1] * study.follow_up.share_found * infected
        found.append(Prediction(study, means.ravel(), (chance * _WEIGHTS[:, None]).ravel() / _WEIGHTS.sum()))
    return found
