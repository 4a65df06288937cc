"""Learns from a publisher's earlier releases how its newest weeks get revised, and corrects them beforehand."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from forecasting.surveillance import WEEK

REVISED_WEEKS = 16
# Chosen by backtest: see docs/forecast.md.
HALF_LIFE_RELEASES = 10
POOLED_RELEASES = 1.0  # What the publisher's other places count for, beside a place's own releases.
TELLING_COUNT, OUTLIER = 10, 0.1  # A count this small, or a revision this far beyond the usual, has less say.
GREATEST_DOUBT, GREATEST_FACTOR = 0.7, 5  # A week that is revised by more says too little, and is left out.
# Assumptions.
FEWEST_RELEASES = 3  # One odd release is no habit.
LATE_REPORTS = 0.25  # A count's older weeks can gain this much in one release. More is a change of scale.


def corrected(releases: pd.DataFrame, newest: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """`newest`, with each `value` as it is expected to end up and `doubt`, the SD of its log.

    A series is named by `keys`, of which the last is the place. Both frames have `date` and `value`, and
    `releases` has `as_of`. A week's age is counted from the last week that its release had of the series.
    """
    keys, newest = list(keys), newest.reset_index(drop=True).astype({"value": float}).assign(doubt=0.0)
    newest["is_count"] = (newest["value"] % 1 == 0).groupby([newest[key] for key in keys]).transform("all")
    now = _aged(newest[[*keys, "date", "value", "is_count"]], keys).query("age < 4 * @REVISED_WEEKS")
    series = now.groupby(keys)["value"]
    now = now.assign(series=series.ngroup(), unit=np.where(now["is_count"], 1, series.transform("mean") / 100 + 1e-12))
    now = now.assign(publisher=now.groupby(keys[:-1]).ngroup(), log=np.log1p(now["value"] / now["unit"]))
    then = _aged(releases, [*keys, "as_of"]).query("age < @REVISED_WEEKS")[[*keys, "as_of", "date", "age", "value"]]
    then = then.merge(now.assign(row=now.index), on=[*keys, "date"], suffixes=("_then", "")).query("age_then < age")
    then["log_then"] = np.log1p(then["value_then"] / then["unit"])
    then["log_then"] += _rescaling(then)
    then = then[then.groupby("series")["as_of"].transform("nunique") >= FEWEST_RELEASES].copy()
    since = then.groupby("series")["as_of"].rank(method="dense", ascending=False)
    then["say"] = 0.5 ** (since / HALF_LIFE_RELEASES) / (1 + TELLING_COUNT * np.exp(-then["log"]))
    # The oldest first, so that each age is judged against weeks that are already corrected.
    for age in sorted(set(then["age_then"]), reverse=True):
        seen, due = then[then["age_then"] == age], now[now["age"] == age]
        seen = seen.assign(change=now["log"].loc[seen["row"]].to_numpy() - seen["log_then"]).dropna(subset="change")
        change, doubt = _usual_change(seen, due)
        now.loc[due.index, "log"] += change.where((doubt < GREATEST_DOUBT) & (change < np.log(GREATEST_FACTOR)))
        newest.loc[due.index, "doubt"] = doubt
    newest.loc[now.index, "value"] = (np.expm1(now["log"]) * now["unit"]).clip(lower=0)
    return newest.dropna(subset="value")


def _rescaling(then: pd.DataFrame) -> pd.Series:
    """For each row, by how much its whole history has been rescaled since its release, as the older weeks show."""
    older = then.assign(change=(then["log"] - then["log_then"]).where(then["age_then"] >= REVISED_WEEKS / 2))
    releases = older.groupby(["series", "as_of"])[["change", "is_count"]].median().fillna(0)[::-1]
    steps = releases["change"] - releases.groupby("series")["change"].shift(fill_value=0)
    steps = steps.where((releases["is_count"] == 0) | (steps.abs() > LATE_REPORTS), 0)
    return then.join(steps.groupby("series").cumsum(), on=["series", "as_of"])["change"]


def _aged(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    return rows.assign(age=(rows.groupby(keys)["date"].transform("max") - rows["date"]).dt.days // WEEK)


def _usual_change(seen: pd.DataFrame, due: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """For each week that is `due`, a robust mean of its series' changes in the log, and their SD."""
    series, change, say = (seen[column].to_numpy() for column in ("series", "change", "say"))
    size = max(series.max(initial=0), due["series"].to_numpy().max(initial=0)) + 1
    total = np.bincount(series, say, size)
    own = np.bincount(series, say * change, size) / (total + 1e-12)
    for _ in range(2):
        weights = say / np.maximum(np.abs(change - own[series]), OUTLIER)
        own = np.bincount(series, weights * change, size) / (np.bincount(series, weights, size) + 1e-12)
    sd = np.sqrt(np.pi / 2) * np.bincount(series, say * np.abs(change - own[series]), size) / (total + POOLED_RELEASES)
    pooled = seen.assign(own=own[series]).drop_duplicates("series").groupby("publisher")["own"].median()
    rows, pooled = due["series"].to_numpy(), due["publisher"].map(pooled).fillna(0)
    return pooled + (own[rows] - pooled) * total[rows] / (total[rows] + POOLED_RELEASES), pd.Series(sd[rows], due.index)
