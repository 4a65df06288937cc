"""The parts of the report that show the whole portfolio. `scores` are ranked, and indexed by their rank from 0."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from reports import alerts, decisions, words
from risk.measures import WEEKS_PLANNED
from risk.waves import Wave
from warehouse import changes
from warehouse.database import Connection, records

WEEK = 7
FEWEST_WEEKS, MOST_PLACES, MOST_STORIES, NAMES_A_STORY = 13, 30, 6, 4
SHADE_TICKS = (100, 200, 400, 800, 1600, 3200)  # Infections a day per million, from no shade to the darkest.
MOST_MOVES = 5


@dataclass(frozen=True)
class SeasonRow:
    code: str
    shades: list[int]  # In percent, one a week. Empty for a place without an outlook.
    marks: list[decisions.Row]  # The most pressing event of each week that has any.


@dataclass(frozen=True)
class Season:
    weeks: int
    months: list[tuple[float, date]]  # Where each begins, in percent of the width.
    rows: list[SeasonRow]
    events_left_out: int


@dataclass(frozen=True)
class Story:
    title: str
    paragraph: str
    events: list[tuple[int, str]]  # The rank and name of the first few.
    others: int


@dataclass(frozen=True)
class LastWeek:
    since: date
    went_over: int
    came_under: int
    stories: list[Story]


def season(scores: pd.DataFrame, waves: Mapping[str, Wave], as_of: date) -> Season:
    """Places by weeks from the as-of date, the place with the most pressing event first."""
    events = scores[["name", "date", "status"]].assign(
        place=scores["main_place"].fillna(scores["location"]),
        week=(scores["date"] - pd.Timestamp(as_of)).dt.days // WEEK,
        rank=scores.index,
    )
    weeks = int(np.clip(max(events["week"], default=0) + 2, FEWEST_WEEKS, WEEKS_PLANNED))
    places = events["place"].unique()[:MOST_PLACES]
    shown = events[(events["week"] < weeks) & events["place"].isin(places)]
    marks = shown.assign(others=shown.groupby(["place", "week"])["rank"].transform("size") - 1)
    by_place = defaultdict(list)
    for mark in decisions.rows(marks.drop_duplicates(["place", "week"])):
        by_place[mark["place"]].append(mark)
    rows = []
    for code in places:
        levels = waves[code].future[WEEK // 2 :: WEEK][:weeks] if code in waves else np.empty(0)
        shades = np.interp(levels, SHADE_TICKS, np.linspace(0, 100, len(SHADE_TICKS))).round().astype(int).tolist()
        rows.append(SeasonRow(code, shades, by_place[code]))
    firsts = pd.date_range(as_of, as_of + timedelta(WEEK * weeks), freq="MS").date
    months = [(100 * (first - as_of).days / (WEEK * weeks), first) for first in firsts]
    return Season(weeks, months, rows, len(events) - len(shown))


def moves(waves: Mapping[str, Wave]) -> dict[str, list[tuple[str, float]]]:
    """The places whose estimate rose or fell most in the last week, each with its change as a share."""
    changed = sorted(((code, wave.change(WEEK)) for code, wave in waves.items()), key=lambda move: move[1])
    return {
        "rose": [(code, by - 1) for code, by in changed[::-1][:MOST_MOVES] if words.trend(by) == "rising"],
        "fell": [(code, 1 - by) for code, by in changed[:MOST_MOVES] if words.trend(by) == "falling"],
    }


def last_week(
    db: Connection, run: Mapping[str, Any], scores: pd.DataFrame, waves: Mapping[str, Wave]
) -> LastWeek | None:
    """Against the last run that is a week old, or else the oldest since. None on the first day."""
    earlier = records(
        db,
        """FROM runs SEMI JOIN store.scores USING (run_id) WHERE NOT backdated AND as_of < $1
           ORDER BY as_of > $2, abs(as_of - $2), run_id DESC LIMIT 1""",
        run["as_of"],
        run["as_of"] - timedelta(WEEK),
    )
    if not earlier:
        return None
    table = changes.since(db, earlier[0], scores, run["settings"])
    over, was_over = table["status"] == "over", table["status_before"] == "over"
    crossed = table.assign(kind=over.map({True: "raised", False: "cleared"}))[over != was_over]
    groups: dict[tuple[str, str, str], list[tuple[int, str]]] = {}
    for rank, row in zip(crossed.index, decisions.rows(crossed), strict=True):
        story = alerts.story(row, waves.get(row["main_place"]))
        groups.setdefault((row["kind"], *story), []).append((rank, row["name"]))
    stories = []
    for (kind, heading, paragraph), events in sorted(groups.items(), key=lambda group: -len(group[1]))[:MOST_STORIES]:
        title = f"{heading}: {words.counted(len(events), 'event')} {'now' if kind == 'raised' else 'no longer'} over"
        stories.append(Story(title, paragraph, events[:NAMES_A_STORY], len(events[NAMES_A_STORY:])))
    return LastWeek(earlier[0]["as_of"], int((over & ~was_over).sum()), int((was_over & ~over).sum()), stories)
