"""Builds each place's outlook from the best evidence that there is."""

from datetime import date

import numpy as np
from scipy.special import ndtri

from forecasting.borrowing import ranks
from forecasting.evidence import PEAK_INCIDENCE, Basis, Evidence
from forecasting.forecast.backtest import LEVELS, weekly_quantiles
from forecasting.forecast.series import running_weeks
from forecasting.forecast.widening import FORGETTING_WEEKS
from forecasting.immunity import Doses, Immunity, immunity, paper_immunity
from forecasting.infections import RECENT_DAYS
from forecasting.outlook import HISTORY_DAYS, LEAD_DAYS, LONGEST_DAYS, WEEKLY_QUANTILES, Outlook, WeeklyForecast
from forecasting.reporting import WEEK
from forecasting.surveillance import Array, days_from

# Assumptions.
FADING_DAYS = 42  # From this age until RECENT_DAYS, evidence gives way to the next best, path by path.
SUSTAINED_INCIDENCE, PEAK_HALF_LIFE_DAYS = 0.01, 21  # The ceiling on a path falls from the peak to this.
FLOOR_SD = 0.6  # Of the logarithm of the lowest believable incidence.
NEWER_DAYS = 14  # Data that runs this much later than a signal has its rise counted in full.
WIDER_AS_DAYS = 28  # In the long run, the wider level counts as this many days of a signal.

CHECKED_WEEKS = 8


