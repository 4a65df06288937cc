import numpy as np
import pytest
from numpy.testing import assert_allclose

from forecasting.indicators.cleaning import cleaned, daily_counts, false_starts


def weekly(*lumps, then_days=0):
    """Each week's count on its last day, and zeros between, as OWID writes it."""
    days = np.zeros(7 * len(lumps) + then_days)
    days[6 : 7 * len(lumps) : 7] = lumps
    return days


def week_totals(daily):
    return daily[: len(daily) // 7 * 7].reshape(-1, 7).sum(axis=1)


@pytest.mark.parametrize("reported", [[], [0] * 60, [np.nan] * 60, [0, -5, 0], [np.inf, 0]])
def test_nothing_reported_is_unknown_and_not_zero(reported):
    daily = daily_counts(np.array(reported, float))
    assert len(daily) == len(reported)
    assert np.isnan(daily).all()


def test_ordinary_daily_counts_are_left_alone():
    reported = np.tile([100.0, 120, 130, 125, 110, 60, 50], 6)
    assert_allclose(daily_counts(reported), reported)


def test_a_weekly_lump_is_spread_over_its_week():
    assert_allclose(daily_counts(weekly(70, 140, 210)), np.repeat([10, 20, 30], 7))


def test_the_weekday_of_the_lump_can_change():
    reported = np.r_[weekly(700, 700, 700), np.zeros(8), 900, weekly(700), np.zeros(4), 500, weekly(700)]
    assert_allclose(daily_counts(reported), 100)


def test_monday_covers_the_weekend():
    reported = np.r_[np.tile([100.0, 100, 100, 100, 0, 0, 300], 4)]
    assert_allclose(daily_counts(reported), 100)


def test_a_missed_week_is_filled_only_if_the_next_catches_up():
    assert_allclose(daily_counts(weekly(700, 700, 700, 0, 1400, 700)), 100)
    assert_allclose(week_totals(daily_counts(weekly(700, 700, 700, 0, 700))), [700, 700, 700, np.nan, 700])


@pytest.mark.parametrize("filler", [0, np.nan])
def test_zeros_after_hundreds_a_week_are_silence(filler):
    daily = daily_counts(np.r_[weekly(700, 700, 700, 700), np.full(21, filler)])
    assert_allclose(daily, np.r_[np.full(28, 100), np.full(21, np.nan)])


def test_zeros_between_rare_deaths_are_believed():
    assert_allclose(week_totals(daily_counts(weekly(1, 0, 0, 1, 0, 1, 0, 0))).sum(), 3)


def test_months_of_zeros_are_silence_even_after_rare_deaths():
    assert np.isnan(daily_counts(weekly(1, 0, 1, then_days=120))[21:]).all()


def test_blanks_are_never_read_as_zero():
    assert np.isnan(daily_counts(np.r_[weekly(1, 1, 1), np.full(14, np.nan)])[21:]).all()


@pytest.mark.parametrize("stub", [[200], [3], [3, 1, 2]])
def test_a_series_that_breaks_off_ends_at_its_last_full_report(stub):
    daily = daily_counts(weekly(700, 700, 700, 700, *stub, then_days=28))
    assert_allclose(daily[:28], 100)
    assert np.isnan(daily[28:]).all()


def test_a_backlog_is_moved_to_earlier_days():
    reported = np.full(200, 100.0)
    reported[150] += 9100  # 100 for each of 91 days.
    assert_allclose(daily_counts(reported), np.r_[np.full(60, 100), np.full(91, 200), np.full(49, 100)])


def test_a_wave_is_not_a_backlog():
    reported = 100 * 2 ** (np.arange(40) / 2)
    assert_allclose(daily_counts(reported), reported)


def test_a_correction_undoes_the_report_that_it_corrects():
    reported = np.full(40, 100.0)
    reported[[20, 23]] = 5100, -5000
    assert_allclose(daily_counts(reported), np.where(np.arange(40) == 23, np.nan, 100))


def test_a_correction_of_older_history_costs_only_its_own_day():
    reported = np.full(40, 100.0)
    reported[37] = -90_000
    assert_allclose(daily_counts(reported), np.where(np.arange(40) == 37, np.nan, 100))


def test_each_repair_is_named_on_its_day():
    reported = np.r_[np.full(200, 100.0), 20, np.zeros(14)]
    reported[[50, 150]] = -5, 9000
    assert cleaned(reported)[1] == {50: "negative count", 150: "backlog", 200: "incomplete last report"}


def test_a_steady_fall_is_believed():
    lumps = 10_000 * 0.8 ** np.arange(8)
    assert_allclose(week_totals(daily_counts(weekly(*lumps))), lumps)


def test_any_input_gives_counts_or_unknowns_and_is_not_changed():
    random = np.random.default_rng(1)
    for _ in range(600):
        days = random.integers(1, 200)
        reported = np.round(random.lognormal(random.uniform(-1, 8), random.uniform(0, 3), days))
        for value, most in ((0, 1), (np.nan, 0.5), (-random.integers(1, 500), 0.05)):
            reported[random.random(days) < random.uniform(0, most)] = value
        before = reported.copy()
        daily = daily_counts(reported)
        assert_allclose(reported, before)
        assert len(daily) == days
        assert (np.isnan(daily) | ((daily >= 0) & np.isfinite(daily))).all()
        assert np.nansum(daily) <= reported[reported > 0].sum() + 1e-6


def test_deaths_that_the_real_feed_writes_as_zeros_are_unknown(weekly_feed):
    assert np.isnan(daily_counts(weekly_feed.deaths[weekly_feed.rows["GBR"]])[-700:]).all()


@pytest.mark.parametrize(
    ("first_spell", "silent_weeks", "second_spell", "dropped"),
    [(9, 14, 0, 9), (9, 14, 3, 9), (9, 12, 0, 0), (13, 14, 3, 0), (0, 0, 0, 0)],
)
def test_only_a_short_spell_of_reports_that_has_ended_is_a_false_start(
    first_spell, silent_weeks, second_spell, dropped
):
    length = first_spell + silent_weeks + second_spell
    weeks = np.datetime64("2024-01-07") + 7 * np.r_[:first_spell, length - second_spell : length].astype(int)
    found = false_starts(weeks, np.full(len(weeks), 4.0), np.datetime64("2024-01-07") + 7 * (length - 1))
    assert found.tolist() == [True] * dropped + [False] * (len(weeks) - dropped)
