import multiprocessing
import os
import shutil
import signal
import subprocess
import threading
import time

import duckdb
import pytest

from flows import steps
from tests import mishaps
from tests.made_up import TODAY
from warehouse.database import Warehouse


@pytest.fixture
def running(operator, hooks, monkeypatch):
    """After one good night, on which nothing was over."""
    monkeypatch.setenv("EVENTRISK_NOTIFY", hooks.url("office"))
    operator.plan({"event_id": "a", "threshold": 1}, {"event_id": "b", "threshold": 1, "location": "USA"})
    operator.refresh()
    return operator


def test_a_bad_feed_is_refused_and_the_last_good_copy_scores(
    running, feed_rows, feed, web, hooks, tmp_path, monkeypatch
):
    monkeypatch.setenv("EVENTRISK_DOWNLOAD_RETRIES", "0")
    before = running.sql("from latest_scores")
    cut = feed_rows[feed_rows["country"] < "United States"].sort_values(["country", "date"])
    for answer, cause in (
        ((500, {}, b""), "answered 500"),
        ((200, {}, b"<html>Maintenance</html>"), "HTML page"),
        ((200, {}, feed_rows[feed_rows["date"] > "2025-06-01"].to_csv(index=False).encode()), "of its history"),
        ((200, {}, cut.to_csv(index=False).encode()), "ends before United States"),
    ):
        web.answers = [answer]
        warning = running.refresh(feed=web.url).err
        assert cause in warning
        assert "last good copy" in warning
        assert running.sql("from latest_scores") == before
    assert len(hooks.received) == running.run("status").code == 1
    running.refresh()
    assert running.run("status").code == 0
    running.refresh(feed=web.url)
    assert len(hooks.received) == 2


def test_a_failed_run_notifies_once_and_is_unhealthy(operator, hooks, tmp_path, monkeypatch):
    monkeypatch.setenv("EVENTRISK_NOTIFY", hooks.url("office"))
    for _ in range(2):
        assert operator.run("refresh", "--feed", tmp_path / "absent.csv", "--as-of", TODAY).code == 2
    [message] = hooks.bodies("office")
    assert "The run for 2026-04-27 failed" in message
    assert "absent.csv cannot be opened" in message
    assert operator.run("status").code == 1


def test_status_is_unhealthy_when_runs_or_data_stop(running, monkeypatch):
    running.refresh("2026-05-30")
    assert running.rows("status")[0]["data_age_days"] == 39
    with monkeypatch.context() as patch:
        patch.setenv("EVENTRISK_UNHEALTHY_AFTER_HOURS", "1e-9")
        assert "Nothing has run for over" in running.run("status").out
    running.plan({"event_id": "c", "date": "2026-12-01"})
    running.refresh("2026-10-01")
    assert "no report from the last 90 days" in running.run("status").out


def test_one_damaged_event_is_reported_and_the_rest_are_scored(running, home, hooks):
    with duckdb.connect(home / "warehouse.duckdb") as db:
        db.execute("update store.calendar set mask = 'damaged' where event_id = 'a'")
    assert "1 event could not be scored" in running.refresh().err
    assert running.sql("select event_id, status, value is null from latest_scores") == [
        ("a", "unknown", True),
        ("b", "ok", False),
    ]
    assert "Event a" in hooks.bodies("office")[0]


def test_each_run_follows_the_calendar_and_signal_files(running, home, hooks, web, tmp_path):
    web.answers = [(200, {}, b"location,parent,date,infections_per_million\nLeeds,GBR,2026-04-26,3\n")]
    (home / "eventrisk.toml").write_text(f'calendar = "../season.csv"\nsignals = ["{web.url}"]')
    running.write({"event_id": "c", "location": "Leeds"}, {"event_id": "d"}, name="season.csv", threshold=1)
    running.refresh()
    running.write({"event_id": "c", "location": "Leeds"}, name="season.csv", threshold=1)
    running.refresh()
    expected = [("a", "reported"), ("b", "partial"), ("c", "measured")]
    assert running.sql("select event_id, evidence from latest_scores") == expected
    running.write({"event_id": "c", "attendance": "lots"}, name="season.csv")
    running.refresh()
    assert running.sql("select event_id, evidence from latest_scores") == expected
    [message] = hooks.bodies("office")
    assert "Calendar refused" in message
    assert "row 2, attendance" in message


def in_child(target, *arguments):
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["flows.nightly", "tests.mishaps", "apprise", "sklearn.neighbors"])
    child = context.Process(target=target, args=arguments)
    child.start()
    child.join(120)
    return child.exitcode


def survives(running, home, hooks, mishap):
    """Runs a night that owes one alert through `mishap`, checks what is left, and then runs it properly."""
    kept = "select * from events", "select * from score_history where run_id = 1 order by event_id"
    before, hooks.received[:] = [running.sql(query) for query in kept], []
    outcome = mishap()
    assert [running.sql(query) for query in kept] == before
    with duckdb.connect(home / "warehouse.duckdb", read_only=True) as db:
        counts = "select (select count(*) from score_history), (select count(*) from alerts where kind = 'raised')"
        assert db.execute(counts).fetchall() in ([(2, 0)], [(4, 1)])
    running.refresh()
    assert running.sql("select event_id, delivered_at is not null from alerts where kind = 'raised'") == [("a", True)]
    assert sum("Over its threshold" in body for body in hooks.bodies("office")) in (1, 2)
    return outcome


