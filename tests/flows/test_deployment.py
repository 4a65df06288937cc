import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from datetime import date, timedelta
from pathlib import Path

import pytest
import requests
from prefect import get_client

from flows.hosting.server import use_configured_server
from tests.made_up import varied_events

BIN = Path(sys.executable).parent
ROOT = Path(__file__).resolve().parents[2]
SOON = date.today() + timedelta(30)


@contextmanager
def running(*command, **options):
    with subprocess.Popen([BIN / command[0], *map(str, command[1:])], text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def apart_from_prefect(folder):
    own = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    return own | {"PREFECT_HOME": str(folder / "their-prefect")}


def eventually(check, seconds=180):
    deadline = time.monotonic() + seconds
    while not (found := check()):
        assert time.monotonic() < deadline
        time.sleep(1)
    return found


def test_serve_makes_up_a_missed_night_stops_a_hung_run_and_ends_cleanly(
    operator, feed, home, hooks, free_port, tmp_path
):
    operator.plan({"event_id": "a", "date": SOON, "threshold": 1})
    operator.refresh(date.today() - timedelta(2))
    operator.plan({"event_id": "a", "date": SOON, "threshold": 1e-9})
    for package in ("flows", "reports"):
        (tmp_path / package).mkdir()
        (tmp_path / package / "__init__.py").touch()
    theirs = tmp_path / "theirs.db"
    (tmp_path / "prefect.toml").write_text(f'[server.database]\nconnection_url = "sqlite+aiosqlite:///{theirs}"')
    port, pipes = free_port(), {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    env = apart_from_prefect(tmp_path) | {"EVENTRISK_FEED": str(feed), "EVENTRISK_NOTIFY": hooks.url("office")}
    command = "eventrisk", "serve", "--cron", "* * * * * */10", "--port", port
    with running(*command, env=env, cwd=tmp_path, **pipes) as serve:
        address = f"http://127.0.0.1:{port}"
        assert address in serve.stdout.readline()
        assert "<html" in requests.get(address).text

        def ask(path, **filters):
            return requests.post(f"{address}/api/{path}/filter", json=filters).json()

        def runs(*states):
            return eventually(lambda: ask("flow_runs", flow_runs={"state": {"type": {"any_": states}}}))

        runs("RUNNING", "COMPLETED")
        (home / "eventrisk.toml").write_text("run_limit_minutes = 0.001")
        runs("COMPLETED")
        assert operator.sql("select event_id, status, as_of from latest_scores") == [("a", "over", str(date.today()))]
        assert "over: 1" in ask("artifacts")[0]["data"]
        eventually(lambda: ask("events", filter={"event": {"name": ["eventrisk.alert.raised"]}})["events"])
        assert runs("CRASHED")[0]["auto_scheduled"]
        assert "still going after" in hooks.bodies("office")[-1]
        serve.send_signal(signal.SIGTERM)
        said = serve.stdout.read()
        assert ("was missed" in said, "Traceback" in said, serve.wait(60)) == (True, False, 0)
    assert not theirs.exists()
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", port))


def test_the_server_in_the_users_profile_is_used(prefect_api, tmp_path, monkeypatch):
    (tmp_path / "profiles.toml").write_text(f'active = "work"\n[profiles.work]\nPREFECT_API_URL = "{prefect_api}"')
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path))
    monkeypatch.delenv("PREFECT_API_URL")
    use_configured_server()
    assert os.environ["PREFECT_API_URL"] == prefect_api


