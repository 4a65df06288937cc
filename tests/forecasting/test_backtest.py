from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import poisson

from forecasting.forecast import METHODS
from forecasting.forecast import backtest as bt
from forecasting.surveillance import Place, Surveillance
from warehouse.feeds import read_cases, surveillance_of
from warehouse.geography import gazetteer

START = date(2021, 1, 1)


def day(number):
    return START + timedelta(number)


def feed_of(cases):
    places = tuple(Place(f"P{row}", f"Place {row}", 2e6, continent="A") for row in range(len(cases)))
    return Surveillance(START, places, np.array(cases, float), *np.full((4, *np.shape(cases)), np.nan))


@pytest.fixture(scope="module")
def simulated():
    random = np.random.default_rng(0)
    return feed_of(random.poisson(200 * np.exp(np.sin(np.arange(400) / 25 + random.uniform(0, 7, (12, 1))))))


@pytest.mark.parametrize("method", METHODS)
def test_rows_after_the_origin_change_no_forecast(simulated, method):
    cases = simulated.cases.copy()
    cases[:, 301:] = np.random.default_rng(1).choice([0, -900, 1e6, np.nan], cases[:, 301:].shape)
    first, *others = (
        bt.from_feed(feed, [day(300)], ["P0", "P1"], [method], [1, 2, 3, 4]).drop(columns="observed")
        for feed in (simulated, replace(simulated, cases=cases), simulated.until(day(300)))
    )
    assert len(first) == 2 * 4
    for other in others:
        pd.testing.assert_frame_equal(first, other)


def test_a_place_gets_the_same_forecast_whichever_others_are_asked_for(simulated):
    alone, among = (bt.from_feed(simulated, [day(300)], codes, ["default"], [1]) for codes in (["P3"], simulated.rows))
    assert_allclose(alone[bt.LEVELS], among.query("location == 'P3'")[bt.LEVELS])


def test_only_observed_weeks_are_scored(simulated):
    made = bt.from_feed(simulated, [day(385), day(392), day(399)], ["P0"], ["default", "flat"], [1, 2, 8])
    assert made["target_end_date"].max() == day(399 + 56)
    assert (np.diff(made[bt.LEVELS]) >= 0).all()
    summary = bt.summarise(bt.scored(made))
    assert summary.query("method == 'default'")[["horizon", "tasks"]].to_numpy().tolist() == [[1, 2], [2, 1]]
    assert_allclose(summary.query("method == 'flat'")[["relative_wis", "relative_log_wis"]], 1)


def test_origins_before_any_report_give_an_empty_table(simulated):
    assert bt.summarise(bt.scored(bt.from_feed(simulated, [day(-30)], ["P0"], METHODS, [1]))).empty


def test_the_horizon_counts_from_the_origin_after_weeks_of_silence():
    truth = 1000 * 2 ** (np.arange(77) / 28)
    feed = feed_of([np.r_[truth[:56], np.zeros(21)]])
    made = bt.from_feed(feed, [day(69)], ["P0"], ["exponential"], [1])
    assert made[0.5].item() == pytest.approx(truth[70:].sum(), rel=0.02)


def test_silence_is_not_scored_as_zero():
    feed = feed_of([np.r_[np.full(70, 100), np.zeros(70)]])
    made = bt.from_feed(feed, [day(62)], ["P0"], ["flat"], [1, 2, 3])
    assert_allclose(made["observed"], [700, np.nan, np.nan])


def test_a_feeds_counts_get_poisson_noise():
    made = bt.from_feed(feed_of([np.full(70, 3)]), [day(69)], ["P0"], ["flat"], [1])
    assert_allclose(made[bt.LEVELS].iloc[0], poisson.ppf(bt.QUANTILES, 21), atol=1.5)


def test_a_place_that_skips_reports_may_publish_zero():
    weekly, fortnightly = np.tile(np.r_[np.zeros(6), 700], 4), np.tile(np.r_[np.zeros(13), 1400], 6)
    made = bt.from_feed(feed_of([np.r_[weekly, fortnightly]]), [day(111)], ["P0"], ["flat"], [1])
    # Half as often as in the last 12 weeks, of which 6 had no report.
    assert ((made[bt.LEVELS].iloc[0] == 0) == (bt.QUANTILES < 0.25)).all()


def test_scores_match_a_hand_calculation():
    # A point forecast's WIS is its absolute error. Quantiles 100 q against 0 give 2 mean(100 q (1 − q)).
    task = [day(0), "P0", 1, day(7), 0, 2, 1]
    made = pd.DataFrame(
        [["flat", *task, *[40] * 23], ["other", *task, *(100 * bt.QUANTILES)]],
        columns=["method", *bt.TASK, "observed", "millions", "unit", *bt.LEVELS],
    )
    other = bt.summarise(bt.scored(made)).iloc[1]
    assert other["relative_wis"] == pytest.approx(200 * (3.325 + 2 * 0.0099 + 2 * 0.024375) / 23 / 40)
    assert (other["mse"], other["coverage_50"], other["coverage_95"]) == (25**2, 0, 0)


def test_the_default_beats_the_hubs_ensemble_on_every_eighth_origin(data):
    feed = surveillance_of(read_cases(data / "feed-daily-2020-2023.csv.gz"))
    tasks = pd.read_csv(data / "hub-scores-2021.csv")
    for column in ("reference_date", "target_end_date"):
        tasks[column] = pd.to_datetime(tasks[column]).dt.date
    feed = replace(feed, places=tuple(map(gazetteer(feed), feed.rows)))
    origins = sorted(set(tasks["reference_date"]))[::8]
    made = bt.from_feed(feed, origins, set(tasks["location"]), ["default"], [1, 2, 3, 4])
    scores = bt.scored(made.drop(columns="observed").merge(tasks, on=bt.TASK))
    assert scores["wis"].mean() < (scores["ensemble_wis"] / scores["millions"]).mean()
    assert scores["log_wis"].mean() < scores["ensemble_log_wis"].mean()
    assert 0.88 < scores["coverage_95"].mean() < 0.98