def test_sigkill_throughout_a_run_loses_nothing(running, home, hooks, feed, tmp_path):
    running.plan({"event_id": "a", "threshold": 1e-9})
    shutil.copytree(home, tmp_path / "start")
    for point in mishaps.KILL_POINTS:
        shutil.rmtree(home)
        shutil.copytree(tmp_path / "start", home)
        arguments = mishaps.killed, home, feed, hooks.url("office"), point
        assert survives(running, home, hooks, lambda arguments=arguments: in_child(*arguments)) == -signal.SIGKILL, (
            point
        )


@pytest.mark.parametrize("largest_file", [1000, 2_000_000])
def test_files_that_cannot_grow_lose_nothing(running, home, hooks, feed, largest_file):
    running.plan({"event_id": "a", "threshold": 1e-9})
    assert (
        survives(running, home, hooks, lambda: in_child(mishaps.cramped, home, feed, hooks.url("office"), largest_file))
        == 1
    )
    assert any("failed" in body for body in hooks.bodies("office"))


@pytest.mark.parametrize("spare_bytes", [0, 1_000_000])
def test_a_full_disk_loses_nothing(running, home, hooks, feed, tmp_path, spare_bytes):
    running.plan({"event_id": "a", "threshold": 1e-9})
    shutil.copytree(home, tmp_path / "start")
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=40m", "tmpfs", home], capture_output=True).returncode:
        pytest.skip("needs permission to mount a small file system")

    def with_a_full_disk():
        (home / "filler").write_bytes(bytes(shutil.disk_usage(home).free - spare_bytes))
        result = running.run("refresh", "--feed", feed, "--as-of", TODAY)
        (home / "filler").unlink()
        return result

    try:
        shutil.copytree(tmp_path / "start", home, dirs_exist_ok=True)
        result = survives(running, home, hooks, with_a_full_disk)
    finally:
        subprocess.run(["umount", "--lazy", home], check=True)
    assert "free space" in result.err
    assert any("free space" in body for body in hooks.bodies("office"))


def test_a_typing_error_in_the_settings_is_notified(operator, home, hooks, feed):
    home.mkdir()
    (home / "eventrisk.toml").write_text(f'notify = ["{hooks.url("office")}"]\nthreshold = ')
    assert operator.run("refresh", "--feed", feed).code == 2
    assert "eventrisk.toml cannot be read" in hooks.bodies("office")[0]


@pytest.mark.parametrize("broken", ["snapshot", "report"])
def test_a_fault_in_publishing_holds_up_no_alert_and_is_told_once(running, hooks, monkeypatch, broken):
    def held_open(*_):
        raise PermissionError(13, "Access is denied")  # As Windows answers.

    running.plan({"event_id": "a", "threshold": 1e-9})
    with monkeypatch.context() as patch:
        patch.setattr(*((Warehouse, "_copy_to") if broken == "snapshot" else (steps, "write_page")), held_open)
        for _ in range(2):
            assert "Access is denied" in running.refresh().err
        assert running.sql("select state from runs") == [("completed",), ("degraded",), ("degraded",)]
    crossing, fault = hooks.bodies("office")
    assert ("Event a" in crossing, "could not all be published" in fault) == (True, True)
    running.refresh()
    assert (running.run("status").code, running.sql("from store.faults")) == (0, [])


def test_ctrl_c_during_a_query_is_no_failed_run(operator, feed, hooks, monkeypatch):
    def interrupted_query(*_):
        threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
        duckdb.connect(config={"threads": 1}).execute("select sum(hash(range)) from range(20_000_000_000)")

    monkeypatch.setenv("EVENTRISK_NOTIFY", hooks.url("office"))
    monkeypatch.setattr(steps.Steps, "gather", interrupted_query)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job starts out deaf to it.
    with pytest.raises(SystemExit, match="130"):
        operator.run("refresh", "--feed", feed)
    signal.signal(signal.SIGINT, before)
    assert (operator.sql("from runs"), hooks.received) == ([], [])


def test_ctrl_c_is_not_lost_when_it_lands_in_a_finaliser():
    assert in_child(mishaps.interrupted_in_a_finaliser) == 130


@pytest.mark.parametrize(("hangs", "cause"), [(True, "still going after"), (False, "killed or crashed")])
def test_a_watched_run_that_hangs_or_dies_is_reported(user, home, hooks, hangs, cause):
    assert in_child(mishaps.watched, home, hooks.url("office"), hangs) == -signal.SIGKILL
    deadline = time.monotonic() + 120
    while not hooks.received and time.monotonic() < deadline:
        time.sleep(0.1)
    assert cause in hooks.bodies("office")[0]
    with Warehouse(home).locked():
        pass
    assert user.sql("select state from runs") == [("failed",)]


def test_the_heartbeat_follows_each_run_that_scored_and_no_other(operator, web, tmp_path, monkeypatch):
    monkeypatch.setenv("EVENTRISK_HEARTBEAT", f"{web.url}/hunter2")
    web.answers = [(200, {}, b""), (403, {}, b"")]
    assert operator.run("refresh", "--feed", tmp_path / "absent.csv").code == 2
    operator.refresh()
    assert len(web.requests) == 1
    warning = operator.refresh().err
    assert ("heartbeat was not received" in warning, "hunter2" in warning) == (True, False)
