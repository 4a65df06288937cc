from dataclasses import fields

import pytest

import eventrisk
from flows.pulling import addresses
from flows.settings import load_settings
from flows.settings.model import EraChange
from forecasting.eras import Era
from risk.thresholds import Threshold
from tests.made_up import TODAY, varied_events
from warehouse.errors import InputError


@pytest.fixture
def write(home):
    home.mkdir()
    return (home / "eventrisk.toml").write_text


def test_flags_win_over_variables_and_variables_over_the_file(write, home, monkeypatch):
    assert [address.rsplit("/")[-1] for address in addresses(load_settings(), None, None)] == [
        "compact.csv",
        "vaccinations_global.csv",
    ]
    write('feed = "file.csv"\nvaccinations = "doses.csv"')
    assert addresses(load_settings(), None, None) == (str(home / "file.csv"), str(home / "doses.csv"))
    monkeypatch.setenv("EVENTRISK_FEED", "variable.csv")
    assert addresses(load_settings(), None, None)[0] == "variable.csv"
    assert addresses(load_settings(), "flag.csv", None) == ("flag.csv", None)


def test_a_portfolio_inherits_the_global_metric(write):
    write('threshold_metric = "event_r"\nthreshold = 5\n[portfolios.a]\nthreshold = 9\n[portfolios.b]\nnotify = []')
    assert load_settings().risk_policy().portfolios == {"a": Threshold("event_r", 9), "b": Threshold("event_r", 5)}


def test_a_new_variant_changes_the_scores_from_its_start(write, feed):
    events = varied_events(2).assign(
        date=["2026-05-01", "2026-12-01"], infections_per_million=1, immune_share=0, attendance=20_000
    )  # Twice the dose infects a little under twice as many, since some are already sure to be infected.
    before = eventrisk.score(events, feed=feed, as_of=TODAY)["expected_infections"]
    write('[[eras]]\nname = "next"\nstart = 2026-06-01\nvariant_factor = 6')
    after = eventrisk.score(events, feed=feed, as_of=TODAY)["expected_infections"]
    earlier, later = after / before
    assert earlier == pytest.approx(1)
    assert 1.8 < later <= 2
    assert list(EraChange.model_fields) == [field.name for field in fields(Era)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("treshold = 1", "Did you mean threshold?"),
        ("threshold = -1", "threshold: Input should be greater"),
        ('threshold_metric = "event_r"', "needs a threshold of its own"),
        ('[portfolios.a]\nnotfy = "json://hunter2"', "portfolios.a.notfy"),
        ('[[eras]]\nname = "next"', "needs a start date"),
        ("threshold = ", "cannot be read"),
    ],
)
def test_a_wrong_setting_is_named_without_its_value(write, text, message):
    write(text)
    with pytest.raises(InputError, match=message) as caught:
        load_settings().epidemiology()
    assert "hunter2" not in str(caught.value)
