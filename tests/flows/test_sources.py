import pandas as pd
import pytest

from flows import pulling, sources
from flows.settings import load_settings
from tests.made_up import TODAY
from warehouse.publishers import PUBLISHERS

WEEKS = pd.date_range(end=TODAY, periods=30, freq="W-SUN")
ADMISSIONS = "location,truth_date,value\n" + "".join(f"SE,{week:%Y-%m-%d},120\n" for week in WEEKS)
WASTEWATER = "week_end_date,copies_per_day_per_person\n" + "".join(f"{week:%Y-%m-%d},5000\n" for week in WEEKS)


@pytest.fixture
def folder(tmp_path):
    for name, text in (
        ("respicast/latest-hospital_admissions.csv", ADMISSIONS),
        ("phf-science/ww_national.csv", WASTEWATER),
    ):
        (tmp_path / "sources" / name).parent.mkdir(parents=True)
        (tmp_path / "sources" / name).write_text(text)
    return tmp_path / "sources"


def states(user):
    return dict(user.sql("select source, state from sources where state != 'absent'"))


def test_a_named_feed_turns_the_sources_off_unless_they_are_named_too(home, folder, monkeypatch):
    assert sources.chosen(load_settings(), None, None) == "auto"
    assert sources.chosen(load_settings(), None, "feed.csv") == "none"
    home.mkdir()
    (home / "eventrisk.toml").write_text('sources = "../sources"')
    assert sources.chosen(load_settings(), None, "feed.csv") == str(folder)
    assert sources.chosen(load_settings(), "none", None) == "none"


def test_a_wrong_folder_or_name_is_bad_input(user, folder, monkeypatch):
    for wrong, cause in ((folder / "nowhere", "not a folder"), (folder / "respicast", "no publisher's folder")):
        result = user.run("forecast", "SWE", "--feed", user.feed, "--sources", wrong)
        assert (result.code, cause in result.err) == (2, True)
    monkeypatch.setenv("EVENTRISK_SKIP_SOURCES", "rkj")
    assert "rkj, which is unknown" in user.run("sources", "--sources", folder).err


def test_a_broken_source_changes_no_score_and_alerts_once_if_the_calendar_needs_it(
    operator, folder, hooks, monkeypatch
):
    monkeypatch.setenv("EVENTRISK_SOURCES", str(folder))
    operator.plan({"event_id": "a", "location": "SWE", "threshold": 1})
    operator.refresh()
    monkeypatch.setenv("EVENTRISK_NOTIFY", hooks.url("office"))
    before = operator.sql("from latest_scores")

    (folder / "phf-science/ww_national.csv").write_text("<html>")
    operator.refresh()
    assert (states(operator), hooks.received) == ({"phf-science": "failed", "respicast": "ok"}, [])

    admissions = folder / "respicast/latest-hospital_admissions.csv"
    admissions.write_text(ADMISSIONS[:-40])
    operator.refresh()
    assert states(operator)["respicast"] == "truncated"
    admissions.rename(admissions.with_name("renamed.csv"))
    operator.refresh()
    [message] = hooks.bodies("office")
    assert ("RespiCast" in message, "last good copy is in use" in message) == (True, True)
    assert operator.sql("from latest_scores") == before
    assert operator.sql("select count(distinct sources_sha256) from runs") == [(1,)]
    assert "RespiCast" in operator.run("status").out
    assert len(pulling.of_last_run(load_settings()).observations) == 2 * len(WEEKS)

    monkeypatch.setenv("EVENTRISK_SKIP_SOURCES", "respicast")
    operator.refresh()
    assert set(pulling.of_last_run(load_settings()).observations["source"]) == {"phf-science"}
    assert {row["source"]: row["state"] for row in operator.rows("sources")}["respicast"] == "skipped"


def test_check_pulls_a_source_from_its_new_address_and_stores_nothing(user, home, web):
    others = [source for source in PUBLISHERS if source != "respicast"]
    home.mkdir()
    (home / "eventrisk.toml").write_text(
        f'skip_sources = {others}\n[source_addresses]\n"respicast/admissions" = "{web.url}?key=hunter2"'
    )
    web.answers = [(200, {}, ADMISSIONS.encode()), (403, {}, b"")]
    [row] = [row for row in user.rows("sources", "--check", "--as-of", TODAY) if row["state"] != "skipped"]
    assert (row["state"], row["last_date"], row["countries"]) == ("ok", f"{WEEKS[-1]:%Y-%m-%d}", "SWE")
    refused = user.run("sources", "--check")
    assert (refused.code, "answered 403" in refused.err, "hunter2" in str(refused)) == (1, True, False)
    assert not (home / "warehouse.duckdb").exists()


def test_repairs_to_the_feed_are_shown(operator, feed_rows, tmp_path):
    rows = feed_rows.copy()
    spoilt = rows[(rows["code"] == "GBR") & (rows["new_cases"] > 0)].index[30]
    rows.loc[spoilt, "new_cases"] = -7
    rows.to_csv(tmp_path / "negative.csv", index=False)
    operator.refresh(feed=tmp_path / "negative.csv")
    [repair] = operator.sql("select location, series, date, count from repairs where repair = 'negative count'")
    assert repair == ("GBR", "cases", str(rows.loc[spoilt, "date"])[:10], -7)
    assert "from repairs" in operator.ok("sources").err


def test_score_uses_the_signals_setting_before_any_run(user, home):
    home.mkdir()
    (home / "own.csv").write_text("location,parent,date,infections_per_million\nLeeds,GBR,2026-04-26,3\n")
    (home / "eventrisk.toml").write_text('signals = ["own.csv"]')
    calendar = user.write({"event_id": "a", "location": "Leeds"})
    assert user.rows("score", calendar, "--feed", user.feed, "--as-of", TODAY)[0]["evidence"] == "measured"
