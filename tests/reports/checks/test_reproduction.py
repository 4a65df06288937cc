import numpy as np
import pandas as pd
import pytest
from scipy.stats import nbinom

from reports.checks import known_events
from reports.checks import reproduction as checks
from reports.checks.follow_up import SIZES, plausible_crowds, predictions
from reports.checks.studies import ALL_TESTED, STUDIES, Study


@pytest.fixture(scope="module")
def table():
    return checks.reproduction().set_index("check")


def test_every_figure_is_near_the_papers_or_says_why_not(table):
    papers = table[~table["source"].str.contains("default model")].dropna(subset="published")
    far = papers[abs(papers["difference"]) > 0.06 * papers["published"]]
    assert [check.split(",")[0] for check in far.index] == [
        "Peak % infectious and admitted",
        "A1 from Tables 1 and 2",
        "A2 from Tables 1 and 2",
        "Reporting bias",
        "Reporting bias",
        "Stochastic mixing",
    ]
    assert (far["note"] != "").all()


@pytest.mark.parametrize(
    ("check", "low", "high"),
    [("% of all infections", 20, 50), ("R in 2026", 0.8, 1.25), ("FFP2", 2, 6), ("Dispersion", 0.1, 0.55)],
)
def test_the_default_model_fits_everyday_life(table, check, low, high):
    ours = table["ours"].filter(like=check)
    assert low <= ours.min() <= ours.max() <= high


def test_a_full_house_has_somewhat_more_co2_than_the_median_visit(table):
    ratios = (table["ours"] / table["published"]).filter(like="CO₂")
    assert 1 < ratios.min() <= ratios.max() < 1.5


def test_a_feed_adds_the_real_events(daily_feed, monkeypatch):
    monkeypatch.setattr(checks, "STUDIES", [study for study in STUDIES if "ITOC" in study.name])
    monkeypatch.setattr(checks, "known_outcomes", known_events._outbreaks)
    table = checks.reproduction(daily_feed).set_index("check")
    assert table["ours"]["% of the UK immune on 2021-03-08"] == pytest.approx(19.3, abs=1)
    assert table["ours"]["2021-01-20 journal mean, paper's model"] == pytest.approx(2.38, rel=0.2)
    assert table["note"]["ITOC club night, Paris, 2021-10-17"].startswith("Inside")
    one_in = int(table["note"]["Skagit choir, 2020-03-10"].split("1 in ")[1].split(".")[0].replace(",", ""))
    assert 20 < one_in < 10_000  # In the tail: neither typical nor impossible.


def test_a_study_of_a_harmless_event_should_find_what_its_controls_did(daily_feed):
    event = {"date": "2021-10-17", "location": "FRA", "attendance": 1000}
    study = Study("Simulated", "", event, ALL_TESTED, (20, 1000), controls=(20_000, 1_000_000))
    crowds = plausible_crowds(daily_feed, [study])
    [prediction] = predictions([study], crowds, np.zeros((len(crowds), len(SIZES))))
    expected = nbinom(25, 25 / (25 + 20))
    assert prediction.mean == pytest.approx(20, rel=0.01)
    assert prediction.log_score == pytest.approx(expected.logpmf(20), abs=0.01)
    assert prediction.interval == tuple(expected.ppf([0.025, 0.975]))


def test_the_studies_counts_are_those_of_the_usable_events(data):
    usable = pd.read_csv(data / "transmission" / "events.csv").query("usable_in_fit == 'yes'")
    theirs = usable[["date", "attendance", "infected", "followed"]].itertuples(index=False, name=None)
    assert sorted((s.event["date"], s.event["attendance"], *s.count) for s in STUDIES) == sorted(theirs)
