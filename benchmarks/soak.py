"""Replays a year of nights on real data with seeded faults, and checks that no alert and no stored row is lost.

Each night runs the flow's own code, without Prefect's server, against files and webhooks served on loopback. The files
are the real ones, for three countries, cut to the rows from 2023 to that week. To save time the forecast is the flat
one, advice has one measure to try, and the report is drawn once a week.
"""

import argparse
import gc
import json
import logging
import multiprocessing
import os
import random
import re
import signal
import tempfile
import time
from collections import Counter
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import lru_cache
from http.server import BaseHTTPRequestHandler
from pathlib import Path

import pandas as pd

from flows import steps
from flows.delivery import Destination
from flows.hosting import launch
from reports.page import write_page
from tests import mishaps
from tests.conftest import http_server
from tests.unhosted import without_prefect
from warehouse.database import Warehouse, records
from warehouse.publishers import PUBLISHERS

FIRST_NIGHT, FIRST_ROW = date(2025, 1, 13), "2023-01-01"
PLACES = {"DEU": "DE", "NZL": "NZ", "CZE": "CZ"}
FILES = {  # By the name that the server gives each.
    "respicast/admissions": "respicast/latest-hospital_admissions.csv",
    "rki/wastewater": "rki/amelag_aggregierte_kurve.tsv",
    "phf-science/nation": "phf-science/ww_national.csv",
}
HOOKS = ("office", "backup")
FILE_FAULTS = ("down", "moved", "web page", "cut", "garbled")
CHANCES = {"file": 0.04, "hook": 0.06, "mended": 0.4, "kill": 0.04, "edit": 0.2, "spoilt calendar": 0.03}  # A night.
KEPT_TABLES = ("runs", "scores", "forecasts")
EVENTS = 8
RULED_OUT = ("ventilation", "filters", "shorter", "masks", "tests", "spacing", "fewer", "date")


@dataclass
class Outside:
    """The publishers and the destinations, as one server."""

    data: Path
    seeded: random.Random
    night: date = FIRST_NIGHT
    broken: dict[str, str] = field(default_factory=dict)
    received: list[tuple[str, str]] = field(default_factory=list)

    def handle(self, request: BaseHTTPRequestHandler) -> None:
        name = request.path.strip("/")
        status, body = (self._post(name, request), b"") if request.command == "POST" else self._get(name)
        request.send_response(status)
        request.end_headers()
        request.wfile.write(body)

    def _post(self, hook: str, request: BaseHTTPRequestHandler) -> int:
        sent = json.loads(request.rfile.read(int(request.headers["Content-Length"])))
        if hook in self.broken:
            return 500
        self.received.append((hook, f"{sent['title']}\n{sent['message']}"))
        return 200

    def _get(self, name: str) -> tuple[int, bytes]:
        body = published(self.data, name, self.night - timedelta(self.night.isoweekday()))
        answers = {
            "down": (503, b""),
            "moved": (404, b""),
            "web page": (200, b"<html>Maintenance</html>"),
            "cut": (200, body[: self.seeded.randrange(len(body))]),
            "garbled": (200, self.seeded.randbytes(5000)),
        }
        return answers.get(self.broken.get(name, ""), (200, body))


@lru_cache
def lines_of(data: Path, name: str) -> list[tuple[str, str]]:
    """Each with its date. The header's is blank."""
    if name == "feed":
        columns = ["country", "code", "continent", "date", "population", "median_age", "new_cases", "new_deaths"]
        rows = pd.read_csv(data / "feed-2026-04.csv.gz", usecols=columns)
        text = rows[rows["code"].isin(PLACES)].to_csv(index=False)
    else:
        text = (data / "sources" / FILES[name]).read_text()
    header, *lines = text.splitlines(keepends=True)
    if name.startswith("respicast"):
        lines = [line for line in lines if line.split(",")[1] in PLACES.values()]
    return [("", header), *((re.findall(r"\d{4}-\d\d-\d\d", line)[0], line) for line in lines)]


@lru_cache(maxsize=8)
def published(data: Path, name: str, day: date) -> bytes:
    return "".join(
        line for dated, line in lines_of(data, name) if not dated or FIRST_ROW <= dated <= day.isoformat()
    ).encode()


def set_up(home: Path, address: str) -> None:
    """Of each publisher only the file in FILES is pulled, and the rest of the publishers are skipped."""
    pulled = dict(name.split("/") for name in FILES)
    addresses = "\n".join(f'"{name}" = "http://{address}/{name}"' for name in FILES)
    (home / "eventrisk.toml").write_text(
        f"""feed = "http://{address}/feed"
        calendar = "calendar.csv"
        notify = {[f"json://{address}/{hook}" for hook in HOOKS]}
        download_retries = 0
        forecast_method = "flat"
        rule_out = {list(RULED_OUT)}
        sources = "auto"
        skip_sources = {[source for source in PUBLISHERS if source not in pulled]}
        [source_addresses]
        {addresses}"""
    )


