"""Replays a year of nights on real data with seeded faults, and checks that no alert and no stored row is lost.

Each night runs the flow's own code, without Prefect's server, against files and webhooks served on loopback. The files
are the real ones, for a few countries, cut to the rows dated up to that week.
"""

import argparse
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

from flows.delivery import Destination
from flows.hosting import launch
from tests import mishaps
from tests.conftest import http_server
from tests.unhosted import without_prefect
from warehouse.database import Warehouse, records
from warehouse.publishers import PUBLISHERS

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
FIRST_NIGHT = date(2025, 1, 13)
PLACES = {"DEU": "DE", "NZL": "NZ", "CZE": "CZ"}
FILES = {  # By the name that the server gives each.
    "respicast/admissions": "respicast/latest-hospital_admissions.csv",
    "rki/wastewater": "rki/amelag_aggregierte_kurve.tsv",
    "phf-science/nation": "phf-science/ww_national.csv",
}
HOOKS = ("office", "backup")
FILE_FAULTS = ("down", "moved", "web page", "cut", "garbled")
CHANCES = {"file": 0.04, "hook": 0.06, "mended": 0.4, "kill": 0.05, "edit": 0.2, "spoilt calendar": 0.03}  # A night.
KEPT_TABLES = ("runs", "scores", "forecasts")
EVENTS = 8


@dataclass
class Outside:
    """The publishers and the destinations, as one server."""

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
        body = published(name, self.night - timedelta(self.night.isoweekday()))
        answers = {
            "down": (503, b""),
            "moved": (404, b""),
            "web page": (200, b"<html>Maintenance</html>"),
            "cut": (200, body[: self.seeded.randrange(len(body))]),
            "garbled": (200, self.seeded.randbytes(5000)),
        }
        return answers.get(self.broken.get(name, ""), (200, body))


@lru_cache
def lines_of(name: str) -> list[tuple[str, str]]:
    """Each with its date. The header's is blank."""
    if name == "feed":
        columns = ["country", "code", "continent", "date", "population", "median_age", "new_cases", "new_deaths"]
        rows = pd.read_csv(DATA / "feed-2026-04.csv.gz", usecols=columns)
        text = rows[rows["code"].isin(PLACES)].to_csv(index=False)
    else:
        text = (DATA / "sources" / FILES[name]).read_text()
    header, *lines = text.splitlines(keepends=True)
    if name.startswith("respicast"):
        lines = [line for line in lines if line.split(",")[1] in PLACES.values()]
    return [("", header), *((re.findall(r"\d{4}-\d\d-\d\d", line)[0], line) for line in lines)]


@lru_cache(maxsize=8)
def published(name: str, day: date) -> bytes:
    return "".join(line for dated, line in lines_of(name) if dated <= day.isoformat()).encode()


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


def fingerprint(home: Path, last_run: int) -> list[object]:
    """Of what the runs up to this one stored."""
    tables = [f"store.{table}" for table in KEPT_TABLES] + ["(SELECT * EXCLUDE (delivered_at) FROM store.alerts)"]
    with Warehouse(home).reading() as db:
        return [
            db.execute(f"SELECT count(*), sum(hash(t)) FROM {table} t WHERE run_id <= {last_run}").fetchall()
            for table in tables
        ]


def holdings(home: Path) -> tuple[int, set[object]]:
    """The last run, and the keys of the rows that may change but never go."""
    with Warehouse(home).reading() as db:
        [(last_run,)] = db.execute("SELECT coalesce(max(run_id), 0) FROM store.runs").fetchall()
        weeks = db.execute("SELECT source, indicator, location, date FROM store.observations").fetchall()
        return last_run, {*weeks, *db.execute("SELECT event_id FROM store.calendar").fetchall()}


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


