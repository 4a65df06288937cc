from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from risk.advice import advise, by_week, ranked, recommend
from risk.explanation import doubts, ticket_holders
from risk.scoring import Scorer
from risk.thresholds import MEASURE_NAMES, Policy
from tests.made_up import TODAY, calendar, outlook, validated, varied_events

SCORER = Scorer(TODAY, {"GBR": outlook(600, sd=0.5, growth=-0.004)})


@pytest.mark.parametrize(
    "event",
    [
        {"type": "nightclub", "attendance": 900},
        {
            "type": "choir",
            "attendance": 60,
            "co2_ppm": 1500,
            "mask": "cloth",
            "threshold_metric": "infections_p99",
            "threshold": 3,
        },
        {"type": "festival", "attendance": 9000, "threshold_metric": "expected_infections", "threshold": 20},
    ],
)
def test_applying_advice_gives_the_number_promised(event):
    event = event | {"threshold": SCORER.judge(calendar(event))["value"].item() / 2}
    advice = advise(SCORER, calendar(event))
    options = [*advice.measures, *advice.packages, advice.best, *filter(None, [advice.largest_crowd])]
    scores = SCORER.score(calendar(*(event | option.changes for option in options)))
    assert [(option.value, option.status) for option in options] == list(
        zip(scores["value"], scores["status"], strict=True)
    )
    assert {option.status for option in advice.packages} == {"ok"}
    assert [m.value for m in advice.measures] == sorted(m.value for m in advice.measures)


def test_the_largest_crowd_is_the_largest():
    event = {"type": "concert", "attendance": 5000, "threshold_metric": "expected_infections", "threshold": 2}
    event["threshold"] = SCORER.judge(calendar(event))["value"].item() / 3
    largest = advise(SCORER, calendar(event)).largest_crowd.changes
    one_more = largest | {"attendance": largest["attendance"] + 1}
    assert SCORER.score(calendar(event | largest, event | one_more))["status"].tolist() == ["ok", "watch"]


def test_the_lightest_measure_is_chosen_when_it_is_enough():
    value = SCORER.score(calendar())["value"].item()
    assert advise(SCORER, calendar(threshold=value * 0.99 / 0.8)).packages[0].changes == {"symptom_check": True}


def test_measures_in_place_or_pointless_outdoors_are_not_offered():
    offered = {c for m in advise(SCORER, calendar(type="stadium", mask="ffp2")).measures for c in m.changes}
    assert not offered & {"mask", "filtration_m3_per_hour"}


def offered(scorer, event):
    advice = advise(scorer, event)
    return {column for option in (*advice.measures, *advice.packages, advice.best) for column in option.changes}


@pytest.mark.parametrize("kind", ["restaurant", "wedding"])
def test_nobody_is_masked_at_a_meal(kind):
    event = calendar(type=kind, threshold=1e-9)
    assert {"mask", "test"} & offered(SCORER, event) == {"test"}
    assert "mask" not in recommend(SCORER, event, SCORER.score(event))["advice"].item()


def test_a_large_crowd_is_not_sent_for_laboratory_tests():
    small, large = (
        {m.changes.get("test") for m in advise(SCORER, calendar(attendance=n)).measures} for n in (50, 5000)
    )
    assert (small, large) == ({None, "antigen", "pcr"}, {None, "antigen"})


def test_what_the_event_its_portfolio_and_the_home_rule_out_adds_up():
    policy = Policy(ruled_out=("date",), ruled_out_by_portfolio={"Tour": ("tests",)})
    scorer, columns = Scorer(TODAY, SCORER.outlooks, policy), {"mask", "test", "date", "attendance"}
    assert columns & offered(SCORER, calendar()) == columns
    assert columns & offered(scorer, calendar(portfolio="other")) == {"mask", "test", "attendance"}
    assert columns & offered(scorer, calendar(portfolio="tour", rule_out="masks; fewer")) == set()


def test_an_event_that_rules_out_everything_is_told_so():
    event = calendar(rule_out="; ".join(MEASURE_NAMES), threshold=1e-9)
    [found] = recommend(SCORER, event, SCORER.score(event)).to_dict("records")
    assert (pd.isna(found["advice"]), found["advice_status"]) == (True, "over")
    assert found["decide_by"].date() == TODAY + timedelta(10 - 60)


