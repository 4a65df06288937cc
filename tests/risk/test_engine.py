from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom, lognorm

from risk import scoring
from risk.calibration import Calibration
from risk.columns import METRICS, MODELLED
from risk.inputs import resolve
from risk.scoring import Scorer
from tests import monte_carlo
from tests.made_up import TODAY, calendar, outlook, validated, varied_events

SCORER = Scorer(TODAY, {"GBR": outlook(1500, sd=0.9, growth=0.002), "FRA": outlook(200, sd=0.3, code="FRA")})
PAPER = Scorer(TODAY, SCORER.outlooks, screening="paper", transmission="paper")
EVENTS = validated(varied_events(300, places=("GBR", "FRA")))


@pytest.mark.parametrize(
    ("event", "per_million", "sd"),
    [
        ({"type": "choir", "attendance": 60}, 4000, 0),
        ({"type": "nightclub", "attendance": 400, "test": "antigen", "symptom_check": True}, 1500, 1),
        ({"type": "stadium", "attendance": 3000}, 1000, 0.7),
        ({"type": "concert", "attendance": 1500, "mask": "cloth", "mask_share": 0.6, "uv_index": 1}, 2000, 0.3),
        ({"type": "restaurant", "attendance": 8, "duration_hours": 12, "voice": "loud"}, 20_000, 0),
        ({"type": "conference", "attendance": 30_000, "duration_hours": 2}, 2000, 0),
    ],
)
def test_scores_match_a_plain_simulation(event, per_million, sd):
    scorer, events = Scorer(TODAY, {"GBR": outlook(per_million, sd, growth=0.01)}), calendar(event)
    score, [filled] = scorer.score(events).iloc[0], resolve(events, scorer.eras).itertuples()
    draws = int(min(5e5, 1e7 / score["infectious_admitted"]))
    inputs = monte_carlo.inputs(filled, scorer.outlooks["GBR"])
    simulated = monte_carlo.summary(monte_carlo.simulate(filled, *inputs, draws, np.random.default_rng(1)))
    assert score["expected_infections"] == pytest.approx(simulated.pop("expected_infections"), rel=0.02)
    assert score["outbreak_probability"] == pytest.approx(simulated.pop("outbreak_probability"), rel=0.05, abs=1e-4)
    for column, count in simulated.items():
        assert score[column] == pytest.approx(count, rel=0.1, abs=1)


def test_the_mean_equals_a_fine_sum():
    events = EVENTS[:100]
    exact = [
        monte_carlo.exact_mean(event, *monte_carlo.inputs(event, SCORER.outlooks[event.location]))
        for event in SCORER.resolve(events).itertuples()
    ]
    assert SCORER.judge(events)["expected_infections"].tolist() == pytest.approx(exact, rel=0.002)


def test_columns_by_hand():
    event = {"attendance": 1001, "duration_hours": 2, "close_contacts": 5, "contacts_10m": 30, "quanta_per_hour": 0}
    event |= {"infections_per_million": 100, "immune_share": 0.3, "variant_factor": 1, "date": "2020-10-01"}
    # The paper's door and the published rate for a close contact, so that each figure can be worked by hand.
    scorer = replace(SCORER, screening="paper", calibration=Calibration(1, 1, 0, 0.7))
    score = scorer.score(calendar(event | {"co2_ppm": 1500})).iloc[0]
    share = 8.67e-4
    expected = {
        "infectious_ticket_holders": 1001 * share,
        "probability_any_infectious": 1 - (1 - share) ** 1001,
        "susceptible": 700.7,
        "aerosol_infections": 0,
        "close_range_infections": share * 5 * 6.376e-3 * 2 * 700.7,
        "risk_per_100k_hours": 1e5 * share * 5 * 6.376e-3 * 0.7,
        "background_infections": 0.1001,
        "relative_risk": 8.67 * 5 * 6.376e-3 * 2 * 0.7,
        "fieldlab_risk_per_100k_hours": 1e5 * share * 0.7 * (5 * 6.376e-3 + 30 * 0.986e-3),
    }
    assert score[list(expected)].to_dict() == pytest.approx(expected, rel=0.01)


def test_only_the_paper_counts_immunity_twice_in_the_background():
    event = calendar({"attendance": 5000, "infections_per_million": 1000, "immune_share": 0.4})
    assert SCORER.score(event)["background_infections"].item() == pytest.approx(5)
    assert PAPER.score(event)["background_infections"].item() == pytest.approx(3, rel=0.01)


def test_measuring_the_room_narrows_the_interval_around_the_same_mean():
    blank = calendar({"type": "concert", "attendance": 20_000, "infections_per_million": 2000})
    measured = blank.assign(**SCORER.resolve(blank)[["volume_m3", "air_changes_per_hour"]])
    before, after = SCORER.score(pd.concat([blank, measured])).itertuples()
    assert after.expected_infections == pytest.approx(before.expected_infections, rel=0.02)
    assert before.infections_p50 < after.infections_p50
    assert after.infections_p99 < 0.9 * before.infections_p99


def test_the_papers_method_keeps_its_released_figures():
    events = calendar({"type": "restaurant"}, {"type": "concert", "mask": "ffp2", "test": "antigen"})
    scores = PAPER.score(events.assign(infections_per_million=1000.0, immune_share=0.2))
    assert scores["expected_infections"].tolist() == pytest.approx([3.535889666, 0.604115402])


