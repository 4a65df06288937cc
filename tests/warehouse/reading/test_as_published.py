"""The shared files that have one right result, which is copied here from their README."""

import pytest

from warehouse.places import Places
from warehouse.to_events.read import read_calendar


@pytest.mark.parametrize(
    ("name", "events"),
    {
        "excel-97-with-theme.xls": "GBR 05-16 180, IRL 10-17 220",
        "libreoffice.ods": "ARG 06-20 260, CHL 07-18 140",
        "town-beside-state-column.csv": "US-NH 09-12 300, US-IN 09-19 450, US-MI 09-26 200",
        "end-date-column.csv": "PRT 09-14 500, PRT 09-15 500, PRT 09-16 500, PRT 09-18 40",
        "matinee-and-evening.csv": "GBR 12-12 420, GBR 12-12 610",
    }.items(),
)
def test_published_files(calendars, name, events):
    rows = read_calendar(calendars / "as-published" / name, Places()).require_valid().itertuples()
    assert ", ".join(f"{row.location} {row.date:%m-%d} {row.attendance:g}" for row in rows) == events
