import json
import os
import socket
import threading
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pandas as pd
import pytest

from eventrisk import cli
from eventrisk.simulation import simulate
from flows.hosting.server import QUIET
from flows.inputs import Inputs
from tests.made_up import TODAY
from tests.unhosted import without_prefect
from warehouse.feeds import read_cases, surveillance_of

SHARED = Path(__file__).resolve().parents[2] / "shared"

os.environ.update(QUIET)
for name in [name for name in os.environ if name.startswith(("EVENTRISK_", "PREFECT_API_"))]:
    del os.environ[name]


def shared_folder(name):
    if not (SHARED / name).is_dir():
        pytest.skip(f"needs the real files in ../shared/{name}")
    return SHARED / name


@pytest.fixture(scope="session")
def data():
    return shared_folder("data")


@pytest.fixture(scope="session")
def calendars():
    return shared_folder("calendars")


@pytest.fixture(scope="session")
def weekly_feed(data):
    return surveillance_of(read_cases(data / "feed-2026-04.csv.gz"))


@pytest.fixture(scope="session")
def daily_feed(data):
    return surveillance_of(read_cases(data / "feed-daily-2020-2023.csv.gz"))


@pytest.fixture(scope="session")
def feed_rows():
    """Simulated, but without the column that says so, so that a real warehouse takes it."""
    return simulate(TODAY).feed.drop(columns="simulated")


@pytest.fixture(scope="session")
def feed(feed_rows, tmp_path_factory):
    path = tmp_path_factory.mktemp("feed") / "feed.csv"
    feed_rows.to_csv(path, index=False)
    return path


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("EVENTRISK_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture(scope="session", autouse=True)
def estimate_once():
    """Most tests run on the same simulated feed, and estimating it again would take a third of their time."""
    made, estimate = {}, Inputs.situation.func

    def situation(inputs):
        if inputs.fingerprint not in made:
            made[inputs.fingerprint] = estimate(inputs)
        return made[inputs.fingerprint]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Inputs.situation, "func", situation)
        yield


def unused_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@pytest.fixture
def free_port():
    return unused_port


@dataclass
class Result:
    code: int
    out: str
    err: str


class User:
    """Runs commands as the installed one does, but in this process."""

    def __init__(self, capsys, folder, feed):
        self.capsys, self.folder, self.feed = capsys, folder, feed

    def run(self, *arguments):
        self.capsys.readouterr()
        code = cli.run([str(argument) for argument in arguments])
        return Result(code, *self.capsys.readouterr())

    def ok(self, *arguments):
        result = self.run(*arguments)
        assert result.code == 0, result.err
        return result

    def rows(self, *arguments):
        return json.loads(self.ok(*arguments, "--format", "json").out)

    def sql(self, query):
        return [tuple(row.values()) for row in self.rows("sql", query)]

    def write(self, *events, name="calendar.csv", **common):
        plain = {"date": "2026-06-01", "location": "GBR", "attendance": 500, "type": "concert"} | common
        rows = [{"name": f"Event {event['event_id']}"} | plain | event for event in events]
        pd.DataFrame(rows).to_csv(self.folder / name, index=False)
        return self.folder / name

    def plan(self, *events, **common):
        return self.ok("events", "import", self.write(*events, **common))

    def refresh(self, as_of: date | str = TODAY, feed=None):
        return self.ok("refresh", "--feed", feed or self.feed, "--as-of", as_of)


@pytest.fixture
def user(capsys, tmp_path, feed):
    return User(capsys, tmp_path, feed)


@pytest.fixture
def operator(user, monkeypatch):
    """A user who can also run the flow. Its code is the real one, but Prefect's server is left out."""
    without_prefect(monkeypatch.setattr)
    return user


@contextmanager
def http_server(handle):
    class Handler(BaseHTTPRequestHandler):
        do_GET = do_POST = handle

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield f"127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture
def web():
    """Serves `answers` in turn, the last for ever. Each is (status, headers, body)."""

    class Web:
        def __init__(self):
            self.answers, self.requests = [], []

    site = Web()

    def handle(request):
        site.requests.append(request.headers)
        status, headers, body = site.answers[min(len(site.requests), len(site.answers)) - 1]
        request.send_response(status)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            request.send_header(name, str(value))
        request.end_headers()
        request.wfile.write(body)

    with http_server(handle) as site.address:
        site.url = f"http://{site.address}/feed.csv"
        yield site


@pytest.fixture
def hooks():
    """Webhooks by name. One whose name is in `down` answers 500."""

    class Hooks:
        def __init__(self):
            self.received, self.down = [], set()

        def url(self, name):
            return f"json://{self.address}/{name}"

        def bodies(self, name):
            return [f"{sent['title']}\n{sent['message']}" for path, sent in self.received if path == name]

    box = Hooks()

    def handle(request):
        name, body = request.path.strip("/"), request.rfile.read(int(request.headers["Content-Length"]))
        if name not in box.down:
            box.received.append((name, json.loads(body)))
        request.send_response(500 if name in box.down else 200)
        request.end_headers()

    with http_server(handle) as box.address:
        yield box
