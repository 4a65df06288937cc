"""Prints every figure in docs/forecast.md and draws docs/forecast.png.

Usage: python -m benchmarks.forecast [DATA_FOLDER]
"""

import sys
import time
from datetime import date, timedelta
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from forecasting.forecast import METHODS, Series, fit
from forecasting.forecast import backtest as bt
from forecasting.reporting import WEEK, daily_counts
from warehouse.feeds import read_cases, surveillance_of

ROOT = Path(__file__).resolve().parents[1]
NEAR, FAR = (1, 2, 3, 4), (8, 12, 26)
LAST_TUNED_ORIGIN = date(2025, 3, 30)


def show(title, table):
    print(f"\n{title}\n{table.round(3).to_string(index=False)}", flush=True)


def every(days, first, last):
    return [first + timedelta(day) for day in range(0, (last - first).days + 1, days)]


def held_out(code):
    """About half of the places. Outside the hub's tasks, none of these was scored to choose a constant."""
    return ord(code[2]) % 2 == 1


def summary(scores, by):
    """The backtest's summary, with the MSE as a ratio to flat's."""
    table = bt.summarise(scores, by)
    flat = table[table["method"] == "flat"].set_index(by)["mse"].rename("flat_mse")
    table = table.join(flat, on=by)
    return table.assign(mse=table["mse"] / table.pop("flat_mse")).rename(columns={"mse": "relative_mse"})


def hub(feed, data):
    tasks = pd.read_csv(data / "hub-scores-2021.csv")
    for column in ("reference_date", "target_end_date"):
        tasks[column] = pd.to_datetime(tasks[column]).dt.date
    origins, places = sorted(set(tasks["reference_date"])), set(tasks["location"])
    for methods in (["default"], METHODS):
        started = time.perf_counter()
        bt.backtest(feed, origins[0], origins[-1], places, methods)
        print(f"Hub backtest of {len(methods)} method(s): {time.perf_counter() - started:.0f} s")

    ours = bt.scored(bt.forecasts(feed, origins, places, METHODS, NEAR).merge(tasks, on=bt.TASK))
    theirs = {
        name: tasks.assign(
            method=f"hub {name}",
            wis=tasks[f"{name}_wis"] / tasks["population"] * 1e6,
            log_wis=tasks[f"{name}_log_wis"],
            coverage_95=tasks[f"{name}_covered_95"],
        )
        for name in ("ensemble", "baseline")
    }
    scores = pd.concat([ours, *theirs.values()]).astype({"coverage_50": float})

    def relative(by):
        means = scores.groupby(by)[["wis", "log_wis", "coverage_50", "coverage_95"]].mean()
        means[["wis", "log_wis"]] /= means.loc["hub baseline", ["wis", "log_wis"]]
        return means

    show(f"The hub's {len(tasks)} tasks, relative to its baseline", relative("method").reset_index())
    by_horizon = relative(["method", "horizon"])
    show("By horizon", by_horizon.loc[["default", "hub ensemble"]].reset_index())
    return by_horizon


def suite(title, feed, origins, places=None, methods=("default", "flat"), horizons=NEAR + FAR):
    scores = bt.scored(bt.with_observed(bt.forecasts(feed, origins, places, methods, horizons), feed))
    scores["weeks"] = scores["horizon"].astype(str).where(scores["horizon"] > 4, "1-4")
    unseen = scores["location"].map(held_out) | (scores["reference_date"] > LAST_TUNED_ORIGIN)
    for name, part in (("all", scores), ("held out", scores[unseen])):
        table = summary(part, ["weeks"])
        show(f"{title} ({name})", table[table["method"] != "flat"])


def other_series(title, histories, forecaster_at):
    """Scores `Series` that are not cases against their own later weeks. Each ends on the same day."""
    rows, days = [], len(histories[0].daily)
    for day in range(days - 27 * WEEK, days - 131 * WEEK, -8 * WEEK):
        known = [
            (Series(one.daily[:day], one.population, one.region, one.kind), one.daily[day:])
            for one in histories
            if np.isfinite(one.daily[:day]).any()
        ]
        for method in ("default", "flat"):
            forecaster = forecaster_at(method, days - day, [series for series, _ in known])
            for place, (series, later) in enumerate(known):
                if series.last_day == day - 1 and series.weeks[-1] > 0:
                    quantiles = bt.weekly_quantiles(forecaster, series, max(FAR))
                    for weeks in NEAR + FAR:
                        observed = later[(weeks - 1) * WEEK : weeks * WEEK].sum().round()
                        task = (method, day, place, weeks, day, observed, series.population)
                        rows.append((*task, *quantiles[weeks - 1]))
    scores = bt.scored(pd.DataFrame(rows, columns=["method", *bt.TASK, "observed", "population", *bt.LEVELS]))
    scores["weeks"] = scores["horizon"].astype(str).where(scores["horizon"] > 4, "1-4")
    show(title, summary(scores, ["weeks"]).query("method != 'flat'"))


def deaths(feed):
    """The series are cleaned once, so a backlog that came after an origin can be spread before it."""
    histories = [
        Series(daily_counts(counts), place.population, place.continent, "deaths")
        for place, counts in zip(feed.places, feed.until(date(2026, 4, 26)).deaths, strict=True)
    ]
    other_series("Deaths (held out)", histories, lambda method, _, known: fit(method, (), known))


