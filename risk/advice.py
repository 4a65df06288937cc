"""Re-scores an event under the measures that are feasible there, to find the least that brings it to `ok`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from risk.gathering import mixing_of
from risk.measures import DATE_SHIFTS, RETHINK_DAYS, WEEKS_PLANNED, Measure, other_date, ruled_out, same_room
from risk.packages import EVERY_PACKAGE, RUNGS, Search, in_words, measures_of, notice_days
from risk.scoring import Scorer
from risk.screening import FALSE_POSITIVE

PACKAGES_SHOWN = 3
SEARCHED_IN_FULL = 25  # Events in one call of `recommend`. The rest climb the ladder.
ALWAYS_IN_FULL = 8  # The most pressing, which open the report.
WORTH_MOVING = 0.9  # Another date is offered if it leaves at most this share of the value.
HALF_AS_PRESSING_DAYS = 21  # An assumption.
TIERS = {"over": 0, "unknown": 0, "watch": 1, "ok": 2}
CROWD_SIZES_A_ROUND = 64


@dataclass(frozen=True)
class Option:
    words: str
    changes: dict[str, object]
    value: float
    status: str
    turned_away: float = 0  # Healthy people whom its test would stop.
    decide_by: date | None = None  # For a package that reaches `ok`.


@dataclass(frozen=True)
class Advice:
    now: Option
    measures: list[Option]  # One at a time, the most effective first.
    packages: list[Option]  # The lightest that reach `ok`.
    best: Option  # The most that is feasible.
    largest_crowd: Option | None
    ruled_out: dict[str, str]  # Why, by the measure's name.
    event_r: dict[str, float]  # As planned, and under each of Tupper's measures.
    regime: str


def advise(scorer: Scorer, event: pd.DataFrame) -> Advice:
    """For a calendar of one row."""
    search = Search(scorer, event)
    excluded = {str(name): why for name, why in ruled_out(search.filled, scorer.policy).iloc[0].dropna().items()}
    day = search.filled["date"].item().date()
    days_left = (day - scorer.as_of).days
    dates = [] if "date" in excluded else [other_date(days) for days in DATE_SHIFTS if days >= -days_left]
    strongest = search.strongest([0])[0]
    singles = [[measure] for measure in (*search.feasible_measures(0), *dates)]
    now, best, *alone = _options(scorer, event, [[], measures_of(strongest.steps), *singles])
    helpful = [one for one in alone if one.value <= now.value * (WORTH_MOVING if "date" in one.changes else 1)]
    needed = now.status != "ok"
    lightest = search.first_ok([0], EVERY_PACKAGE, PACKAGES_SHOWN)[0] if needed and best.status == "ok" else []
    packages = [
        replace(option, decide_by=day - timedelta(notice_days(package.steps)))
        for option, package in zip(
            _options(scorer, event, [measures_of(p.steps) for p in lightest]), lightest, strict=True
        )
    ]
    mixing = mixing_of(search.filled)
    return Advice(
        now,
        sorted(helpful, key=lambda one: one.value),
        packages,
        best,
        _largest_crowd(scorer, event) if needed and "fewer" not in excluded else None,
        excluded,
        {name: r.item() for name, r in ({"planned": mixing.event_r} | mixing.interventions()).items()},
        str(mixing.regime.item()),
    )


def priority(scores: pd.DataFrame) -> "pd.Series[float]":
    """How much a decision presses: the infections at stake, times the chance of being over, and less when far off."""
    days = (scores["date"] - scores["as_of"]).dt.days
    weight: pd.Series[float] = scores["expected_infections"] * scores["probability_over"]
    return weight.mul(0.5 ** (days / HALF_AS_PRESSING_DAYS)).fillna(0)


def ranked(scores: pd.DataFrame) -> pd.DataFrame:
    """Those that are over or could be, then `watch` and `ok`, and within each the most pressing first."""
    keys = scores[["date", "event_id"]].assign(tier=scores["status"].map(TIERS), later=-priority(scores))
    return scores.loc[keys.sort_values(["tier", "later", "date", "event_id"]).index]


def recommend(scorer: Scorer, events: pd.DataFrame, scores: pd.DataFrame, first: Sequence[int] = ()) -> pd.DataFrame:
    """For each event that is not `ok`, a package that makes it so, or else the best that is feasible.

    The columns are `advice` (blank if nothing is left to try), `advice_value`, `advice_status` and `decide_by`.
    A few events get the lightest of all packages: the most pressing, and those whose index is in `first`.
    """
    queue = ranked(scores[(scores["status"] != "ok") & scores["value"].notna()])
    search = Search(scorer, events.loc[queue.index])
    favoured = queue.index.isin(first) | (np.arange(len(queue)) < ALWAYS_IN_FULL)
    order = np.argsort(~favoured, kind="stable").tolist()
    few, rest = order[:SEARCHED_IN_FULL], order[SEARCHED_IN_FULL:]
    found = search.first_ok(rest, RUNGS, 1)
    strongest = search.strongest([*few, *(row for row in rest if not found[row])])
    found |= search.first_ok([row for row in few if strongest[row].status == "ok"], EVERY_PACKAGE, 1)
    chosen = [found[row][0] if found.get(row) else strongest[row] for row in range(len(queue))]
    notice = [notice_days(package.steps) if package.status == "ok" else RETHINK_DAYS for package in chosen]
    columns = {
        "advice": pd.array([in_words(measures_of(package.steps)) or None for package in chosen], "str"),
        "advice_value": np.array([package.value for package in chosen], float),
        "advice_status": pd.array([package.status for package in chosen], "str"),
        "decide_by": queue["date"] - pd.to_timedelta(notice, "D").to_numpy(),
    }
    return pd.DataFrame(columns, queue.index)


def by_week(scorer: Scorer, event: pd.DataFrame) -> pd.DataFrame:
    """One event's verdict on its own weekday, in each week of the next twelve months."""
    first = scorer.as_of + timedelta((event["date"].item().weekday() - scorer.as_of.weekday()) % 7)
    dates = pd.date_range(first, periods=WEEKS_PLANNED, freq="7D", unit="s")
    return scorer.judge(event.iloc[[0] * WEEKS_PLANNED].assign(date=dates)).assign(date=dates)


