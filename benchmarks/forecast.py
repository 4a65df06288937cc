"""Measures the forecast against real data: every figure in docs/forecast.md.

Usage: python -m benchmarks.forecast [DATA_FOLDER [MEASURE ...]] [--early]

With --early, nothing after October 2025 is scored. Choose constants that way.
"""

import sys
import time
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
from scoringrules import crps_quantile

from forecasting.forecast import METHODS
from forecasting.forecast import backtest as bt
from warehouse.feeds import read_cases, surveillance_of
from warehouse.geography import gazetteer
from warehouse.hubverse import places_of, read_series
from warehouse.publishers import read_folder

ARGUMENTS = [word for word in sys.argv[1:] if word != "--early"]
DATA = Path(ARGUMENTS[0] if ARGUMENTS else "../shared/data")
CONSTANTS_SAW = date(2025, 10, 31)
LAST = CONSTANTS_SAW if "--early" in sys.argv else date.max
VISITS, PER_VISITS = "wk inc covid prop ed visits", 10_000
NEAR, FAR = (1, 2, 3, 4), (8, 13, 26)
ELSEWHERE = {
    "DEU": ("rki", "wastewater"),
    "FRA": ("sante-publique-france", "emergency visits"),
    "GBR": ("ukhsa", "cases"),
    "JPN": ("jihs", "patients per clinic"),
    "NZL": ("phf-science", "wastewater"),
}


def show(title, table):
    print(f"\n{title}\n{table.round(3).to_string()}", flush=True)


def every(days, first, last):
    return [first + timedelta(day) for day in range(0, (min(last, LAST) - first).days + 1, days)]


def tasks_in(name):
    tasks = pd.read_csv(DATA / name, dtype={"location": str})
    tasks = tasks.assign(**{day: pd.to_datetime(tasks[day]).dt.date for day in ("reference_date", "target_end_date")})
    return tasks[tasks["reference_date"] <= LAST]


def scored(made):
    """As the hubs' tasks are: a share of visits per 10,000, and logs of one plus the value."""
    factor = np.where(made["target"] == VISITS, PER_VISITS, 1)
    made = made.assign(unit=1, observed=made["observed"] * factor)
    made[bt.LEVELS] = made[bt.LEVELS].mul(factor, axis=0)
    return with_period(bt.scored(made))


def with_period(scores):
    return scores.assign(rounds=np.where(scores["reference_date"] <= CONSTANTS_SAW, "to October 2025", "later"))


def hubs():
    """In real time, on the tasks that each hub's ensemble forecast. One US round had no release in its week."""
    for hub in ("us", "europe"):
        started = time.perf_counter()
        releases, tasks = read_series(DATA / "hubs" / f"{hub}-series.parquet"), tasks_in(f"hubs/{hub}-tasks.csv.gz")
        rounds = {bt.reference_date(day): day for day in releases["as_of"].drop_duplicates().dt.date}
        origins = [rounds[day] for day in sorted(set(tasks["reference_date"]) & set(rounds))]
        made = bt.from_releases(releases, places_of(releases["location"].unique().tolist()), origins, ["default"], 4)
        scores = scored(made).merge(tasks.drop(columns="observed"))
        columns = ["wis", "log_wis", "coverage_95", "ensemble_wis", "ensemble_wis_log", "ensemble_covered"]
        groups = pd.concat([scores, scores.assign(rounds="all")]).groupby(["target", "rounds"])
        means = groups[columns].mean().assign(tasks=groups.size())
        means["wis"] /= means.pop("ensemble_wis")
        means["log_wis"] /= means.pop("ensemble_wis_log")
        show(
            f"{len(scores)} of {len(tasks)} tasks, against the ensemble ({time.perf_counter() - started:.0f} s)", means
        )


def months_ahead(rows, places, first, last):
    """From every second week, on revised data. Rows are those of one release."""
    rows = rows.assign(as_of=rows["date"]).sort_values("as_of")
    made = bt.from_releases(rows, places, every(14, first, last), ["default"], max(FAR))
    return made[made["horizon"].isin(FAR) & (made["target_end_date"] <= LAST)]


def visits():
    releases = read_series(DATA / "hubs" / "us-series.parquet").query("target == @VISITS")
    rows = releases.drop_duplicates(["location", "date"], keep="last")
    made = months_ahead(rows, places_of(rows["location"].unique().tolist()), date(2024, 10, 5), date(2026, 2, 21))
    scores = scored(made)
    scores["rounds"] = np.where(scores["target_end_date"] <= CONSTANTS_SAW, "to October 2025", "later")
    groups = pd.concat([scores, scores.assign(rounds="all")]).groupby(["rounds", "horizon"])
    show("US emergency visits, by the week forecast", groups[["log_wis", "coverage_95"]].mean())


