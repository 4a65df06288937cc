"""Forecasts weekly reported cases from past origins, and scores them against what followed."""

from collections.abc import Callable, Collection, Iterator, Sequence
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from forecasting.forecast import METHODS, fit
from forecasting.forecast.series import PATHS, Forecaster, Series, running_weeks
from forecasting.reporting import WEEK, daily_counts
from forecasting.surveillance import Array, Surveillance

QUANTILES = np.r_[0.01, 0.025, np.arange(1, 20) / 20, 0.975, 0.99]  # The forecast hubs' 23 levels.
HORIZONS = (1, 2, 3, 4)
TASK = ["reference_date", "location", "horizon", "target_end_date"]
LEVELS = QUANTILES.tolist()  # As column names.
DRAWS_A_PATH = 4  # Of count noise.
MISSED_WEEKS, MISSED_AGAIN = 12, 0.5  # Chosen by backtest: reports are missed half as often as lately.


class Backtest(NamedTuple):
    summary: pd.DataFrame
    quantiles: pd.DataFrame


def backtest(
    surveillance: Surveillance,
    first: date,
    last: date,
    locations: Collection[str] | None = None,
    methods: Sequence[str] = METHODS,
    horizons: Sequence[int] = HORIZONS,
    *,
    chosen: str | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Backtest:
    """Scores by method and horizon, and the hubverse quantiles of `chosen`, by default the first method.

    Flat is always run, since scores are relative to it. `progress` gets the origins done and their number.
    """
    chosen = chosen or methods[0]
    origins = [first + timedelta(days) for days in range(0, (last - first).days + 1, WEEK)]
    names = list(dict.fromkeys([*methods, chosen, "flat"]))
    made = forecasts(surveillance, origins, locations, names, horizons, progress)
    summary = summarise(scored(with_observed(made, surveillance)))
    return Backtest(summary, _hubverse(made[made["method"] == chosen]))


def weekly_quantiles(forecaster: Forecaster, series: Series, weeks: int, missed: float = 0) -> Array:
    """Reported counts [week, quantile] at `QUANTILES`. Row 0 is the seven days after the last known day.

    `missed` is the chance that a week has no report, and so is published as 0.
    """
    totals = forecaster.paths(series, weeks * WEEK).reshape(PATHS, weeks, WEEK).sum(axis=2).T
    if series.kind != "level":
        draws = np.tile(totals, DRAWS_A_PATH)
        reported = np.arange(draws.shape[1]) >= missed * draws.shape[1]
        totals = np.random.default_rng(0).poisson(draws * reported).astype(float)
    return np.asarray(np.quantile(totals, QUANTILES, axis=1).T)


def missed_chance(published: Array, daily: Array) -> float:
    """From the share of recent weeks that had no report, though the count is not believed to be zero."""
    weeks = min(MISSED_WEEKS, len(daily) // WEEK)
    if not weeks:
        return 0
    reports, counts = (days[-weeks * WEEK :].reshape(weeks, WEEK) for days in (published, daily))
    return MISSED_AGAIN * float(np.mean(~(reports > 0).any(axis=1) & (counts.sum(axis=1) != 0)))


def case_series(surveillance: Surveillance) -> dict[str, Series]:
    """The cleaned cases of each place that has any, by code."""
    cleaned = zip(surveillance.places, map(daily_counts, surveillance.cases), strict=True)
    return {
        place.code: Series(daily, place, surveillance.date_of(surveillance.days - 1))
        for place, daily in cleaned
        if not np.isnan(daily).all()
    }


def forecasts(
    surveillance: Surveillance,
    origins: Sequence[date],
    locations: Collection[str] | None,
    methods: Sequence[str],
    horizons: Sequence[int],
    progress: Callable[[int, int], object] | None = None,
) -> pd.DataFrame:
    """A row for each method and task, with a column for each quantile. No origin sees a later row."""
    if unknown := sorted(set(locations or ()) - set(surveillance.rows)):
        raise ValueError(f"The feed has no place {', '.join(unknown)}.")
    if min(horizons, default=0) < 1:
        raise ValueError("A horizon is a number of weeks, from 1.")
    tasks, values = [], []
    for done, origin in enumerate(origins, 1):
        for method, code, rows in _from_origin(surveillance.until(origin), locations, methods, horizons):
            tasks += [(method, origin, code, weeks, origin + timedelta(weeks=weeks)) for weeks in horizons]
            values.append(rows)
        if progress:
            progress(done, len(origins))
    quantiles = pd.DataFrame(np.reshape(values, (-1, len(LEVELS))), columns=LEVELS)
    return pd.DataFrame(tasks, columns=["method", *TASK]).join(quantiles)


def _from_origin(
    known: Surveillance, locations: Collection[str] | None, methods: Sequence[str], horizons: Sequence[int]
) -> Iterator[tuple[str, str, Array]]:
    library = case_series(known)
    for method in methods:
        forecaster = fit(method, list(library.values()))
        for code, series in library.items():
            if locations is None or code in locations:
                # Days that await their report will be in next week's, so only whole weeks are skipped.
                rows = series.silent_weeks + np.array(horizons) - 1
                missed = missed_chance(known.cases[known.rows[code]], series.daily)
                yield method, code, weekly_quantiles(forecaster, series, rows.max() + 1, missed)[rows]


def with_observed(made: pd.DataFrame, surveillance: Surveillance) -> pd.DataFrame:
    """Adds the population and the week's total as published, NaN if negative or the place was silent."""
    totals = running_weeks(np.nan_to_num(surveillance.cases))
    trusted = np.array([~np.isnan(daily_counts(counts)) for counts in surveillance.cases])
    # A week's reports can cover the days up to its first, so that day is the one that has to be known.
    reporting = np.roll(trusted, WEEK - 1, axis=1) & (running_weeks(np.isfinite(surveillance.cases) * 1.0) > 0)
    totals = np.where(reporting & (totals >= 0), totals, np.nan)
    rows = np.array([surveillance.rows[code] for code in made["location"]], int)
    days = np.array([surveillance.day_of(end) for end in made["target_end_date"]], int)
    observed = np.where(days < surveillance.days, totals[rows, np.minimum(days, surveillance.days - 1)], np.nan)
    return made.assign(observed=observed, population=[surveillance.places[row].population for row in rows])


def weighted_interval_score(observed: Array, quantiles: Array) -> Array:
    """Twice the mean pinball loss over `QUANTILES`, which run along the last axis."""
    import scoringrules

    return np.asarray(scoringrules.crps_quantile(observed, quantiles, QUANTILES, backend="numpy"))


def scored(made: pd.DataFrame) -> pd.DataFrame:
    """The forecasts whose `observed` is known, with their scores. Errors are per million people."""
    made = made.dropna(subset="observed")
    observed, quantiles = made["observed"].to_numpy(float), made[LEVELS].to_numpy(float)
    millions = made["population"].to_numpy(float) / 1e6
    at = dict(zip(LEVELS, quantiles.T, strict=True))
    return made.drop(columns=LEVELS).assign(
        wis=weighted_interval_score(observed, quantiles) / millions,
        log_wis=weighted_interval_score(np.log1p(observed), np.log1p(quantiles)),
        mse=((at[0.5] - observed) / millions) ** 2,
        coverage_50=(at[0.25] <= observed) & (observed <= at[0.75]),
        coverage_95=(at[0.025] <= observed) & (observed <= at[0.975]),
    )


def summarise(scores: pd.DataFrame, by: Sequence[str] = ("horizon",)) -> pd.DataFrame:
    """Mean scores by method and `by`. A relative score is a mean over flat's mean on the same tasks."""
    flat = scores.loc[scores["method"] == "flat", [*TASK, "wis", "log_wis"]]
    groups = scores.merge(flat, on=TASK, suffixes=("", "_flat")).groupby(["method", *by], sort=False)
    plain = ["mse", "coverage_50", "coverage_95"]
    means = groups[["wis", "wis_flat", "log_wis", "log_wis_flat", *plain]].mean()
    relative = {f"relative_{name}": means[name] / means[f"{name}_flat"] for name in ("wis", "log_wis")}
    return pd.DataFrame(relative).join(means[plain]).assign(tasks=groups.size()).reset_index()


def _hubverse(made: pd.DataFrame) -> pd.DataFrame:
    tasks = made.loc[made.index.repeat(len(LEVELS)), TASK].reset_index(drop=True)
    return tasks.assign(
        output_type="quantile", output_type_id=np.tile(QUANTILES, len(made)), value=made[LEVELS].to_numpy(float).ravel()
    )