def wastewater(feed, data):
    table = pd.read_csv(data / "cdc-wastewater-2026-04.csv.gz").query("Data_Collection_Period == 'All Results'")
    levels = table.pivot_table("State/Territory_WVAL", "Week_Ending_Date", "State/Territory")
    end = date.fromisoformat(levels.index[-1])
    histories = [Series(np.repeat(levels[state].to_numpy() * 300, WEEK), 1e6, kind="level") for state in levels]

    def forecaster_at(method, days_back, _):
        return fit(method, list(bt.case_series(feed.until(end - timedelta(days_back))).values()))

    other_series("Wastewater of every second US state (held out)", histories[1::2], forecaster_at)


def late_reports(earlier, later):
    """The last trusted week of one release, beside the same week in the next."""
    earlier, rows = earlier.until(date(2026, 3, 29)), []
    for kind in ("cases", "deaths"):
        for code, row in earlier.rows.items():
            published = getattr(earlier, kind)[row]
            daily, revised = daily_counts(published), daily_counts(getattr(later, kind)[later.rows[code]])
            end = np.flatnonzero(np.isfinite(daily)).max(initial=0) + 1
            newest = np.flatnonzero(published > 0).max(initial=0) + 1
            if end > earlier.days - 8 * WEEK and revised[end - WEEK : end].sum() >= 20:
                as_published = published[newest - WEEK : newest].sum() / revised[newest - WEEK : newest].sum()
                rows.append((as_published, daily[end - WEEK : end].sum() / revised[end - WEEK : end].sum()))
    ratios = pd.DataFrame(rows, columns=["published", "cleaned"])
    table = pd.DataFrame({"geometric_mean": np.exp(np.log(ratios).mean()), "lowest": ratios.min()})
    show(f"Last week over its revision, {len(ratios)} series", table.reset_index())


def speed(feed):
    started = time.perf_counter()
    for counts in (*feed.cases, *feed.deaths):
        daily_counts(counts)
    print(f"Cleaning {2 * len(feed.places)} series: {time.perf_counter() - started:.2f} s")
    for count in (50, len(feed.places)):
        library = list(bt.case_series(feed).values())
        started = time.perf_counter()
        forecaster = fit("default", library)
        for series in library[:count]:
            forecaster.paths(series, 400)
        print(f"Fit and {len(library[:count])} places for 400 days: {time.perf_counter() - started:.2f} s")
    paths = np.array([forecaster.paths(one, 182)[:, [27, 181]] for one in library if one.silent_weeks < 4])
    print("Mean over median at 4 and 26 weeks:", np.median(paths.mean(1) / np.median(paths, 1), 0).round(1))
    print("Largest share of a mean in one path:", (paths.max(1) / paths.sum(1)).max(0).round(2))


def plot(by_horizon, feed):
    figure, (left, right) = plt.subplots(1, 2, figsize=(11, 3.8), width_ratios=(1, 2), layout="constrained")
    for method in ("hub baseline", "paper", "hub ensemble", "default"):
        left.plot(by_horizon.loc[method, "wis"], marker="o", label=method)
    left.set(title="European hub tasks (ours on revised data)", xlabel="Weeks ahead", xticks=NEAR)
    left.set_ylabel("Relative WIS per capita")
    left.set_ylim(0.4, 1.03)
    left.legend(frameon=False, loc="lower center", ncols=2, fontsize="small")

    origins = every(8 * WEEK, date(2024, 1, 7), date(2026, 3, 1))
    for _, fan in bt.forecasts(feed, origins, ["GBR"], ["default"], range(1, 7)).groupby("reference_date"):
        for low, high in ((0.025, 0.975), (0.25, 0.75)):
            right.fill_between(fan["target_end_date"], fan[low], fan[high], color="C3", alpha=0.25, lw=0)
    ends = every(WEEK, origins[0], date(2026, 4, 26))
    right.plot(ends, feed.cases[feed.rows["GBR"], [feed.day_of(end) for end in ends]], "k.-", ms=3, lw=0.7)
    right.set(title="United Kingdom: 50% and 95% intervals", ylabel="Reported cases a week", yscale="log")
    right.tick_params(axis="x", labelsize="small")
    figure.savefig(ROOT / "docs" / "forecast.png", dpi=100)


def main(data):
    daily, march, weekly = (
        surveillance_of(read_cases(data / f"feed-{name}.csv.gz")) for name in ("daily-2020-2023", "2026-03", "2026-04")
    )
    speed(weekly.until(date(2026, 4, 27)))
    late_reports(march, weekly)
    plot(hub(daily, data), weekly)
    origins = every(28, date(2020, 6, 1), date(2021, 2, 14))
    suite("The paper's origins", daily, origins, methods=METHODS, horizons=NEAR)
    origins = every(28, date(2020, 6, 6), date(2023, 2, 4))
    for title, inside in (("Outside Europe", False), ("Europe", True)):
        places = {place.code for place in daily.places if (place.continent == "Europe") == inside}
        suite(f"{title}, daily feed, 2020-23", daily, origins, places)
    suite("Weekly feed, 2024-26", weekly, every(28, date(2024, 1, 7), date(2026, 3, 29)))
    deaths(weekly)
    wastewater(weekly, data)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT.parent / "shared" / "data")