def soak(home: Path, nights: int, seed: int) -> dict[str, object]:
    seeded, faults, lost = random.Random(seed), Counter[str](), 0
    outside, events, log = Outside(random.Random(seed + 1)), dict[str, dict[str, object]](), home / "sent.log"
    arrivals, may_repeat = Counter[tuple[str, int]](), Counter[tuple[str, int]]()
    processes = multiprocessing.get_context("forkserver")
    processes.set_forkserver_preload(["flows.nightly", "apprise", "benchmarks.soak"])
    prepare_process(log)
    with http_server(lambda request: outside.handle(request)) as address:
        set_up(home, address)
        for number in range(nights):
            outside.night = night = FIRST_NIGHT + timedelta(number)
            is_calm = number in (0, nights - 1)  # The first night makes the copies, and the last empties the outbox.
            outside.broken.clear() if is_calm else break_and_mend(outside, faults)
            edit_calendar(events, night, seeded)
            calendar = pd.DataFrame(events.values())
            if not is_calm and seeded.random() < CHANCES["spoilt calendar"]:
                calendar, faults["spoilt calendar"] = calendar.assign(attendance="lots"), faults["spoilt calendar"] + 1
            calendar.to_csv(home / "calendar.csv", index=False)
            log.write_text("")
            last_run, keys = holdings(home)
            before, first_message, point = fingerprint(home, last_run), len(outside.received), None
            if not is_calm and seeded.random() < CHANCES["kill"]:
                point = mishaps.KILL_POINTS[faults["kill tried"] % len(mishaps.KILL_POINTS)]
                for event in events.values():  # So that there is a message to lose.
                    if str(event["date"]) >= str(night):
                        event["threshold"] = new_event("", night, seeded)["threshold"]
                pd.DataFrame(events.values()).to_csv(home / "calendar.csv", index=False)
                process = processes.Process(target=killed_night, args=(home, night, point))
                process.start()
                process.join()
                faults.update({"kill tried": 1, "killed": int(process.exitcode == -signal.SIGKILL)})
            else:
                launch.run_once(home, None, None, night)
            sent = dict(map(json.loads, log.read_text().splitlines()))
            tonight = [(hook, alert) for hook, _ in outside.received[first_message:] for alert in sent[hook]]
            arrivals.update(tonight)
            if point == ("send", "return"):
                may_repeat.update(tonight)
            lost += fingerprint(home, last_run) != before or not keys <= holdings(home)[1]
    with Warehouse(home).reading() as db:
        alerts = records(db, "SELECT alert_id, kind, name FROM alerts")
        states = dict(db.execute("SELECT state, count(*) FROM runs GROUP BY ALL").fetchall())
    texts = {hook: "\n".join(text for to, text in outside.received if to == hook) for hook in HOOKS}
    arrived = [
        arrivals[hook, alert["alert_id"]] and (alert["name"] or "") in texts[hook] for alert in alerts for hook in HOOKS
    ]
    repeats = arrivals - Counter(set(arrivals))
    return {
        "runs": states,
        "faults": dict(faults),
        "events": len(events),
        "alerts": dict(Counter(alert["kind"] for alert in alerts)),
        "messages": len(outside.received),
        "repeats after a kill between sending and recording": (repeats & may_repeat).total(),
        "wrong": {
            "crossings missed or invented": crossings_missed(home),
            "alerts that did not arrive": len(arrived) - sum(map(bool, arrived)),
            "other repeats": (repeats - may_repeat).total(),
            "nights that lost a stored row": lost,
            "failed runs": states.get("failed", 0),
        },
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nights", type=int, default=365)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    for name in [name for name in os.environ if name.startswith("EVENTRISK_")]:
        del os.environ[name]
    with tempfile.TemporaryDirectory() as home:
        result = soak(Path(home), options.nights, options.seed)
    print(json.dumps(result, indent=2), f"\n{time.process_time():.0f} s of processor time")
    raise SystemExit(any(result["wrong"].values()))  # type: ignore[attr-defined]


if __name__ == "__main__":
    main()
