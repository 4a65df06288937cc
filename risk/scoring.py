"""Scores calendar rows against their thresholds."""

import os
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from forecasting.eras import ERAS, Eras
from forecasting.outlook import Outlook
from forecasting.surveillance import MILLION, Array
from risk.calibration import FITTED, Calibration
from risk.columns import MODELLED, SCORE_COLUMNS
from risk.crowd import Atlas, Crowd, steady_crowd
from risk.gathering import Gathering, gathering_of, mixing_of
from risk.inputs import resolve
from risk.outcome import Outcome, PaperOutcome
from risk.thresholds import WATCH_SHARE, Policy

BATCH = 2500
PART = 250  # Of a batch, so that its working arrays stay in the processor's cache.
NEVER = MILLION  # The breakeven of an event that no incidence puts over its threshold.
LADDER = np.array([1e-9, 1e-7, 1e-5, 1e-4, 1e-3, 3e-3, 0.01, 0.02, 0.04, 0.07])  # Incidences to bracket it.
HALVINGS = 18
CHANCE_HALVINGS, CHANCE_DECIMALS = 10, 3
VERDICT = ("expected_infections", "probability_over")
BACKGROUND = ("background_p50", "background_p975", "background_p99")
UNSCORED = "This event could not be scored: an input or the outlook for its place is missing."