def elsewhere():
    """The outlooks that score events, against each place's own indicator and two simple forecasts of it.

    An outlook is turned into the indicator's unit by their ratio over the four weeks before. Each simple forecast
    gets the spread of its own errors in the two years before, and the outlook keeps the doubt about its level.
    """
    from forecasting.indicators import from_agencies
    from forecasting.indicators.surveys import SURVEYS
    from forecasting.outlook import LEAD_DAYS
    from forecasting.situation import situation_of

    feed, rows, found = surveillance_of(read_cases(DATA / "feed-2026-04.csv.gz")), read_folder(DATA / "sources"), []
    weekly = {}
    for code, (source, name) in ELSEWHERE.items():
        own = rows[(rows["location"] == code) & (rows["source"] == source) & (rows["indicator"] == name)]
        weekly[code] = np.log(own[own["value"] > 0].set_index("date")["value"].resample("W-SUN").mean())
    for night in every(28, date(2024, 2, 5), date(2026, 1, 19)):
        known = situation_of(feed, night, [*from_agencies(rows, night), *SURVEYS], gazetteer(feed))
        sunday = pd.Timestamp(night - timedelta(1))
        for code, logs in weekly.items():
            paths, past = np.log(known.outlook(code, 7 * max(FAR)).incidence), logs[:sunday]
            # An indicator tells of infections about a week earlier. Paths differ in their past only by their level.
            paths += past[-3:].mean() - paths[:, LEAD_DAYS - 22 : LEAD_DAYS - 7 : 7].mean(axis=1, keepdims=True)
            for weeks in FAR[1:]:
                if (end := sunday + pd.Timedelta(weeks=weeks)).date() > LAST or np.isnan(logs.get(end, np.nan)):
                    continue
                forecasts = {"default": np.quantile(paths[:, LEAD_DAYS - 8 + 7 * weeks], bt.QUANTILES)}
                for method, lag in (("flat", weeks), ("last year", 52)):
                    errors = past.diff(lag).dropna()[-104:]
                    middle = past.ffill().get(end - pd.Timedelta(weeks=lag), past.dropna().iloc[-1])
                    errors = errors if len(errors) else past.diff(weeks).dropna()
                    forecasts[method] = middle + np.quantile(np.r_[errors, -errors], bt.QUANTILES)
                for method, quantiles in forecasts.items():
                    wis = crps_quantile(logs[end], quantiles, bt.QUANTILES, backend="numpy")
                    covered = quantiles[1] <= logs[end] <= quantiles[-2]
                    found.append((method, weeks, code, end.date() > CONSTANTS_SAW, float(wis), covered))
    scores = pd.DataFrame(found, columns=["method", "weeks", "place", "later", "log_wis", "coverage_95"])
    for by in (["weeks"], ["weeks", "later"], ["weeks", "place"]):
        show("Outlooks outside the US", scores.pivot_table(["log_wis", "coverage_95"], by, "method"))


def daily():
    """Cases in 2020 to 2023, on revised data."""
    feed = surveillance_of(read_cases(DATA / "feed-daily-2020-2023.csv.gz"))
    feed = replace(feed, places=tuple(map(gazetteer(feed), feed.rows)))
    tasks = tasks_in("hub-scores-2021.csv")
    methods = METHODS if date.max == LAST else ["default"]
    made = bt.from_feed(feed, sorted(set(tasks["reference_date"])), set(tasks["location"]), methods, NEAR)
    scores = bt.scored(made.drop(columns="observed").merge(tasks))
    means = scores.groupby("method")[["wis", "log_wis", "coverage_95"]].mean()
    for name in ("ensemble", "baseline"):
        per_million = tasks[f"{name}_wis"] / tasks["population"] * 1e6
        means.loc[name] = [
            column.mean() for column in (per_million, tasks[f"{name}_log_wis"], tasks[f"{name}_covered_95"])
        ]
    means[["wis", "log_wis"]] /= means.loc["baseline", ["wis", "log_wis"]]
    show(f"The European hub's {len(tasks)} tasks of 2021 and 2022, against its baseline", means)

    outside = {place.code for place in feed.places if place.continent != "Europe"}
    origins = every(28, date(2020, 6, 6), date(2023, 2, 4))
    scores = bt.scored(bt.from_feed(feed, origins, outside, ["default", "flat"], (*NEAR, 8, 12, 26)))
    scores["weeks"] = scores["horizon"].astype(str).where(scores["horizon"] > 4, "1-4")
    show("Outside Europe, against flat", bt.summarise(scores, ["weeks"]).query("method == 'default'"))


if __name__ == "__main__":
    for measure in (hubs, visits, elsewhere, daily):
        if measure.__name__ in ARGUMENTS[1:] or not ARGUMENTS[1:]:
            measure()