def test_no_event_is_binomial():
    event = calendar({"attendance": 20_000, "infections_per_million": 2000, "immune_share": 0.5})
    expected = binom.ppf([0.5, 0.975, 0.99], 20_000, 0.002)
    assert SCORER.without_event(event).iloc[0].tolist() == pytest.approx(expected, abs=1)


def test_outdoors_the_aerosol_route_is_a_nineteenth():
    indoors, outdoors = SCORER.score(
        calendar({"outdoor": False}, {"outdoor": True}, infections_per_million=1, attendance=50_000)
    ).itertuples()
    assert indoors.aerosol_infections / outdoors.aerosol_infections == pytest.approx(19, rel=0.01)
    assert indoors.close_range_infections == pytest.approx(outdoors.close_range_infections, rel=0.01)


@pytest.mark.parametrize("scorer", [SCORER, PAPER])
def test_an_events_numbers_do_not_depend_on_the_others(scorer, monkeypatch):
    together = scorer.score(EVENTS)
    pd.testing.assert_frame_equal(scorer.score(EVENTS[7:8]), together[7:8].reset_index(drop=True), check_exact=True)
    monkeypatch.setattr(scoring, "BATCH", 37)
    shuffled = EVENTS.sample(frac=1, random_state=0)
    pd.testing.assert_frame_equal(
        scorer.score(shuffled).set_axis(shuffled.index).sort_index(), together, check_exact=True
    )


@pytest.mark.parametrize(
    ("column", "steps"),
    [
        ("mask", ["none", "cloth", "surgical", "ffp2"]),
        ("mask_share", [0.0, 0.4, 1.0]),
        ("air_changes_per_hour", [0.0, 1.0, 20.0]),
        ("filtration_m3_per_hour", [0.0, 500.0, 1e6]),
        ("test", ["none", "antigen", "pcr"]),
        ("test_days_before", [14.0, 3.0, 1.0, 0.0]),
        ("symptom_check", [False, True]),
        ("duration_hours", [24.0, 3.0, 0.1]),
    ],
)
def test_a_precaution_never_raises_expected_infections(column, steps):
    expected = np.array([SCORER.judge(EVENTS.assign(**{column: step}))["expected_infections"] for step in steps])
    assert (expected[1:] <= expected[:-1] * (1 + 1e-12)).all()
    assert expected[-1].sum() < 0.99 * expected[0].sum()


@pytest.mark.parametrize("scorer", [SCORER, PAPER])
@pytest.mark.filterwarnings("error")
def test_extremes_are_numbers_and_never_exceed_the_susceptible(scorer):
    extremes = product((1, 2, 2_000_000), (0, 0.001, 100_000, None), (0, 1, None), (0, 1e5), (0.01, 336))
    columns = "attendance", "infections_per_million", "immune_share", "quanta_per_hour", "duration_hours"
    scores = scorer.score(calendar(*(dict(zip(columns, row, strict=True)) for row in extremes), volume_m3=50))
    assert np.isfinite(scores[[*MODELLED, "value", "breakeven_infections_per_million"]]).all(axis=None)
    assert (scores[list(MODELLED)] >= 0).all(axis=None)
    for column in ("expected_infections", "infections_p99"):
        assert (scores[column] <= scores["susceptible"]).all()
    assert (scores["infections_p50"] <= scores["infections_p975"]).all()
    assert (scores["infections_p975"] <= scores["infections_p99"]).all()
    assert (scores["expected_infections"][scores["infections_per_million"] == 0] == 0).all()


@pytest.mark.parametrize("metric", [m for m in METRICS if m not in ("event_r", "relative_risk")])
def test_the_event_crosses_its_threshold_at_the_breakeven(metric):
    event = calendar({"type": "concert", "attendance": 3000, "infections_per_million": 700, "immune_share": 0.2})
    event = event.assign(threshold_metric=metric, threshold=0.7 * SCORER.score(event)[metric])
    breakeven = SCORER.score(event)["breakeven_infections_per_million"].item()
    below, above = (
        SCORER.judge(event.assign(infections_per_million=breakeven * f))["status"].item() for f in (0.99, 1.01)
    )
    assert below != "over" == above


@pytest.mark.parametrize("metric", ["attendee_risk", "outbreak_probability", "fieldlab_risk_per_100k_hours"])
def test_the_chance_of_being_over_is_that_of_incidence_passing_the_breakeven(metric):
    scorer = Scorer(TODAY, {"GBR": outlook(1000, sd=0.8)})
    event = calendar({"type": "concert", "attendance": 300})
    limits = [scorer.score(event.assign(infections_per_million=level))[metric].item() for level in (400, 1000, 3000)]
    events = calendar(
        *({"threshold": limit} for limit in limits), type="concert", attendance=300, threshold_metric=metric
    )
    expected = lognorm(0.8, scale=1000).sf([400, 1000, 3000])
    assert scorer.score(events)["probability_over"].tolist() == pytest.approx(expected, abs=0.005)
    assert scorer.judge(events)["probability_over"].tolist() == pytest.approx(expected, abs=0.005)
    assert scorer.score(events.assign(infections_per_million=900.0))["probability_over"].tolist() == [1, 0, 0]