class World(Evidence):
    def outlook(self, code: str, days: int, country: str | None = None, checkable: bool = False) -> Outlook:
        """For the as-of date and the days after, `days` in all. A region falls back on its `country`.

        `checkable` adds the weekly forecast that later reports can be set against.
        """
        days = min(days, LONGEST_DAYS)
        own = [signal for signal in self.signals if signal.place.code == code]
        country = next((signal.parent for signal in own if signal.parent), country or code)
        national = [signal for signal in self.signals if signal.place.code == country != code]
        row = self.feed.rows.get(country)
        reports = self.from_feed(row)
        lines = [reports, self.from_signals(national, row, reports), self.from_signals(own, row, reports)]
        bases = [basis for basis in lines if basis]  # The weakest first.

        paths = np.repeat(self.typical.levels()[:, None], LEAD_DAYS + days, axis=1)
        past, best = np.full(self.feed.days, np.nan), None
        for basis in bases:
            if (age := self.age(basis.series.last_day)) <= RECENT_DAYS:
                kept = ranks(61) > (age - FADING_DAYS) / (RECENT_DAYS + 1 - FADING_DAYS)
                ahead = self._paths(basis, days)
                if basis.evidence == "measured":
                    ahead = self._in_context(ahead, basis, paths, best)
                paths[kept], best = ahead[kept], basis
            past = np.where(np.isnan(basis.past), past, basis.past)

        last_day = best.series.last_day if best else max((b.series.last_day for b in bases), default=None)
        through = None if last_day is None else self.feed.date_of(last_day)
        notes = [best.note if best else self._why_borrowed(through)]
        if best and (age := self.age(best.series.last_day)) > FADING_DAYS:
            notes.append(f"The last usable report is {age} days old, so it only partly decides the level.")
        if code != country and best and best is not lines[-1]:
            notes.insert(0, f"No recent signal for this place, so the figures are those of {country}.")
        reported = {} if row is None else {"cases": self.cases[row], "deaths": self.deaths[row]}
        reported |= {basis.name: basis.series.daily for basis in bases if basis.evidence == "measured"}
        return Outlook(
            code,
            self.as_of,
            best.evidence if best else "borrowed",
            through,
            " ".join(filter(None, notes)),
            paths,
            np.hypot(past[-LEAD_DAYS - 1 - HISTORY_DAYS : -LEAD_DAYS - 1], best.floor if best else 0),
            self.ascertainment(row, best) if best and code == country else np.nan,
            self._immunity(row, past, np.median(paths, axis=0)),
            self._weekly(best) if best and checkable else None,
            {name: running_weeks(daily[-HISTORY_DAYS:]) for name, daily in reported.items()},
        )

    def _paths(self, basis: Basis, days: int) -> Array:
        last = basis.series.last_day - basis.delay_days
        first, ahead = self.feed.days - 1 - LEAD_DAYS, self.feed.days - 1 + days - 1 - last
        known = np.flatnonzero(np.isfinite(basis.past[: last + 1]))
        recent = np.interp(np.arange(first, last + 1), known, basis.past[known])
        future = self.forecaster.paths(basis.series, max(ahead, 1))[:, :ahead] * basis.incidence_per_unit
        peak = max(PEAK_INCIDENCE, basis.past[known[-1]])
        ceiling = np.maximum(peak * 0.5 ** (np.arange(ahead) / PEAK_HALF_LIFE_DAYS), SUSTAINED_INCIDENCE)
        future = np.minimum(future * basis.factors[:, None], ceiling)
        before = np.minimum(np.outer(basis.factors, recent), np.maximum(recent, peak))
        floors = basis.floor * np.exp(FLOOR_SD * ndtri(ranks(151)))
        return np.asarray(np.hypot(np.c_[before, future][:, -LEAD_DAYS - days :], floors[:, None]))

    def _in_context(self, paths: Array, signal: Basis, wider_paths: Array, wider: Basis | None) -> Array:
        """Moves a signal's paths, on the days after it ends, by what would be known without it.

        An old signal takes on any rise that newer data has shown. A short one says little of the place's usual
        range, so it drifts to the wider level.
        """
        since = np.maximum(np.arange(paths.shape[1]) - LEAD_DAYS + self.age(signal.last_day), 0)
        gap = np.log((np.median(wider_paths, axis=0) + 1e-12) / (np.median(paths, axis=0) + 1e-12))
        lift = np.zeros_like(gap)
        if wider and (then := np.hypot(wider.past[signal.last_day], wider.floor)) > 0:
            newer = np.clip((wider.last_day - signal.last_day) / NEWER_DAYS, 0, 1)
            level = np.fmax(signal.past[signal.last_day], signal.floor)
            lift = newer * (since > 0) * np.maximum(gap + np.log(level / then), 0)
        forgotten = -np.expm1(-since / (FORGETTING_WEEKS * WEEK))
        drift = forgotten * WIDER_AS_DAYS / (WIDER_AS_DAYS + np.isfinite(signal.past).sum())
        moved = np.minimum(paths * np.exp(lift + drift * (gap - lift)), np.maximum(paths, wider_paths.max(axis=0)))
        return np.asarray(np.hypot(moved, forgotten * self.typical.floor[-1]))

    def _immunity(self, row: int | None, past: Array, median: Array) -> Immunity:
        first_day = self.feed.days - 1 - LEAD_DAYS
        incidence = np.r_[np.where(np.isnan(past), self.typical.cautious, past)[:first_day], median]
        given = self.feed.first_doses, self.feed.second_doses, self.feed.boosters
        doses = Doses(
            *(np.full(self.feed.days, np.nan) if row is None else d[row] / self.population[row] for d in given)
        )
        if self.model.immunity == "paper":
            return paper_immunity(doses.first, doses.second, len(incidence)).since(first_day)
        return immunity(doses, incidence, days_from(self.feed.date_of(first_day), len(median)), self.model.eras)

    def _weekly(self, basis: Basis) -> WeeklyForecast:
        totals = weekly_quantiles(self.forecaster, basis.series, CHECKED_WEEKS)
        return WeeklyForecast(basis.name, totals[:, [LEVELS.index(level) for level in WEEKLY_QUANTILES]])

    def _why_borrowed(self, through: date | None) -> str:
        if self.age(self.newest_day) > RECENT_DAYS:
            cause = (
                f"The feed's newest report is from {self.data_through}"
                if self.data_through
                else "The feed has no reports"
            )
        else:
            cause = f"No usable reports since {through}" if through else "No usable reports"
        return f"{cause}, so the level is borrowed from other places and times."
