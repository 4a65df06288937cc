"""Forecasts from past origins, knowing only what was published by then, as quantiles of weekly totals."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from forecasting.forecast import PATHS, Forecaster, Series, fit
from forecasting.forecast.series import running_weeks
from forecasting.indicators.cleaning import daily_counts
from forecasting.revisions import corrected
from forecasting.surveillance import MILLION, WEEK, Array, Place, Surveillance

QUANTILES = np.r_[0.01, 0.025, np.arange(1, 20) / 20, 0.975, 0.99]  # The forecast hubs' 23 levels.
LEVELS = QUANTILES.tolist()  # As column names.
TASK = ["reference_date", "location", "horizon", "target_end_date"]
SERIES = ["target", "location"]
SATURDAY, EARLIEST_HORIZON, DRAWS_A_PATH = 5, -3, 4
MISSED_WEEKS, MISSED_AGAIN = 12, 0.5  # Chosen by backtest: a feed misses reports half as often as lately.
SILENT_AFTER = 10  # Assumption: zeros that follow weeks this large await their reports.


def from_feed(
    feed: Surveillance, origins: Iterable[date], codes: Collection[str], methods: Sequence[str], horizons: Sequence[int]
) -> pd.DataFrame:
    """Reported cases: a row for each method and task, with its quantiles and what was `observed`."""
    rows = []
    for origin in origins:
        known = feed.until(origin)
        cleaned = zip(known.places, map(daily_counts, known.cases), strict=True)
        library = [Series(daily, place, origin) for place, daily in cleaned if np.isfinite(daily).any()]
        for method in methods:
            forecaster = fit(method, library)
            for series in (one for one in library if one.place.code in codes):
                # Days that await their report will be in next week's, so only whole weeks are skipped.
                silent, code = (origin - series.last_date).days // WEEK, series.place.code
                totals = _totals(forecaster, series, silent + max(horizons))[silent:]
                quantiles = _as_reported(totals, known.cases[known.rows[code]], series.daily)
                rows += [(method, origin, code, h, origin + timedelta(weeks=h), *quantiles[h - 1]) for h in horizons]
    made = pd.DataFrame(rows, columns=["method", *TASK, *LEVELS])
    places = np.array([feed.rows[code] for code in made["location"]], int)
    days = np.array([min(feed.day_of(end), feed.days) for end in made["target_end_date"]], int)
    millions = np.array([place.population / MILLION for place in feed.places])
    return made.assign(observed=_published_weeks(feed)[places, days], millions=millions[places], unit=1)


def from_releases(
    releases: pd.DataFrame, places: Mapping[str, Place], origins: Iterable[date], methods: Sequence[str], weeks: int
) -> pd.DataFrame:
    """The same for a table of `SERIES`, `as_of`, `date` and `value`, in order of release."""
    rows = []
    for origin in origins:
        reference = reference_date(origin)
        so_far = releases[releases["as_of"] <= pd.Timestamp(origin)]
        newest = so_far.drop_duplicates([*SERIES, "date"], keep="last")
        published = newest.groupby(SERIES)["date"].max().dt.date
        known = corrected(so_far, newest, SERIES).groupby(SERIES)
        library = {(target, code): _series(own, places[str(code)], origin) for (target, code), own in known}
        for method in methods:
            forecaster = fit(method, [series for series, _ in library.values()])
            for (target, code), (series, unit) in library.items():
                silent = round((reference - series.last_date).days / WEEK)
                quantiles = np.quantile(_totals(forecaster, series, silent + weeks), QUANTILES, axis=1).T * unit
                for ahead, values in enumerate(quantiles if series.kind == "level" else quantiles.round(), 1):
                    end = series.last_date + timedelta(weeks=ahead)
                    if end > published[target, code] and ahead - silent >= EARLIEST_HORIZON:
                        rows.append((method, target, reference, code, ahead - silent, end, unit, *values))
    final = releases.drop_duplicates([*SERIES, "date"], keep="last")
    final = final[SERIES].assign(target_end_date=final["date"].dt.date, observed=final["value"])
    made = pd.DataFrame(rows, columns=["method", "target", *TASK, "unit", *LEVELS])
    return made.merge(final, how="left").assign(millions=1)


def reference_date(release: date) -> date:
    return release + timedelta((SATURDAY - release.weekday()) % WEEK)


def _series(rows: pd.DataFrame, place: Place, as_of: date) -> tuple[Series, float]:
    """One series and its unit. Whole numbers are counts. Anything else is a level, whose usual week becomes 100."""
    rows = rows.sort_values("date")
    values, ends = rows["value"].to_numpy(), (rows["date"] - pd.Timestamp(as_of)).dt.days.to_numpy()
    unit = 1.0 if rows["is_count"].iloc[-1] else float(np.median(values[values > 0][-52:])) / 100
    reported = len(np.trim_zeros(values.round(9), "b"))
    kept = reported if values[:reported][-4:].sum() >= 4 * SILENT_AFTER * unit else len(values)
    daily = np.full(WEEK - ends[0], np.nan)
    daily[ends[:kept, None] - 1 - np.arange(WEEK)] = values[:kept, None] / unit / WEEK
    series = Series(daily, replace(place, population=np.nan), as_of, doubt=rows["doubt"].iloc[kept - 1])
    return series if unit == 1 else replace(series, kind="level"), unit


def _totals(forecaster: Forecaster, series: Series, weeks: int) -> Array:
    """[week, path]. Week 0 is the seven days after the last known day."""
    return np.asarray(forecaster.paths(series, weeks * WEEK).reshape(PATHS, weeks, WEEK).sum(axis=2).T)


def _as_reported(totals: Array, published: Array, daily: Array) -> Array:
    """Quantiles [week, level], with count noise and the chance that a week has no report and is published as 0."""
    weeks = min(MISSED_WEEKS, len(daily) // WEEK)
    reports, counts = (days[len(days) - weeks * WEEK :].reshape(weeks, WEEK) for days in (published, daily))
    missed = MISSED_AGAIN * np.sum(~(reports > 0).any(axis=1) & (counts.sum(axis=1) != 0)) / max(weeks, 1)
    draws = np.tile(totals, DRAWS_A_PATH)
    draws[:, : round(missed * draws.shape[1])] = 0
    return np.asarray(np.quantile(np.random.default_rng(0).poisson(draws), QUANTILES, axis=1).T)


def _published_weeks(feed: Surveillance) -> Array:
    """Weekly totals [place, last day], NaN if negative or the place was silent, and on the day after the feed."""
    totals = running_weeks(np.nan_to_num(feed.cases))
    trusted = np.array([~np.isnan(daily_counts(counts)) for counts in feed.cases])
    # A week's reports can cover the days up to its first, so that day is the one that has to be known.
    reporting = np.roll(trusted, WEEK - 1, axis=1) & (running_weeks(np.isfinite(feed.cases) * 1.0) > 0)
    return np.asarray(np.c_[np.where(reporting & (totals >= 0), totals, np.nan), np.full(len(totals), np.nan)])


def scored(made: pd.DataFrame) -> pd.DataFrame:
    """The forecasts whose `observed` is known, with their scores. A feed's errors are per million people."""
    from scoringrules import crps_quantile  # Twice the mean pinball loss, which is the weighted interval score.

    made = made.dropna(subset="observed")
    observed, quantiles, unit = (made[columns].to_numpy(float) for columns in (["observed"], LEVELS, ["unit"]))
    logs = np.log1p(observed / unit)[:, 0], np.log1p(quantiles / unit)
    return made.drop(columns=LEVELS).assign(
        wis=crps_quantile(observed[:, 0], quantiles, QUANTILES, backend="numpy") / made["millions"],
        log_wis=crps_quantile(*logs, QUANTILES, backend="numpy"),
        mse=((made[0.5] - made["observed"]) / made["millions"]) ** 2,
        coverage_50=made["observed"].between(made[0.25], made[0.75]),
        coverage_95=made["observed"].between(made[0.025], made[0.975]),
    )


def summarise(scores: pd.DataFrame, by: Sequence[str] = ("horizon",)) -> pd.DataFrame:
    """Mean scores by method and `by`. A relative score is a mean over flat's, which forecasts the same tasks."""
    groups = scores.groupby(["method", *by], sort=False)
    means = groups[["wis", "log_wis", "mse", "coverage_50", "coverage_95"]].mean().assign(tasks=groups.size())
    means = means.reset_index()
    flat = means[list(by)].merge(means[means["method"] == "flat"], how="left")
    means[["wis", "log_wis"]] /= flat[["wis", "log_wis"]]
    return means.rename(columns={"wis": "relative_wis", "log_wis": "relative_log_wis"})
