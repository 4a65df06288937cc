"""Makes the demo's folder: a sample calendar dated from today, simulated data and settings."""

from datetime import date, timedelta
from pathlib import Path

from eventrisk.simulation import simulate
from flows.home import DEMO_MARK
from flows.settings import FILE
from warehouse.errors import InputError
from warehouse.export import write_csv

COLUMNS = (
    "event_id",
    "name",
    "date",
    "location",
    "attendance",
    "type",
    "portfolio",
    "mask",
    "test",
    "air_changes_per_hour",
)
EVENTS = (  # Dates are days from today.
    ("gala", "Charity gala", 9, "United Kingdom", 2400, "concert", "concerts", None, None, None),
    ("choir", "Seniors' choir", 5, "Sweden", 60, "choir", "community", None, None, None),
    ("summit", "Health summit", 23, "Brazil", 1200, "conference", "business", "ffp2", None, 4),
    ("lecture", "Public lecture", 12, "Italy", 300, "lecture", "community", "surgical", None, 3),
    ("final", "Cup final", 40, "United States", 64000, "stadium", "sport", None, None, None),
    ("club", "Club night", 16, "Germany", 1500, "nightclub", "concerts", None, None, None),
    ("opera", "Opera premiere", 30, "France", 1900, "theatre", "concerts", "surgical", None, 4),
    ("quartet", "String quartet", 19, "Poland", 450, "theatre", "concerts", "cloth", "antigen", 6),
    ("wedding", "Golden wedding", 75, "Australia", 140, "wedding", "community", None, None, None),
    ("fair", "Trade fair", 120, "Canada", 5200, "conference", "business", "ffp2", "antigen", 6),
)
SETTINGS = """\
# Edit calendar.csv, then run: eventrisk refresh --home eventrisk-demo
calendar = "calendar.csv"
policy = "standard"

[portfolios.community]
policy = "cautious"
"""
SIMULATED_SETTINGS = """\
feed = "simulated-feed.csv"
sources = "simulated-sources"
"""


def set_up(folder: Path, today: date, simulated_feed: bool) -> None:
    """Starts again from nothing, but only in a folder that the demo made."""
    if folder.exists() and not (folder / DEMO_MARK).exists() and (folder.is_file() or any(folder.iterdir())):
        raise InputError(f"{folder} exists and is not the demo's. Move it, or run the demo from another folder.")
    folder.mkdir(exist_ok=True)
    for name in ("warehouse.duckdb", "warehouse.duckdb.wal", "scores.duckdb"):
        (folder / name).unlink(missing_ok=True)
    made_up = (
        "the events, the feed and the sources are simulated"
        if simulated_feed
        else "the events are simulated; the feed is yours"
    )
    (folder / DEMO_MARK).write_text(f"Demo: {made_up}.\n")
    with (folder / "calendar.csv").open("w", encoding="utf-8", newline="") as file:
        write_csv(COLUMNS, [(*row[:2], today + timedelta(row[2]), *row[3:]) for row in EVENTS], file)
    (folder / FILE).write_text(SIMULATED_SETTINGS + SETTINGS if simulated_feed else SETTINGS)
    if simulated_feed:
        simulation = simulate(today)
        simulation.feed.to_csv(folder / "simulated-feed.csv", index=False)
        for name, table in simulation.sources.items():
            (path := folder / "simulated-sources" / name).parent.mkdir(parents=True, exist_ok=True)
            table.to_csv(path, index=False)
