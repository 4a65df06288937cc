"""What alerts say and when, night by night, on made-up outlooks and without Prefect."""

from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from flows import alerting
from flows.settings import Settings
from reports import decisions, overview
from reports.stories import told
from risk.advice import ranked
from risk.scoring import Scorer
from risk.waves import Wave
from tests.made_up import TODAY, calendar, outlook
from warehouse import outbox, runs
from warehouse.database import Warehouse

# 500 people expect incidence × 500 infections with no event, so this is reached at 1,000 per million.
AT_1000 = {"threshold_metric": "background_infections", "threshold": 0.5}
NO_MEASURES = "symptom_check; masks; tests; shorter; fewer; ventilation; filters; spacing"


class Nights:
    def __init__(self, home):
        self.warehouse, self.day = Warehouse(home), 0
        with self.warehouse.writing():
            pass

    def run(self, *events, level=500, evidence="reported", later=1, version=None, **settings):
        """The night's alerts. `version` is then recorded as the release that made it."""
        self.day += later
        as_of, settings = TODAY + timedelta(self.day), Settings(**(AT_1000 | settings))
        outlooks = {
            code: replace(outlook(own, 0, evidence, 0, code), as_of=as_of, data_through=as_of)
            for code, own in (("GBR", level), ("DEU", 500))
        }
        scorer = Scorer(as_of, outlooks, settings.risk_policy())
        rows = calendar(*events, date=TODAY + timedelta(100), rule_out=NO_MEASURES)
        self.scores = alerting.advised(settings, self.warehouse, scorer, rows, scorer.score(rows))
        self.waves = {code: Wave.of(one) for code, one in outlooks.items()}
        with self.warehouse.writing() as db:
            alerts = alerting.event_alerts(db, settings, scorer, rows, self.scores)
            run = runs.Run(as_of, datetime(2026, 1, 1), "completed", "", False, settings=settings.scoring_json())
            run_id = runs.store_run(db, run)
            runs.store_scores(db, run_id, self.scores)
            outbox.store_alerts(db, run_id, alerts)
            db.execute("UPDATE store.runs SET version = coalesce(?, version) WHERE run_id = ?", [version, run_id])
        return alerts


@pytest.fixture
def nights(home):
    return Nights(home)


def causes(alerts):
    return [(alert.kind, alert.facts["cause"]) for alert in alerts]


def test_a_held_alert_is_raised_once_when_the_event_is_near(nights):
    assert nights.run(level=1500, later=39, alert_within_days=60) == []
    assert "Held until the event is nearer: 1 alert." in "".join(
        decisions.opening(Settings().risk_policy(), nights.scores)
    )
    assert causes(nights.run(level=1500, alert_within_days=60)) == [("raised", "window")]
    assert nights.run(level=1500, alert_within_days=60) == []
    assert causes(nights.run(level=500, alert_within_days=7)) == [("cleared", "wave")]


def test_a_wave_that_lifts_twenty_events_is_one_story(nights):
    events = [{"attendance": 500 + number} for number in range(20)]
    assert nights.run(*events, {"location": "DEU"}) == []
    alerts = nights.run(*events, {"location": "DEU", "attendance": 2000}, level=1500, later=7)
    edit, wave = sorted(told([vars(alert) for alert in alerts]), key=lambda item: len(item["alerts"]))
    assert wave["title"] == "More infection expected in United Kingdom: 20 events over their thresholds"
    assert [line.split()[2] for line in wave["message"].splitlines()[1:]] == [f"(e{n})," for n in range(19, -1, -1)]
    assert "the wave (infections per million a day went from 500 to 1,500)" in wave["alerts"][0]["message"]
    assert "What moved: the event (attendance went from 500 to 2,000)" in edit["message"]

    with nights.warehouse.reading() as db:
        scores = ranked(nights.scores[[name for name in nights.scores if not name.endswith("_before")]])
        week = overview.last_week(db, runs.latest_run(db), scores, nights.waves)
    assert (week.since, week.went_over, week.came_under) == (TODAY + timedelta(1), 21, 0)
    assert [len(story.events) + story.others for story in week.stories] == [20, 1]


@pytest.mark.parametrize(
    ("before", "after", "cause"),
    [
        ({"version": "0.0.1"}, {"level": 1500}, "release"),
        ({}, {"level": 1500, "method": "paper"}, "settings"),
        ({}, {"level": 1500, "evidence": "measured"}, "evidence"),
        ({}, {"threshold": 0.1}, "threshold"),
    ],
)
def test_only_a_wave_is_told_as_one(nights, before, after, cause):
    nights.run(**before)
    [alert] = nights.run(**after)
    assert alert.facts["cause"] == cause
    assert "wave" not in alert.message + alert.story
    assert ("not news about the virus" in alert.message) == (cause in ("release", "settings"))


def test_neither_a_new_name_nor_a_release_clears_what_only_silence_lowered(nights):
    assert causes(nights.run(level=1500)) == [("raised", "new")]
    assert nights.run(level=100, evidence="borrowed", version="0.0.1") == []
    assert nights.run({"name": "Renamed"}, level=100, evidence="borrowed") == []
    assert causes(nights.run(level=100)) == [("cleared", "evidence")]


def test_a_release_clears_an_event_that_was_borrowed_all_along(nights):
    nights.run(level=1500, evidence="borrowed", version="0.0.1")
    assert causes(nights.run(level=100, evidence="borrowed")) == [("cleared", "release")]
