"""Every series here is simulated."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from forecasting.forecast import METHODS, PATHS, Series, fit
from forecasting.surveillance import Place

DAYS = 700
NAN = np.nan


def series_of(daily, population, latitude=NAN, kind="cases"):
    return Series(daily, Place("P", "Place", population, latitude=latitude, longitude=0), date(2025, 6, 7), kind)


def wave(phase, size, days=DAYS):
    return size * np.exp(1.5 * np.sin(2 * np.pi * np.arange(days) / 180 + phase))


@pytest.fixture(scope="module")
def library():
    random = np.random.default_rng(0)
    return [
        series_of(random.poisson(wave(random.uniform(0, 7), 10 ** random.uniform(1, 3))) * 1.0, 1e7, 20 + place)
        for place in range(30)
    ]


@pytest.fixture(scope="module")
def default(library):
    return fit("default", library)


AWKWARD = {
    "one day": series_of(np.array([5.0]), 1e6),
    "two days, long ago": series_of(np.r_[NAN, 3, 4, np.full(900, NAN)], 1e6, 40),
    "zeros": series_of(np.zeros(100), 1e4),
    "monthly": series_of(np.where(np.arange(300) % 30, NAN, 40), 1e6, -40),
    "deaths": series_of(wave(0, 0.3), 1e7, 40, "deaths"),
    "level": series_of(wave(0, 900), 1e6, kind="level"),
    "level of zero": series_of(np.zeros(20), 1e6, kind="level"),
    "no population": series_of(wave(0, 50), NAN),
    "everyone at once": series_of(np.r_[np.zeros(50), np.full(7, 100.0)], 1000),
}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("method", [name for name in METHODS if name not in ("paper-weighted", "paper-correlation")])
@pytest.mark.parametrize("places", [0, 1, 12])
def test_any_series_gets_repeatable_paths_whose_start_ignores_the_horizon(method, places, library):
    forecaster = fit(method, library[:places])
    for name, series in AWKWARD.items():
        paths = forecaster.paths(series, 1200)
        assert paths.shape == (PATHS, 1200), name
        assert np.isfinite(paths).all(), name
        assert (paths > 0).all() if method == "default" else (paths >= 0).all(), name
        for days in (1, 100):
            assert_allclose(forecaster.paths(series, days), paths[:, :days], err_msg=name)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_awkward_series_can_be_in_the_library(library):
    series = [*library, *(one for one in AWKWARD.values() if one.kind == "cases")]
    for method in ("default", "paper"):
        assert np.isfinite(fit(method, series).paths(AWKWARD["deaths"], 50)).all()


def test_an_unknown_method_is_refused_with_the_choices():
    with pytest.raises(ValueError, match="paper-weighted"):
        fit("best", [])


def test_a_forecast_does_not_depend_on_those_made_before_it(library, default):
    default.paths(library[1], 300)
    assert_array_equal(default.paths(library[0], 60), fit("default", library).paths(library[0], 60))


@pytest.mark.parametrize("phase", [0, 1.5, 3, 4.5])
def test_the_default_foresees_a_wave_of_a_shape_it_has_seen(default, phase):
    truth = wave(phase, 300, DAYS + 21)
    paths = default.paths(series_of(truth[:DAYS], 1e7, 40), 21)
    assert_allclose(np.median(paths, axis=0), truth[DAYS:], rtol=0.15)


@pytest.mark.parametrize("places", [0, 30])
def test_spread_grows_and_paths_settle_into_the_recent_range(library, places):
    paths = fit("default", library[:places]).paths(series_of(wave(2, 100), 1e7), 1200)
    assert (np.diff(np.log(paths[:, [0, 13, 27, 60, 120, 360]]).std(axis=0)) > 0).all()
    assert 100 / np.e**1.5 < np.median(paths[:, -1]) < 100 * np.e**1.5


def test_a_small_count_is_less_certain_than_a_large_one(default):
    small, large = (np.log(default.paths(series_of(np.full(200, rate), 1e7), 1)).std() for rate in (0.2, 200))
    assert small > 2 * large


def test_no_path_infects_several_percent_a_day_for_weeks(default):
    soaring = series_of(30_000 * 1.1 ** np.arange(-60.0, 0), 1e6, kind="level")
    paths = default.paths(soaring, 400)
    assert np.median(paths[:, 0]) > 15_000  # What was measured is believed at first.
    assert paths[:, 42:].max() < 20_000


def test_no_path_decides_the_mean(library, default):
    for series in (*library[:5], *AWKWARD.values()):
        paths = default.paths(series, 400)
        assert (paths.max(axis=0) / paths.sum(axis=0)).max() < 0.15


def test_the_order_of_paths_means_nothing(library, default):
    logs = np.log(default.paths(library[0], 200)[:, [0, 20, 199]])
    for stride in (1, 37, 99, 151):
        for column in (*logs.T, *np.abs(logs - logs.mean(axis=0)).T):
            assert abs(np.corrcoef(column, np.arange(PATHS) * stride % PATHS)[0, 1]) < 0.2  # 3.2 SD of chance.


def yearly(seed, latitude, swing=1.0, years=4):
    """A level that was at its lowest on the last day, a year ago and so on, if `swing` is positive."""
    days = np.arange(-364 * years, 0)
    noise = np.repeat(np.random.default_rng(seed).normal(0, 0.05, 52 * years), 7)
    return series_of(500 * np.exp(noise - swing * np.cos(2 * np.pi * days / 365.25)), NAN, latitude, "level")


@pytest.mark.parametrize("places", [0, 8])
def test_a_season_returns_year_after_year(places):
    """At four fifths of its strength, which is the most that a season is trusted."""
    paths = fit("default", [yearly(seed, 45 + seed) for seed in range(places)]).paths(yearly(9, 50), 1000)
    days = np.array([90, 182, 365, 547, 730, 912])
    season = -np.cos(2 * np.pi * days / 365.25)
    assert_allclose(np.log(np.median(paths, axis=0)[days] / 500), 0.8 * season, atol=0.2)


@pytest.mark.parametrize(("latitude", "swings"), [(3, True), (-3, False)])
def test_a_newcomer_takes_its_neighbours_season_but_not_across_the_equator(latitude, swings):
    forecaster = fit("default", [yearly(seed, 2 + seed) for seed in range(8)])
    medians = np.median(forecaster.paths(series_of(np.full(70, 500.0), NAN, latitude, "level"), 365), axis=0)
    assert (medians.max() / medians.min() > 4) if swings else (medians.max() / medians.min() < 1.5)


def test_waves_that_keep_no_calendar_give_no_season():
    days = np.arange(4 * 364)
    library = [series_of(500 * np.exp(np.sin(2 * np.pi * days / 243)), NAN, 45 + row, "level") for row in range(8)]
    medians = np.median(fit("default", library).paths(library[0], 730), axis=0)[365:]
    assert medians.max() / medians.min() < 1.3


def test_another_night_without_news_changes_nothing(library, default):
    for nights in (1, 4, 9):
        later = [
            replace(one, daily=np.r_[one.daily, np.full(nights, NAN)], as_of=one.as_of + timedelta(nights))
            for one in library
        ]
        assert_array_equal(fit("default", later).paths(later[0], 200), default.paths(library[0], 200))


def test_intervals_follow_the_past_errors():
    """A random walk's log has an SD of its step times the root of the weeks ahead. Errors are stretched a fifth."""
    for step in (0.05, 0.2):
        walks = np.random.default_rng(0).normal(0, step, (30, 50)).cumsum(axis=1)
        library = [series_of(np.repeat(500 * np.exp(walk), 7), NAN, kind="level") for walk in walks]
        forecaster = fit("default", library)
        sds = [np.log(forecaster.paths(one, 28)[:, 21:].sum(axis=1)).std() for one in library[:10]]
        assert 1 < np.mean(sds) / (step * 2) < 1.4