def _largest_crowd(scorer: Scorer, event: pd.DataFrame) -> Option | None:
    room = {name: values.item() for name, values in same_room(scorer.resolve(event)).items()}
    high = int(event["attendance"].item())
    best, low = None, max(high // 10, 2)  # Under a tenth of the crowd, it is another event.
    while low <= high:
        sizes = np.unique(np.linspace(low, high, CROWD_SIZES_A_ROUND).round())
        verdicts = scorer.judge(event.iloc[[0] * len(sizes)].assign(attendance=sizes, **room), columns=())
        if not (ok := np.flatnonzero(verdicts["status"] == "ok")).size:
            break
        size = int(sizes[ok[-1]])
        best = Option(f"at most {size:,} people", {"attendance": size} | room, verdicts["value"].iloc[ok[-1]], "ok")
        low, high = size + 1, int(np.r_[sizes, 0][ok[-1] + 1]) - 1
    return best


def _options(scorer: Scorer, event: pd.DataFrame, packages: Sequence[Sequence[Measure]]) -> list[Option]:
    if not packages:
        return []
    filled = scorer.resolve(event)
    changes = [
        {name: v.item() if isinstance(v, pd.Series) else v for m in package for name, v in m.changes(filled).items()}
        for package in packages
    ]
    planned = event.iloc[0].to_dict()
    trials = pd.DataFrame([planned | change for change in changes]).astype(event.dtypes)
    verdicts = scorer.judge(trials, columns=())
    healthy = trials["attendance"] * (1 - scorer.outcome(trials).crowd.infectious)
    turned_away = healthy * [FALSE_POSITIVE[str(change.get("test", "none"))] for change in changes]
    names = [in_words(package) or "as planned" for package in packages]
    return list(map(Option, names, changes, verdicts["value"], verdicts["status"], turned_away))