def prepare_process(log: Path) -> None:
    """Leaves out the files that are not in FILES, and notes which alerts each accepted message stood for."""
    logging.getLogger("eventrisk").disabled = True
    without_prefect()
    for source, publisher in PUBLISHERS.items():
        for name in [name for name in publisher.files if f"{source}/{name}" not in FILES]:
            del publisher.files[name]  # type: ignore[attr-defined]
    send_unlogged = Destination.send

    def send_logged(self: Destination, alerts: list[dict[str, object]]) -> str | None:
        with log.open("a", buffering=1) as file:
            file.write(json.dumps([self.url.rsplit("/", 1)[1], [alert["alert_id"] for alert in alerts]]) + "\n")
        return send_unlogged(self, alerts)

    Destination.send = send_logged  # type: ignore[assignment, method-assign]


def killed_night(home: Path, night: date, point: tuple[str, str]) -> None:
    prepare_process(home / "sent.log")
    mishaps.kill_at(point)
    launch.run_once(home, None, None, night)


def edit_calendar(events: dict[str, dict[str, object]], night: date, seeded: random.Random) -> None:
    """Past events are replaced. Thresholds are drawn around the scores, so that waves and edits both cross them."""
    upcoming = [name for name, event in events.items() if str(event["date"]) >= str(night)]
    if upcoming and seeded.random() < CHANCES["edit"]:
        change = seeded.choice(["threshold", "location", "date"])
        events[seeded.choice(upcoming)][change] = new_event("", night, seeded)[change]
    for _ in range(EVENTS - len(upcoming)):
        name = f"show{len(events):03}"
        events[name] = new_event(name, night, seeded)


def new_event(name: str, night: date, seeded: random.Random) -> dict[str, object]:
    return {
        "event_id": name,
        "name": name,
        "date": night + timedelta(seeded.randint(5, 120)),
        "location": seeded.choice(list(PLACES)),
        "attendance": 1000,
        "type": "concert",
        "threshold_metric": "background_infections",
        "threshold": round(10 ** seeded.uniform(-1.3, 0.5), 3),
    }


def break_and_mend(outside: Outside, faults: Counter[str]) -> None:
    seeded = outside.seeded
    for name in ("feed", *FILES, *HOOKS):
        if name in outside.broken and seeded.random() < CHANCES["mended"]:
            del outside.broken[name]
        elif name not in outside.broken and seeded.random() < CHANCES["hook" if name in HOOKS else "file"]:
            outside.broken[name] = "destination failing" if name in HOOKS else seeded.choice(FILE_FAULTS)
            faults[outside.broken[name]] += 1


def stored_rows(home: Path) -> set[tuple[object, ...]]:
    """What may never go: each run's rows, unchanged, and the keys of the rows that a later run can revise."""
    tables = [f"store.{table}" for table in KEPT_TABLES] + ["(SELECT * EXCLUDE (delivered_at) FROM store.alerts)"]
    queries = [f"SELECT run_id, count(*), sum(hash(t)) FROM {table} t GROUP BY run_id" for table in tables]
    queries += ["SELECT source, location, date FROM store.observations", "SELECT event_id FROM store.calendar"]
    with Warehouse(home).reading() as db:
        return {row for query in queries for row in db.execute(query).fetchall()}


def crossings_missed(home: Path) -> int:
    """Replays the stored scores: an event must be raised on the night that it is first over, and only then."""
    with Warehouse(home).reading() as db:
        scores = records(db, "SELECT run_id, event_id, status FROM score_history ORDER BY run_id")
        alerts = {(a["run_id"], a["event_id"]): a["kind"] for a in records(db, "FROM alerts WHERE kind != 'degraded'")}
    standing, wrong = set(), 0
    for score in scores:
        event, kind = score["event_id"], alerts.get((score["run_id"], score["event_id"]))
        if event in standing:
            owed = "cleared" if score["status"] == "ok" else None
        else:
            owed = "raised" if score["status"] == "over" else None
        wrong += kind != owed
        if kind:
            standing ^= {event}
    return wrong