def test_a_decision_is_due_when_its_slowest_measure_needs_ordering():
    others = "; ".join(name for name in MEASURE_NAMES if name not in ("symptom_check", "filters"))
    best = advise(SCORER, calendar(rule_out=others)).best.value
    event = calendar(rule_out=others, threshold=1.001 * best / 0.8, date=TODAY + timedelta(10))
    assert recommend(SCORER, event, SCORER.score(event))["decide_by"].item().date() == TODAY + timedelta(10 - 21)


def test_sooner_likelier_and_larger_come_first():
    rows = {"base": (30, 0.6, 10), "sooner": (20, 0.6, 10), "likelier": (30, 0.9, 10), "larger": (30, 0.6, 40)}
    scores = pd.DataFrame(rows.values(), columns=["days", "probability_over", "expected_infections"])
    scores = scores.assign(event_id=list(rows), status="over", as_of=pd.Timestamp(TODAY))
    scores["date"] = scores["as_of"] + pd.to_timedelta(scores["days"], "D")
    # Ten days sooner is 2^(10/21) = 1.39 times as pressing, against 1.5 and 4.
    assert ranked(scores)["event_id"].tolist() == ["larger", "likelier", "sooner", "base"]
    mixed = ranked(scores.assign(status=["over", "unknown", "watch", "ok"]))
    assert mixed["event_id"].tolist() == ["sooner", "base", "likelier", "larger"]


def test_each_week_of_the_year_is_scored_on_the_events_weekday():
    weeks = by_week(SCORER, calendar(date="2026-09-05"))
    assert (len(weeks), set(weeks["date"].dt.day_name()), str(weeks["date"][0].date())) == (
        52,
        {"Saturday"},
        "2026-05-02",
    )
    assert weeks["value"][51] / weeks["value"][0] == pytest.approx(np.exp(-0.004 * 7 * 51), rel=0.05)


def test_when_nothing_is_enough_there_is_no_package():
    advice = advise(SCORER, calendar(threshold=1e-12))
    assert (advice.packages, advice.largest_crowd, advice.best.status) == ([], None, "over")
    assert advice.best.value < min(measure.value for measure in advice.measures if "date" not in measure.changes)


def test_a_test_turns_away_its_false_positives():
    [test] = [
        m for m in advise(SCORER, calendar(attendance=10_000)).measures if m.words == "an antigen test on the day"
    ]
    assert test.turned_away == pytest.approx(40, rel=0.01)


def test_every_event_that_is_not_ok_gets_a_package_that_works_or_the_best():
    events = validated(varied_events(80))
    scores = SCORER.score(events)
    last = scores.index == scores[scores["status"] == "over"]["date"].idxmax()
    found = recommend(SCORER, events, scores, first=scores.index[last])
    assert sorted(found.index) == [*np.flatnonzero(scores["status"] != "ok")]
    assert ((found["advice_value"] <= 0.0008) == (found["advice_status"] == "ok")).all()
    advice = advise(SCORER, events[last])
    assert found["advice"][scores.index[last]].item() == [*advice.packages, advice.best][0].words


def test_only_assumed_inputs_are_in_doubt():
    outdoors = doubts(SCORER, calendar(type="stadium", quanta_per_hour=1, duration_hours=2))
    assert outdoors.index[0] == "close_contacts"
    assert not {"quanta_per_hour", "duration_hours", "group_size"} & set(outdoors.index)


def test_a_ticket_holders_risk():
    score, people = SCORER.score(calendar()).iloc[0], ticket_holders(SCORER, calendar())
    unvaccinated = 0.9 * score["expected_infections"] / score["susceptible"]
    assert people["unvaccinated"].at_event == pytest.approx(unvaccinated)
    assert people["recently vaccinated"].at_event == pytest.approx(unvaccinated * (1 - 0.44))
    assert people["unvaccinated"].ordinary_day == pytest.approx(0.9 / 0.8 * score["infections_per_million"] / 1e6)