def paper_by_loops(library, target, method):
    """Algorithm 1 of Donnat et al., written out."""

    def smooth(series):
        return np.convolve(series.daily, np.ones(7) / 7, "valid") / series.place.population * 1e6

    weights = np.array([1 / (28 - day) if "weighted" in method else 1 for day in range(28)])
    latest, found = smooth(target)[-28:], []
    for values in map(smooth, library):
        for end in range(len(values) - 28, 27, -14):
            window = values[end - 28 : end]
            if "correlation" in method:
                (one, both), (_, other) = np.cov(window, latest, aweights=weights)
                distance = 1 - both / np.sqrt(one * other)
            else:
                distance = np.sum(weights * (window - latest) ** 2)
            found.append((distance, np.maximum(values[end : end + 28] - window[-1] + latest[-1], 0)))
    found.sort(key=lambda pair: pair[0])
    return np.array([course for _, course in found[:100]]) * target.place.population / 1e6


@pytest.mark.parametrize("method", [name for name in METHODS if name.startswith("paper")])
def test_the_papers_paths_are_the_hundred_nearest_continuations(library, method):
    target = series_of(wave(1, 40), 3e6)
    paths, expected = fit(method, library).paths(target, 25), paper_by_loops(library, target, method)
    # Each 7-day mean is dated by its middle day.
    apart = np.abs(paths[:, None] - expected[:, 3:]).max(axis=2)
    assert apart.min(axis=0).max() < 1e-6
    assert apart.min(axis=1).max() < 1e-6


def test_flat_repeats_the_last_week_give_or_take_past_changes():
    paths = fit("flat", []).paths(series_of(np.repeat([100.0, 110, 100, 110, 100], 7), 1e6), 28)
    assert_allclose(np.median(paths, axis=0), 100)
    assert_allclose([paths[:, 0].min(), paths[:, 0].max()], [90, 110])


def test_exponential_growth_continues_a_doubling():
    truth = 1000 * 2 ** (np.arange(42) / 14)
    paths = fit("exponential", []).paths(series_of(truth[:28], 1e8), 14)
    assert_allclose(np.median(paths, axis=0), truth[28:], rtol=0.01)


@pytest.mark.parametrize("jump", [0.1, 10])
def test_a_week_unlike_any_in_the_library_is_not_extrapolated_wildly(jump):
    calm = [series_of(1000 * wave(phase, 1) ** 0.02, 1e8) for phase in range(8)]
    paths = fit("default", calm).paths(series_of(np.r_[np.full(200, 1000), np.full(7, 1000 * jump)], 1e8), 28)
    assert 1 / 3 < np.median(paths[:, -1]) / (1000 * jump) < 3
