import io
import sys

import pytest

from flows.settings import Settings, load_settings
from reports.decisions import default_threshold_note
from risk.scoring import Scorer
from risk.thresholds import Threshold
from tests.made_up import TODAY, calendar, outlook


def test_init_follows_the_calendar_tests_the_destination_and_never_overwrites(user, home, hooks, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    name = user.write({"event_id": "a"}, name='Zürich "A" \\ season.csv', date="03/04/2031").name
    user.ok("init", name, "--notify", hooks.url("office"), "--date-order", "dmy")
    settings, written = load_settings(), (home / "eventrisk.toml").read_bytes()
    assert (settings.calendar.get_secret_value(), settings.calendar_options.date_order) == (str(tmp_path / name), "dmy")
    assert (settings.risk_policy().threshold, settings.alert_within_days) == (Threshold("attendee_risk", 0.01), 60)
    assert (user.sql("select date, followed from store.calendar"), len(hooks.received)) == ([("2031-04-03", True)], 1)
    assert (home / "eventrisk.toml").stat().st_mode & 0o077 == 0
    assert user.run("init", "--policy", "cautious").code == 2
    assert (home / "eventrisk.toml").read_bytes() == written


def test_a_failed_init_leaves_nothing_in_the_way_of_the_next(user, home, hooks):
    good, bad = user.write({"event_id": "a"}), user.write({"event_id": "a", "attendance": "many"}, name="bad.csv")
    hooks.down = {"office"}
    attempts = [
        [bad],
        [good, "--policy", "lax"],
        [good, "--notify", "nonsense"],
        [good, "--notify", hooks.url("office")],
    ]
    assert [user.run("init", *arguments).code for arguments in attempts] == [2, 2, 2, 1]
    assert not (home / "eventrisk.toml").exists()
    assert user.sql("from events") == []


def test_init_asks_only_in_a_terminal(user, monkeypatch, tmp_path):
    typed = io.StringIO(f"{user.write({'event_id': 'a'})}\nlax\nOutbreak\n\n")
    monkeypatch.setattr(sys, "stdin", typed)
    user.ok("init", "--home", tmp_path / "script")
    assert (typed.tell(), load_settings(tmp_path / "script").policy) == (0, "standard")
    typed.isatty = lambda: True
    user.ok("init")
    assert (load_settings().policy, user.sql("select event_id from events")) == ("outbreak", [("a",)])


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, ("attendee_risk", 0.001)),
        ({"policy": "standard"}, ("attendee_risk", 0.01)),
        ({"policy": "outbreak", "threshold": 0.3}, ("outbreak_probability", 0.3)),
        ({"threshold": 0.3, "portfolios": {"tour": {"policy": "outbreak"}}}, ("outbreak_probability", 0.05)),
        ({"policy": "outbreak", "portfolios": {"tour": {"threshold": 0.3}}}, ("outbreak_probability", 0.3)),
        ({"policy": "standard", "portfolios": {"tour": {"rule_out": "masks"}}}, ("attendee_risk", 0.01)),
    ],
)
def test_the_nearest_policy_or_threshold_wins(settings, expected):
    limits = Settings(**settings).risk_policy().thresholds(calendar(portfolio="Tour"))
    assert (limits["threshold_metric"].item(), limits["threshold"].item()) == expected


def test_only_a_threshold_that_nobody_chose_is_remarked_on():
    scores = Scorer(TODAY, {"GBR": outlook(20_000)}).score(calendar({}, {}, {"infections_per_million": 1}))
    assert "2 of 3 events over. Run `eventrisk thresholds`" in default_threshold_note(Settings().risk_policy(), scores)
    assert default_threshold_note(Settings().risk_policy(), scores[1:]) == ""
    assert default_threshold_note(Settings(policy="cautious").risk_policy(), scores) == ""
