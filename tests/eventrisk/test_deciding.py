import math

import pytest


@pytest.fixture
def scored(operator):
    operator.plan(
        {"event_id": "gig", "volume_m3": 9000, "attendance": 1001}, {"event_id": "hopeless", "threshold": 1e-12}
    )
    operator.refresh()
    return operator


def test_explain_and_advise_agree_with_the_stored_score_and_the_alert(scored):
    [(value, expected)] = scored.sql("select value, expected_infections from latest_scores where event_id = 'gig'")
    lines = {row["item"]: row for row in scored.rows("explain", "gig") if row["section"] != "Most worth measuring"}
    assert (lines["attendee_risk"]["value"], lines["infected in all"]["value"]) == (value, expected)
    assert (lines["volume_m3"]["words"], lines["duration_hours"]["words"]) == ("9,000 (given)", "3 (assumed)")
    assert "1 in " in lines["recently vaccinated"]["words"]
    assert any(row["section"].startswith("Indicators behind") for row in lines.values())
    assert "Nothing is enough" in scored.ok("advise", "hopeless").out

    top = scored.rows("advise", "gig")[1]
    [(message,)] = scored.sql("select message from alerts where event_id = 'gig'")
    assert f"Recommended: {top['item']}," in message
    tried = scored.rows("advise", "gig", *(part for change in top["changes"].split() for part in ("--set", change)))[0]
    assert (tried["value"], tried["status"]) == (top["value"], "ok")
    assert scored.sql("select mask, test from events where event_id = 'gig'") == [(None, None)]

    scored.plan(
        {"event_id": "gig", "volume_m3": 9000, "attendance": 1001} | dict(c.split("=") for c in top["changes"].split())
    )
    assert "changed since the last run" in scored.ok("explain", "gig").err
    scored.refresh()
    assert scored.sql("select value, status from latest_scores where event_id = 'gig'") == [(top["value"], "ok")]
    assert scored.run("advise", "gig", "--set", "mask=fpp2").code == 2


def test_thresholds_and_plan_agree_with_the_stored_scores(scored, monkeypatch):
    [(value,)] = scored.sql("select value from latest_scores where event_id = 'gig'")
    yours, *others = scored.rows("thresholds")
    assert (yours["events_over"],) == scored.sql("select count(*) from latest_scores where status = 'over'")[0]
    risks = scored.sql("select attendee_risk from latest_scores")
    for row in (row for row in others if row["threshold_metric"] == "attendee_risk"):
        assert row["events_over"] == sum(risk > row["threshold"] for (risk,) in risks)

    gig = ("plan", "--location", "GBR", "--attendance", 1001, "--type", "concert", "--set", "volume_m3=9000")
    weeks = {row["date"]: row["value"] for row in scored.rows(*gig)}
    assert (len(weeks), weeks["2026-06-01"]) == (52, pytest.approx(value))
    assert scored.run("plan", "--location", "GBR", "--attendance", 0).code == 2


def test_an_outcome_is_set_against_the_last_prediction_and_outlives_retention(scored, tmp_path, monkeypatch):
    scored.refresh("2026-05-30")
    [(predicted,)] = scored.sql("select expected_infections from latest_scores where event_id = 'gig'")
    (tmp_path / "seen.csv").write_text("event_id,infections,infectors\ngig,18,2\n")
    scored.ok("outcomes", "import", tmp_path / "seen.csv")
    monkeypatch.setenv("EVENTRISK_HISTORY_DAYS", "10")
    scored.refresh("2026-07-01")
    # A concert's infector meets 15 × 3 / 1 people for an hour each, and each infected 9 of them.
    beta = pytest.approx(-math.log(1 - 9 / 45))
    assert scored.sql("select as_of, expected_infections, implied_beta from outcomes") == [
        ("2026-05-30", predicted, beta)
    ]
    assert scored.sql("select distinct as_of from score_history") == [("2026-05-30",)]
    counts = "select (select count(*) from forecasts), (select count(*) from events), (select count(*) from alerts)"
    assert scored.sql(counts) == [(0, 2, 2)]


def test_old_forecasts_are_checked_as_data_arrives(operator, feed_rows):
    operator.plan({"event_id": "a"})
    operator.refresh("2026-01-06")
    assert operator.sql("from forecast_accuracy") == []
    operator.refresh()
    uk = feed_rows[feed_rows["code"] == "GBR"].set_index("date")["new_cases"]
    checks = operator.sql("select weeks_ahead, week_ending, observed from forecast_checks order by 1")
    assert checks[:2] == [
        (1, "2026-01-13", pytest.approx(uk["2026-01-13"])),
        (2, "2026-01-20", pytest.approx(uk["2026-01-20"])),
    ]
    assert operator.sql("select weeks_ahead, forecasts from forecast_accuracy") == [(week, 1) for week in range(1, 9)]


def test_the_last_runs_outlooks_are_used_again_until_a_signal_changes_them(scored, home, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.delattr("forecasting.situation.Situation.outlook")
        kept = scored.rows("explain", "gig")
    (tmp_path / "s.csv").write_text("location,date,infections_per_million\nGBR,2026-04-26,20000\n")
    scored.ok("signals", "import", tmp_path / "s.csv")
    assert scored.rows("explain", "gig") != kept
    scored.ok("signals", "remove", "GBR")
    (home / "outlooks.cache").unlink()
    assert scored.rows("explain", "gig") == kept
