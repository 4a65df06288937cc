"""Runs the real flow for 365 nights on 1,000 simulated events. Usage: python -m benchmarks.growth [DATA_FOLDER]

The events are in ten countries, and the feed is cut to those. Once a week the events all move a week on, and the
feed's hash changes. At the end, runs on the old warehouse alternate with runs on a new one, so that both meet the
same load on the machine.
"""

import statistics
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

import pandas as pd
from pydantic import SecretStr

from benchmarks.commands import FEED
from flows.hosting.launch import finish_reporting
from flows.hosting.server import prefect_server
from tests.made_up import TODAY, varied_events
from warehouse.calendar import import_events
from warehouse.database import Warehouse
from warehouse.places import Places
from warehouse.to_events.read import read_calendar

NIGHTS, PAIRS = 365, 7
PLACES = ["GBR", "USA", "BRA", "SWE", "ITA", "POL", "GRC", "DEU", "FRA", "JPN"]


def plan(home: Path, as_of: date) -> None:
    with Warehouse(home).writing() as db:
        import_events(db, read_calendar(varied_events(1000, places=PLACES, start=as_of + timedelta(7)), Places()))


def run(home: Path, as_of: date) -> float:
    from flows.nightly import nightly

    started = time.perf_counter()
    nightly(str(home), SecretStr(str(home.parent / "feed.csv")), None, as_of)
    return time.perf_counter() - started


def megabytes(home: Path) -> str:
    return f"{Warehouse(home).record.stat().st_size / 1e6:.0f} MB"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, prefect_server(Path(scratch), 4278) as wait:
        wait()
        old, new = Path(scratch, "old"), Path(scratch, "new")
        rows = pd.read_csv(FEED, dtype=str).query("code in @PLACES").to_csv(index=False).encode()
        for night in range(NIGHTS):
            as_of = TODAY - timedelta(NIGHTS - 1 - night)
            if night % 7 == 0:
                Path(scratch, "feed.csv").write_bytes(rows + b"\n" * (night // 7))
                plan(old, as_of)
            seconds = run(old, as_of)
            if night % 28 == 0:
                print(f"Night {night + 1}: {seconds:.1f} s, {megabytes(old)}", flush=True)
        plan(new, TODAY)
        pairs = [(run(new, TODAY), run(old, TODAY)) for _ in range(PAIRS)]
        first, later = map(statistics.median, zip(*pairs, strict=True))
        print(f"A new warehouse: {first:.1f} s. After {NIGHTS} nights: {later:.1f} s.")
        finish_reporting()
