from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import poisson

from forecasting.forecast import METHODS, PATHS, Series
from forecasting.forecast import backtest as bt
from forecasting.surveillance import Place, Surveillance
from warehouse.feeds import read_cases, surveillance_of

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


class Steady:
    def paths(self, series, days):
        return np.full((PATHS, days), 3.0)


@pytest.mark.parametrize("method", METHODS)
def test_rows_after_the_origin_change_no_forecast(simulated, method):
    cases = simulated.cases.copy()
    cases[:, 301:] = np.random.default_rng(1).choice([0, -900, 1e6, np.nan], cases[:, 301:].shape)
    first, *others = (
        bt.backtest(feed, day(300), day(300), ["P0", "P1"], [method]).quantiles
        for feed in (simulated, replace(simulated, cases=cases), simulated.until(day(300)))
    )
    assert len(first) == 2 * 4 * 23
    for other in others:
        pd.testing.assert_frame_equal(first, other)


def test_a_place_gets_the_same_forecast_whichever_others_are_asked_for(simulated):
    alone, among = (bt.backtest(simulated, day(300), day(300), codes, ["default"]) for codes in (["P3"], None))
    assert_allclose(alone.quantiles["value"], among.quantiles.query("location == 'P3'")["value"])


def test_every_seventh_day_is_forecast_and_only_observed_weeks_are_scored(simulated):
    calls = []
    summary, quantiles = bt.backtest(
        simulated, day(385), day(400), ["P0"], ["default"], (1, 2, 8), progress=lambda *call: calls.append(call)
    )
    assert calls == [(1, 3), (2, 3), (3, 3)]
    assert list(quantiles) == [
        *("reference_date", "location", "horizon", "target_end_date", "output_type", "output_type_id", "value")
    ]
    assert sorted(set(quantiles["reference_date"])) == [day(385), day(392), day(399)]
    assert quantiles["target_end_date"].max() == day(399 + 56)
    assert (np.diff(quantiles["value"].to_numpy().reshape(9, 23)) >= 0).all()
    assert summary.query("method == 'default'")[["horizon", "tasks"]].to_numpy().tolist() == [[1, 2], [2, 1]]
    assert_allclose(summary.query("method == 'flat'")[["relative_wis", "relative_log_wis"]], 1)


def test_origins_before_any_report_give_empty_tables(simulated):
    assert all(table.empty for table in bt.backtest(simulated, day(-30), day(-20)))


@pytest.mark.parametrize(("arguments", "says"), [({"locations": ["XYZ"]}, "XYZ"), ({"horizons": [0]}, "from 1")])
def test_bad_arguments_are_named(simulated, arguments, says):
    with pytest.raises(ValueError, match=says):
        bt.backtest(simulated, day(100), day(100), **arguments)


def test_the_horizon_counts_from_the_origin_after_weeks_of_silence():
    truth = 1000 * 2 ** (np.arange(77) / 28)
    feed = feed_of([np.r_[truth[:56], np.zeros(21)]])
    made = bt.forecasts(feed, [day(69)], None, ["exponential"], [1])
    assert made[0.5].item() == pytest.approx(truth[70:].sum(), rel=0.02)


def test_silence_is_not_scored_as_zero():
    feed = feed_of([np.r_[np.full(70, 100), np.zeros(70)]])
    made = bt.with_observed(bt.forecasts(feed, [day(62)], None, ["flat"], [1, 2, 3]), feed)
    assert_allclose(made["observed"], [700, np.nan, np.nan])


def test_counts_get_poisson_noise_and_a_level_gets_none():
    counts = bt.weekly_quantiles(Steady(), Series(np.ones(7), 1e6), 2)
    assert_allclose(counts, np.tile(poisson.ppf(bt.QUANTILES, 21), (2, 1)), atol=1.5)
    assert_allclose(bt.weekly_quantiles(Steady(), Series(np.ones(7), 1e6, kind="level"), 2), 21)


def test_a_place_that_skips_reports_may_publish_zero():
    published = np.tile(np.r_[np.zeros(13), 140], 6)
    assert bt.missed_chance(published, np.full(84, 10)) == 0.25  # Half of 6 weeks in 12.
    assert bt.missed_chance(np.zeros(84), np.zeros(84)) == 0
    quantiles = bt.weekly_quantiles(Steady(), Series(np.ones(7), 1e6), 1, missed=0.22)[0]
    assert ((quantiles == 0) == (bt.QUANTILES < 0.22)).all()


def test_scores_match_a_hand_calculation():
    # A point forecast's WIS is its absolute error. Quantiles 100 q against 0 give 2 mean(100 q (1 − q)).
    task = [day(0), "P0", 1, day(7), 0, 2e6]
    made = pd.DataFrame(
        [["flat", *task, *[40] * 23], ["other", *task, *(100 * bt.QUANTILES)]],
        columns=["method", *bt.TASK, "observed", "population", *bt.LEVELS],
    )
    other = bt.summarise(bt.scored(made)).iloc[1]
    assert other["relative_wis"] == pytest.approx(200 * (3.325 + 2 * 0.0099 + 2 * 0.024375) / 23 / 40)
    assert (other["mse"], other["coverage_50"], other["coverage_95"]) == (25**2, 0, 0)


def test_the_default_beats_the_hubs_ensemble_on_every_fourth_origin(data):
    feed = surveillance_of(read_cases(data / "feed-daily-2020-2023.csv.gz"))
    tasks = pd.read_csv(data / "hub-scores-2021.csv")
    for column in ("reference_date", "target_end_date"):
        tasks[column] = pd.to_datetime(tasks[column]).dt.date
    origins = sorted(set(tasks["reference_date"]))[::4]
    made = bt.forecasts(feed, origins, set(tasks["location"]), ["default"], bt.HORIZONS)
    scores = bt.scored(made.merge(tasks, on=bt.TASK))
    assert scores["wis"].mean() < (scores["ensemble_wis"] / scores["population"] * 1e6).mean()
    assert scores["log_wis"].mean() < 0.9 * scores["ensemble_log_wis"].mean()
    assert 0.9 < scores["coverage_95"].mean() < 0.98