@dataclass(frozen=True)
class Scorer:
    """Everything that a score depends on, apart from the event's own row."""

    as_of: date
    outlooks: Mapping[str, Outlook]
    policy: Policy = field(default_factory=Policy)
    eras: Eras = ERAS
    screening: str = "default"
    transmission: str = "default"
    calibration: Calibration = FITTED

    def score(self, calendar: pd.DataFrame) -> pd.DataFrame:
        """Every score column, in the calendar's order. A row that cannot be scored is `unknown` and blank."""
        events = self.resolve(calendar)
        scores = events.assign(
            **self._modelled(events, ("breakeven_infections_per_million", "probability_over", *MODELLED)),
            **self.atlas.evidence(events),
            as_of=pd.Timestamp(self.as_of),
            regime=mixing_of(events).regime,
        )
        scores["note"] = scores["note"].mask(scores["value"].isna(), UNSCORED)
        return scores[list(SCORE_COLUMNS)].astype({"attendance": int})

    def judge(self, calendar: pd.DataFrame, columns: tuple[str, ...] = VERDICT) -> pd.DataFrame:
        """The verdict that `score` gives, with only these of its other columns, which is quicker."""
        return self._modelled(self.resolve(calendar), columns)

    def breakeven(self, calendar: pd.DataFrame) -> pd.Series:
        return self.judge(calendar, ("breakeven_infections_per_million",))["breakeven_infections_per_million"]

    def resolve(self, calendar: pd.DataFrame) -> pd.DataFrame:
        """The calendar with its blanks filled as this scorer fills them."""
        return resolve(calendar, self.eras, self.transmission == "paper", self.calibration)

    def without_event(self, calendar: pd.DataFrame) -> pd.DataFrame:
        """The quantiles of infections in the same crowd, that day, if it stayed away."""
        return self._modelled(self.resolve(calendar), BACKGROUND)[list(BACKGROUND)]

    def outcome(self, calendar: pd.DataFrame) -> Outcome:
        events = self.resolve(calendar)
        gathering = self._gathering(events)
        return self._outcome(gathering, self.atlas.crowd(events, gathering))

    @cached_property
    def atlas(self) -> Atlas:
        return Atlas(self.outlooks)

    def _modelled(self, events: pd.DataFrame, columns: tuple[str, ...]) -> pd.DataFrame:
        events = events.assign(**self.policy.thresholds(events), borrowed=self.atlas.borrowed(events))
        batches = [events.iloc[start : start + BATCH] for start in range(0, max(len(events), 1), BATCH)]
        with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
            table = pd.concat(pool.map(lambda batch: self._batch(batch, columns), batches))
        value, limit = table["value"], events["threshold"]
        status = np.select(
            [value > limit, value.isna() | (table.pop("value_at_top") > limit), value > WATCH_SHARE * limit],
            ["over", "unknown", "watch"],
            "ok",
        )
        return table.assign(status=status, threshold_metric=events["threshold_metric"], threshold=limit)

    def _batch(self, events: pd.DataFrame, columns: tuple[str, ...]) -> pd.DataFrame:
        gathering = self._gathering(events)
        crowd = self.atlas.crowd(events, gathering)
        sound, metrics = gathering.finite & crowd.finite, events["threshold_metric"].to_numpy()
        table = {name: np.full(len(events), np.nan) for name in (*columns, *set(metrics), "value", "value_at_top")}
        wanted = [name for name in (*MODELLED, *BACKGROUND) if name in table]
        for start in range(0, sound.sum(), PART):
            rows = np.flatnonzero(sound)[start : start + PART]
            outcome = self._outcome(gathering.take(rows), crowd.take(rows))
            for name in wanted:
                table[name][rows] = outcome.column(name)
        for metric in set(metrics):
            rows = np.flatnonzero(sound & (metrics == metric))
            table["value"][rows] = table[metric][rows]
            limits = events["threshold"].to_numpy(float)[rows]
            if "probability_over" in table:
                table["probability_over"][rows] = self._chance_over(
                    gathering.take(rows), crowd.take(rows), metric, limits
                )
            if "breakeven_infections_per_million" in table:
                found = self._breakeven(gathering.take(rows), crowd.immune[rows], metric, limits)
                table["breakeven_infections_per_million"][rows] = found
            rows = rows[events["borrowed"].to_numpy()[rows]]
            unsure = crowd.take(rows)
            table["value_at_top"][rows] = self._steady(
                gathering.take(rows), unsure.top_incidence, unsure.immune, metric
            )
        kept = {name: table[name] for name in (*columns, "value", "value_at_top")}
        incidence = events["infections_per_million"].fillna(pd.Series(crowd.incidence * MILLION, events.index))
        return pd.DataFrame(kept, events.index).assign(infections_per_million=incidence, immune_share=crowd.immune)

    def _chance_over(self, gathering: Gathering, crowd: Crowd, metric: str, limit: Array) -> Array:
        """The share of the plausible incidence that puts each event over, by bisection on its quantiles."""
        low, high = np.zeros(len(limit)), np.ones(len(limit))
        for _ in range(CHANCE_HALVINGS):
            middle = (low + high) / 2
            above = self._outcome(gathering, crowd.at_level(middle)).column(metric) > limit
            low, high = np.where(above, low, middle), np.where(above, middle, high)
        return np.round(1 - (low + high) / 2, CHANCE_DECIMALS)

    def _breakeven(self, gathering: Gathering, immune: Array, metric: str, limit: Array) -> Array:
        """The lowest steady incidence that puts each event over: 0 if any does, NEVER if none does."""
        over = np.stack([self._steady(gathering, np.full(len(limit), rung), immune, metric) > limit for rung in LADDER])
        rung = over.argmax(axis=0)
        low, high = LADDER[np.maximum(rung - 1, 0)], LADDER[rung]
        for _ in range(HALVINGS):
            middle = np.sqrt(low * high)
            above = self._steady(gathering, middle, immune, metric) > limit
            low, high = np.where(above, low, middle), np.where(above, middle, high)
        return np.select([over[0], over.any(axis=0)], [0, MILLION * np.sqrt(low * high)], NEVER)

    def _steady(self, gathering: Gathering, incidence: Array, immune: Array, metric: str) -> Array:
        return self._outcome(gathering, steady_crowd(gathering, incidence, immune)).column(metric)

    def _gathering(self, events: pd.DataFrame) -> Gathering:
        return gathering_of(events, self.screening == "paper", self.transmission == "paper")

    def _outcome(self, gathering: Gathering, crowd: Crowd) -> Outcome:
        return (PaperOutcome if self.transmission == "paper" else Outcome)(gathering, crowd, self.policy.outbreak_size)