def test_secrets_reach_no_output_file_or_prefect_record(hosted, hooks, web, feed, home, monkeypatch):
    hosted.plan({"event_id": "a"})
    private = f"http://user:hun#ter2@{web.address}/private-hunter2/hunter2.ics?key=hunter2"
    monkeypatch.setenv("EVENTRISK_NOTIFY", f"json://user:hunter2@{hooks.address}/down nonsense://hunter2")
    for setting in ("CALENDAR", "SIGNALS", "HEARTBEAT"):
        monkeypatch.setenv(f"EVENTRISK_{setting}", private)
    refusal = 403, {}, b""  # A run asks for the feed, the signals and the calendar. Only the second gets its feed.
    hooks.down, web.answers = {"down"}, [*[refusal] * 3, (200, {}, feed.read_bytes()), refusal]
    said = [hosted.run("refresh", "--feed", private, "--as-of", "2026-04-27") for _ in range(2)]
    assert [(result.code, "answered 403" in result.err) for result in said] == [(1, True), (0, True)]
    said += [hosted.run("alerts", "--test"), hosted.run("status")]
    assert "ter2" not in str([*said, *(hosted.sql(f"from {table}") for table in ("runs", "alerts", "store.feeds"))])
    files = [
        path for folder in (home, Path(os.environ["PREFECT_HOME"])) for path in folder.rglob("*") if path.is_file()
    ]
    assert {"prefect.db", "report.html"} < {path.name for path in files}
    assert not [path for path in files if re.search(b"hun#?ter2", path.read_bytes())]


def test_the_prefect_yaml_deployment_runs_on_a_worker(hosted, prefect_api, feed, monkeypatch, tmp_path):
    hosted.plan({"event_id": "a", "date": SOON})
    monkeypatch.setenv("EVENTRISK_FEED", str(feed))
    monkeypatch.setenv("PREFECT_WORKER_QUERY_SECONDS", "1")
    worker = "prefect", "worker", "start", "--pool", "eventrisk", "--type", "process", "--install-policy", "never"
    with running(*worker, cwd=tmp_path):
        eventually(lambda: requests.get(f"{prefect_api}/work_pools/eventrisk").json().get("base_job_template"))
        deploy = "--no-prompt", "deploy", "--prefect-file", ROOT / "deployments/prefect.yaml", "--all"
        subprocess.run([BIN / "prefect", *deploy], cwd=tmp_path, check=True)
        deployment = requests.get(f"{prefect_api}/deployments/name/eventrisk-nightly/nightly").json()
        with get_client(sync_client=True) as client:  # Unlike a bare request, it waits for a busy database.
            run = client.create_flow_run_from_deployment(deployment["id"])

        def state():
            return requests.get(f"{prefect_api}/flow_runs/{run.id}").json()["state_type"]

        eventually(lambda: state() not in ("SCHEDULED", "PENDING", "RUNNING"))
        assert state() == "COMPLETED"
    assert deployment["schedules"][0]["schedule"]["cron"] == "30 7 * * *"
    assert hosted.sql("select event_id from latest_scores") == [("a",)]


def test_a_dask_cluster_gives_identical_scores(hosted, free_port, tmp_path, monkeypatch):
    from distributed import Client

    from flows.hosting import cluster as batching

    varied_events(400, places=("GBR", "USA", "DEU", "SWE")).to_csv(tmp_path / "many.csv", index=False)
    hosted.ok("events", "import", tmp_path / "many.csv")
    address = f"tcp://127.0.0.1:{(port := free_port())}"
    with ExitStack() as cluster:
        local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
        cluster.enter_context(running("dask", "scheduler", "--port", port, *local))
        for _ in range(2):
            cluster.enter_context(
                running("dask", "worker", address, "--nthreads=1", "--no-nanny", *local, cwd=tmp_path)
            )
        hosted.refresh()
        alone = hosted.sql("from latest_scores")
        monkeypatch.setenv("EVENTRISK_DASK_SCHEDULER", address)
        monkeypatch.setattr(batching, "CLUSTER_BATCH", 70)
        client = cluster.enter_context(Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=60)
        assert "Dask" not in hosted.refresh().err
        done = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert (sum(done.values()), min(done.values()) > 0) == (6, True)
    assert hosted.sql("from latest_scores") == alone
