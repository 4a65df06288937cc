import os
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


def eventually(check, seconds=180):
    deadline = time.monotonic() + seconds
    while not (found := check()):
        assert time.monotonic() < deadline
        time.sleep(0.5)
    return found


def test_serve_fires_on_its_cron_scores_and_stops_cleanly(user, feed, free_port, tmp_path):
    user.plan({"event_id": "a", "date": SOON})
    port, pipes = free_port(), {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    env = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")} | {
        "EVENTRISK_FEED": str(feed)
    }
    with running("eventrisk", "serve", "--cron", "* * * * *", "--port", port, env=env, cwd=tmp_path, **pipes) as serve:
        address = f"http://127.0.0.1:{port}"
        assert address in serve.stdout.readline()
        assert "<html" in requests.get(address).text

        def ask(path, **filters):
            return requests.post(f"{address}/api/{path}/filter", json=filters).json()

        eventually(lambda: ask("flow_runs", flow_runs={"state": {"type": {"any_": ["COMPLETED"]}}}))
        assert user.sql("select event_id, status, as_of from latest_scores") == [("a", "over", str(date.today()))]
        assert "over: 1" in ask("artifacts")[0]["data"]
        [event] = eventually(lambda: ask("events", filter={"event": {"prefix": ["eventrisk."]}})["events"])
        assert event["event"] == "eventrisk.alert.raised"
        serve.send_signal(signal.SIGTERM)
        assert "Traceback" not in serve.communicate(timeout=60)[0]
        assert serve.returncode == 0
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", port))


def test_the_prefect_yaml_deployment_runs_on_a_worker(operator, prefect_api, feed, monkeypatch, tmp_path):
    operator.plan({"event_id": "a", "date": SOON})
    monkeypatch.setenv("EVENTRISK_FEED", str(feed))
    monkeypatch.setenv("PREFECT_WORKER_QUERY_SECONDS", "1")
    worker = "prefect", "worker", "start", "--pool", "eventrisk", "--type", "process", "--install-policy", "never"
    with running(*worker, cwd=tmp_path):
        eventually(lambda: requests.get(f"{prefect_api}/work_pools/eventrisk").json().get("base_job_template"))
        deploy = "--no-prompt", "deploy", "--prefect-file", ROOT / "deployments/prefect.yaml", "--all"
        subprocess.run([BIN / "prefect", *deploy], cwd=tmp_path, check=True)
        deployment = requests.get(f"{prefect_api}/deployments/name/eventrisk-nightly/nightly").json()
        run = requests.post(f"{prefect_api}/deployments/{deployment['id']}/create_flow_run", json={}).json()

        def state():
            return requests.get(f"{prefect_api}/flow_runs/{run['id']}").json()["state_type"]

        eventually(lambda: state() not in ("SCHEDULED", "PENDING", "RUNNING"))
        assert state() == "COMPLETED"
    assert deployment["schedules"][0]["schedule"]["cron"] == "30 7 * * *"
    assert operator.sql("select event_id from latest_scores") == [("a",)]


def test_a_dask_cluster_gives_identical_scores(operator, free_port, tmp_path, monkeypatch):
    from distributed import Client

    from flows.hosting import cluster as batching

    varied_events(400, places=("GBR", "USA", "DEU", "SWE")).to_csv(tmp_path / "many.csv", index=False)
    operator.ok("events", "import", tmp_path / "many.csv")
    address = f"tcp://127.0.0.1:{(port := free_port())}"
    with ExitStack() as cluster:
        local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
        cluster.enter_context(running("dask", "scheduler", "--port", port, *local))
        for _ in range(2):
            cluster.enter_context(
                running("dask", "worker", address, "--nthreads=1", "--no-nanny", *local, cwd=tmp_path)
            )
        operator.refresh()
        alone = operator.sql("from latest_scores")
        monkeypatch.setenv("EVENTRISK_DASK_SCHEDULER", address)
        monkeypatch.setattr(batching, "CLUSTER_BATCH", 70)
        client = cluster.enter_context(Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=60)
        assert "Dask" not in operator.refresh().err
        done = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert (sum(done.values()), min(done.values()) > 0) == (6, True)
    assert operator.sql("from latest_scores") == alone
