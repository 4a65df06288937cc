"""From indicators to an outlook. The data is simulated unless a test asks for the real files."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from eventrisk.simulation import simulate
from forecasting.estimate.worth import age_ifr
from forecasting.indicators import from_agencies, from_signals
from forecasting.indicators.kinds import Indicator
from forecasting.indicators.surveys import SURVEYS
from forecasting.paper.infections import ascertainment
from forecasting.situation import Epidemiology, situation_of
from tests.made_up import TODAY
from warehouse.feeds import read_cases, surveillance_of
from warehouse.geography import gazetteer
from warehouse.publishers import read_folder

TRUTH = simulate(TODAY).infections_per_million


@pytest.fixture(scope="module")
def simulated(feed):
    return surveillance_of(read_cases(feed))


@pytest.fixture(scope="module")
def plain(simulated):
    return situation(simulated)


def situation(feed, *others, day=TODAY, signals=None, model=None):
    own = [] if signals is None else from_signals(signals, day)
    return situation_of(feed, day, [*others, *own], gazetteer(feed, signals), model)


def today(known, code):
    return known.outlook(code, 1).table().iloc[0]


def level(known, code):
    return today(known, code)["infections_per_million"]


def signal(kind, value, code="GBR", ends=TODAY, days=60, population=np.nan, parent=None):
    facts = {"location": code, "parent": parent, "population": population, "kind": kind, "value": float(value)}
    return pd.DataFrame({"date": pd.date_range(end=ends, periods=days), **facts})


def wastewater(code, location=None, times=1.0, kind="wastewater"):
    """Weekly, eight days behind the truth, with 10% noise."""
    truth = TRUTH[code][::-7][::-1][:-1]
    values = truth.to_numpy() * np.random.default_rng(0).lognormal(0, 0.1, len(truth)) * times
    dates = truth.index.to_numpy("datetime64[D]") + 8
    return Indicator(location or code, "agency", kind, kind, dates, values, np.full(len(truth), np.nan))


def tracking(known, code):
    history = known.outlook(code, 1).history[-365:]
    return np.corrcoef(np.log(history), np.log(TRUTH[code][-29 - 365 : -29]))[0, 1]


def test_the_papers_ascertainment_is_cases_times_ifr_over_deaths():
    assert age_ifr(40) == pytest.approx(0.00915, abs=1e-5)
    cases = np.r_[np.full(79, 1000.0), np.full(21, 9e9)]  # The last three weeks have no deaths to match yet.
    assert ascertainment(cases, np.full(100, 30.0), 40) == pytest.approx(1000 * 0.00915 / 30, rel=1e-3)
    assert ascertainment(cases, np.full(100, 1.0), 40) == 1


def test_evidence_follows_what_is_still_reported(plain):
    grades = [plain.outlook(code, 1).evidence for code in ("GBR", "ESP", "USA", "US-MA", "DEU", "JPN", "ATA")]
    assert grades == ["reported", "partial", "partial", "partial", "borrowed", "borrowed", "borrowed"]


def test_the_interval_covers_the_truth(plain):
    rows = pd.DataFrame([today(plain, code) for code in TRUTH], TRUTH.columns)
    assert TRUTH.iloc[-1].between(rows["infections_per_million_p025"], rows["infections_per_million_p975"]).sum() >= 11


def test_a_silent_place_follows_its_neighbours_less_surely(plain):
    assert tracking(plain, "DEU") > 0.7
    widths = [np.log(plain.outlook(code, 1).incidence[:, 0]).std() for code in ("GBR", "DEU", "JPN")]
    assert widths == sorted(widths)


def test_an_indicator_gives_a_place_its_own_waves_and_is_named(simulated):
    known = situation(simulated, wastewater("JPN"))
    assert tracking(known, "JPN") > 0.97
    row = today(known, "JPN")
    assert (row["evidence"], row["indicators"]) == ("measured", f"wastewater (agency, to {TODAY - timedelta(6)})")


def test_a_region_follows_its_country_but_for_a_wave_of_its_own(simulated):
    nation = wastewater("USA", times=1e-5, kind="visit_share")
    wave = np.r_[np.ones(len(nation.values) - 10), np.geomspace(1, 3, 8), 3, 3]
    known = situation(simulated, nation, replace(nation, location="US-MA", values=nation.values * wave))
    assert level(known, "US-TX") == pytest.approx(level(known, "USA"), rel=0.15)
    assert 2 < level(known, "US-MA") / level(known, "USA") < 4.5


@pytest.mark.parametrize(("weeks", "times", "most"), [(1, 0.2, 1.3), (1, 10, 1.3), (10, 0.01, 1.5), (1000, 100, 1.001)])
def test_a_change_of_units_is_no_wave(simulated, weeks, times, most):
    sound = wastewater("JPN")
    sound = sound.only(sound.dates <= np.datetime64(TODAY))
    values = sound.values * np.where(np.arange(len(sound.values))[::-1] < weeks, times, 1)
    before, after = (level(situation(simulated, one), "JPN") for one in (sound, replace(sound, values=values)))
    assert 1 / most < after / before < most


def test_reports_that_dwindle_are_no_fall(simulated):
    fading = np.ones(simulated.cases.shape)
    fading[simulated.rows["ITA"], -90:] = np.geomspace(1, 1 / 30, 90)
    faded = replace(simulated, cases=np.round(simulated.cases * fading), deaths=np.round(simulated.deaths * fading))
    before, after = (level(situation(feed, wastewater("ITA")), "ITA") for feed in (simulated, faded))
    assert after > before / 1.5


@pytest.mark.parametrize("series", ["cases", "deaths"])
def test_a_series_that_turns_to_zeros_makes_no_jump(simulated, plain, series):
    counts = getattr(simulated, series).copy()
    counts[simulated.rows["GBR"], -150:] = 0
    known = situation(replace(simulated, **{series: counts}))
    assert today(known, "GBR")["evidence"] == "partial"
    assert 0.5 < level(known, "GBR") / level(plain, "GBR") < 2


def test_asking_for_more_days_changes_no_earlier_day(plain):
    short, long = plain.outlook("GBR", 10), plain.outlook("GBR", 500)
    assert np.allclose(short.incidence, long.incidence[:, :38], rtol=1e-12, atol=0)
    assert np.allclose(short.immunity.share, long.immunity.share[:38], rtol=1e-12, atol=0)


@pytest.mark.parametrize(
    ("kind", "value", "expected"), [("infections_per_million", 40, 40), ("prevalence", 0.0226, 2000)]
)
def test_a_direct_signal_sets_the_level(simulated, kind, value, expected):
    row = today(situation(simulated, signals=signal(kind, value)), "GBR")
    assert row["evidence"] == "measured"
    assert row["infections_per_million"] == pytest.approx(expected, rel=0.25)


def test_a_signal_changes_no_other_country(simulated, plain):
    known = situation(simulated, signals=signal("infections_per_million", 40))
    assert level(known, "FRA") == pytest.approx(level(plain, "FRA"), rel=1e-9)


def test_a_citys_cases_take_its_countrys_under_reporting(simulated, plain):
    own = 4 * level(plain, "GBR") * today(plain, "GBR")["ascertainment"]
    known = situation(simulated, signals=signal("cases", own, "leeds", days=21, population=1e6, parent="GBR"))
    assert 2 < level(known, "leeds") / level(plain, "GBR") < 6


def test_a_stale_signal_gives_way_to_the_country(simulated):
    stale = signal("infections_per_million", 1, "leeds", TODAY - timedelta(91), parent="GBR")
    known = situation(simulated, signals=stale)
    city = today(known, "leeds")
    assert (city["evidence"], "No recent signal" in city["note"]) == ("reported", True)
    assert city["infections_per_million"] == pytest.approx(level(known, "GBR"), rel=0.15)


def test_one_empty_sample_does_not_clear_the_year_ahead(simulated, plain):
    known = situation(simulated, signals=signal("prevalence", 0, "DEU", days=1))
    without, given = (one.outlook("DEU", 366).incidence for one in (plain, known))
    assert np.median(given[:, 28]) < np.median(without[:, 28]) / 2
    assert given[:, -1].mean() > without[:, -1].mean() / 4


def test_evidence_that_is_fading_says_so(simulated):
    assert "only partly" in situation(simulated, day=TODAY + timedelta(70)).outlook("GBR", 1).note


@pytest.mark.parametrize("method", ["default", "paper"])
@pytest.mark.parametrize(("kind", "value"), [("wastewater_level", 1e4), ("prevalence", 0), ("cases", 0)])
def test_an_extreme_signal_gives_no_nan(simulated, method, kind, value):
    own = signal(kind, value, ends=TODAY - timedelta(30))
    outlook = situation(simulated, signals=own, model=Epidemiology(method, method, method)).outlook("GBR", 300, True)
    assert np.isfinite([outlook.incidence.sum(), outlook.immunity.share.sum(), outlook.weekly.quantiles.sum()]).all()


def test_rows_after_the_as_of_day_are_not_seen(simulated):
    day, own = TODAY - timedelta(100), wastewater("JPN")
    whole = situation(simulated, own, day=day, signals=signal("infections_per_million", 1))
    cut = situation(simulated.until(day), own.only(own.dates <= np.datetime64(day)), day=day)
    for code in ("GBR", "JPN"):
        assert today(whole, code).equals(today(cut, code))


def test_on_the_real_data_the_estimate_follows_the_agencies(weekly_feed, data):
    day, rows = date(2026, 1, 12), read_folder(data / "sources")
    known = situation(weekly_feed, *from_agencies(rows, day), *SURVEYS, day=day)
    table = pd.DataFrame([today(known, code) for code in ("DEU", "FRA", "ESP", "GBR", "JPN", "US-MA", "US-CA", "NGA")])
    assert table["evidence"].tolist() == ["measured"] * 7 + ["borrowed"]
    assert table["infections_per_million"].between(30, 3000).all()
    own = rows.query("source == 'rki' and indicator == 'wastewater'").set_index("date")["value"]
    estimate = pd.Series(known.outlook("DEU", 1).history, pd.date_range(end=day - timedelta(29), periods=730))
    assert np.log(own).corr(np.log(estimate)) > 0.9


def test_a_feed_that_is_months_old_is_borrowed_and_says_why(simulated):
    row = today(situation(simulated, day=TODAY + timedelta(240)), "SWE")
    assert (row["evidence"], str(TODAY - timedelta(6)) in row["note"]) == ("borrowed", True)
    assert row["infections_per_million_p975"] > 10 * row["infections_per_million_p025"] > 0


def test_an_old_signal_does_not_hide_a_wave_that_came_after_it(daily_feed):
    day = date(2022, 1, 10)  # Australia's cases had risen over 50-fold in six weeks.
    old = signal("infections_per_million", 100, "AUS", day - timedelta(41))
    row = today(situation(daily_feed, day=day, signals=old), "AUS")
    assert (row["evidence"], row["infections_per_million"] > 2000) == ("measured", True)


def test_the_uk_estimate_follows_the_survey_where_the_papers_does_not(weekly_feed, data):
    survey = pd.read_csv(data / "ons-england-prevalence.csv", index_col="date")["prevalence"]
    for day in ("2020-12-21", "2022-07-18"):
        known = situation(weekly_feed, day=date.fromisoformat(day))
        assert 0.5 < today(known, "GBR")["prevalence"] / survey[day] < 2
    paper = replace(known, model=Epidemiology("paper", "paper", "paper"))
    assert today(paper, "GBR")["prevalence"] < survey["2022-07-18"] / 10