class Soak:
    def __init__(self, home: Path, data: Path, seed: int) -> None:
        self.home, self.seeded, self.outside = home, random.Random(seed), Outside(data, random.Random(seed + 1))
        self.events: dict[str, dict[str, object]] = {}
        self.faults = Counter[str]()
        self.arrivals, self.may_repeat = Counter[tuple[str, int]](), Counter[tuple[str, int]]()
        self.stored: set[tuple[object, ...]] = set()
        self.rows_lost = 0

    def live_through(self, night: date, is_calm: bool) -> None:
        outside, log = self.outside, self.home / "sent.log"
        outside.night, first_message, point = night, len(outside.received), None
        if is_calm:
            outside.broken.clear()
        else:
            break_and_mend(outside, self.faults)
            if self.seeded.random() < CHANCES["kill"]:
                point = mishaps.KILL_POINTS[self.faults["kill tried"] % len(mishaps.KILL_POINTS)]
        self._write_calendar(night, is_calm, shake_up=bool(point))
        log.write_text("")
        if point:
            self._run_and_kill(night, point)
        else:
            steps.write_page = write_page if night.isoweekday() == 1 else lambda *_: None  # type: ignore[attr-defined]
            launch.run_once(self.home, None, None, night)
        sent = dict(map(json.loads, log.read_text().splitlines()))
        tonight = [(hook, alert) for hook, _ in outside.received[first_message:] for alert in sent[hook]]
        self.arrivals.update(tonight)
        if point == ("send", "return"):
            self.may_repeat.update(tonight)
        before, self.stored = self.stored, stored_rows(self.home)
        self.rows_lost += len(before - self.stored)

    def facts(self) -> dict[str, object]:
        with Warehouse(self.home).reading() as db:
            states = dict(db.execute("SELECT state, count(*) FROM runs GROUP BY ALL").fetchall())
            kinds = dict(db.execute("SELECT kind, count(*) FROM alerts GROUP BY ALL").fetchall())
        return {
            "runs": states,
            "faults": self.faults,
            "events": len(self.events),
            "alerts": kinds,
            "messages": len(self.outside.received),
            "repeats after a kill between sending and recording": (self._repeats() & self.may_repeat).total(),
        }

    def errors(self) -> dict[str, int]:
        with Warehouse(self.home).reading() as db:
            alerts = records(db, "SELECT alert_id, coalesce(name, title) AS subject FROM alerts")
        texts = {hook: "\n".join(text for to, text in self.outside.received if to == hook) for hook in HOOKS}
        return {
            "crossings missed or invented": crossings_missed(self.home),
            "alerts that did not arrive": sum(
                not self.arrivals[hook, alert["alert_id"]] or alert["subject"] not in texts[hook]
                for alert in alerts
                for hook in HOOKS
            ),
            "other repeats": (self._repeats() - self.may_repeat).total(),
            "stored rows lost or changed": self.rows_lost,
        }

    def _repeats(self) -> Counter[tuple[str, int]]:
        return self.arrivals - Counter(set(self.arrivals))

    def _write_calendar(self, night: date, is_calm: bool, shake_up: bool) -> None:
        """Before a kill every threshold changes, so that there is a message to lose."""
        edit_calendar(self.events, night, self.seeded)
        for event in self.events.values():
            if shake_up and str(event["date"]) >= str(night):
                event["threshold"] = new_event("", night, self.seeded)["threshold"]
        calendar = pd.DataFrame(self.events.values())
        if not is_calm and self.seeded.random() < CHANCES["spoilt calendar"]:
            calendar["attendance"] = "lots"
            self.faults["spoilt calendar"] += 1
        calendar.to_csv(self.home / "calendar.csv", index=False)

    def _run_and_kill(self, night: date, point: tuple[str, str]) -> None:
        processes = multiprocessing.get_context("forkserver")
        processes.set_forkserver_preload(["flows.nightly", "apprise"])
        process = processes.Process(target=killed_night, args=(self.home, night, point))
        process.start()
        process.join()
        if process.exitcode not in (0, -signal.SIGKILL):
            raise RuntimeError(f"The run for {night} failed before it could be killed.")
        self.faults.update({"kill tried": 1, "killed": int(process.exitcode == -signal.SIGKILL)})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, default=Path("../shared/data"))
    parser.add_argument("--nights", type=int, default=365)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    gc.set_threshold(200_000)
    for name in [name for name in os.environ if name.startswith("EVENTRISK_")]:
        del os.environ[name]
    with tempfile.TemporaryDirectory() as home:
        soak = Soak(Path(home), options.data, options.seed)
        prepare_process(soak.home / "sent.log")
        with http_server(lambda request: soak.outside.handle(request)) as address:
            set_up(soak.home, address)
            for number in range(options.nights):
                # The first night makes the last good copies, and the last empties the outbox.
                soak.live_through(FIRST_NIGHT + timedelta(number), is_calm=number in (0, options.nights - 1))
        errors = soak.errors()
        print(json.dumps(soak.facts() | errors, indent=2))
    print(f"{time.process_time():.0f} s of processor time, without the nights that were killed")
    raise SystemExit(int(any(errors.values())))


if __name__ == "__main__":
    main()
