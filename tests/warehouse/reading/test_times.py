import random
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest


def days_and_hours(table):
    rows = table.require_valid()
    return list(zip(rows["date"].dt.strftime("%m-%d"), rows["duration_hours"].fillna(0), strict=True))


@pytest.mark.parametrize(
    "cell",
    [
        "7-9 October 2026",
        "Oct 7–9, 2026",
        "07.–09.10.2026",
        "du 7 au 9 octobre 2026",
        "Wed 7 - Fri 9 Oct 2026",
        "2026-10-07/2026-10-09",
        "2026年10月7日～9日",
        "2026-10-07 09:00 - 2026-10-09 17:00",
    ],
)
def test_a_range_is_an_event_on_each_day(read_columns, cell):
    assert days_and_hours(read_columns(date=[cell])) == [("10-07", 0), ("10-08", 0), ("10-09", 0)]


def test_any_range_has_the_days_between_its_ends(read_columns):
    generator = random.Random(1)
    firsts = [date(2026, 11, 1) + timedelta(generator.randrange(90)) for _ in range(60)]
    ranges = [(first, first + timedelta(generator.randrange(1, 12))) for first in firsts]
    forms = ["{0:%d %B} - {1:%d %B %Y}", "{0:%b %d} to {1:%b %d, %Y}", "{0:%d.%m.}–{1:%d.%m.%Y}"]
    rows = read_columns(date=[generator.choice(forms).format(*ends) for ends in ranges]).require_valid()
    expected = [first + timedelta(day) for first, last in ranges for day in range((last - first).days + 1)]
    assert rows["date"].dt.date.tolist() == expected


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("Oct 20-24", "has no year"),
        ("20-24 October", "has no year"),
        ("9-7 October 2026", "ends before it starts"),
        ("7 & 14 October 2026", "is not a date"),
        ("2026-01-01 to 2028-01-01", "limit of 366 days"),
    ],
)
def test_what_is_no_clear_range_is_refused(read_columns, cell, message):
    assert message in read_columns(date=[cell]).problems[0]


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"Time": "7-9:30pm"}, [("05-14", 2.5)]),
        ({"Start": "21:00", "End": "02:30"}, [("05-14", 5.5)]),
        ({"Start time": "9:00", "End time": "5:00"}, [("05-14", 8)]),
        ({"Start time": "20h", "End date": "2026-05-15", "End time": "4h"}, [("05-14", 8)]),
        ({"Start time": "10:00", "End time": "18:00", "Duration": "2"}, [("05-14", 2)]),
        ({"Start time": "TBC", "End time": "late"}, [("05-14", 0)]),
        ({"End": "2026-05-15", "duration_hours": "6"}, [("05-14", 6), ("05-15", 6)]),
        ({"date": "2026-05-14 00:00:00", "End": "2026-05-15 00:00:00"}, [("05-14", 0), ("05-15", 0)]),
        ({"date": "2026-05-14 00:00:00", "End": "2026-05-15 00:00:00", "All day": "yes"}, [("05-14", 0)]),
        ({"Duration": "2 days"}, [("05-14", 0), ("05-15", 0)]),
        ({"Hours": "10:00-16:00"}, [("05-14", 6)]),
        ({"Hours": "2:30"}, [("05-14", 2.5)]),
        ({"date": "2026-05-14T00:00:00Z", "location": "US-CA"}, [("05-14", 0)]),
        ({"date": "2026-05-14T23:30:00-05:00", "location": "JPN"}, [("05-14", 0)]),
    ],
)
def test_starts_and_ends(read_columns, columns, expected):
    assert days_and_hours(read_columns(**{title: [cell] for title, cell in columns.items()})) == expected


def test_a_row_s_own_times_come_before_the_default(read_columns):
    table = read_columns({"default": ("duration_hours=4",)}, Time=["19:00-20:00", ""])
    assert days_and_hours(table) == [("05-14", 1), ("05-14", 4)]


def test_a_time_in_utc_is_dated_at_the_place(read_columns):
    zones = {"Honolulu, HI": "Pacific/Honolulu", "NZL": "Pacific/Auckland", "Perth, WA": "Australia/Perth"}
    cases = [(datetime.fromisoformat(f"2026-07-01T{hour:02}:15Z"), place) for hour in range(24) for place in zones]
    table = read_columns(date=[moment.isoformat() for moment, _ in cases], location=[place for _, place in cases])
    expected = [moment.astimezone(ZoneInfo(zones[place])).date() for moment, place in cases]
    assert table.require_valid()["date"].dt.date.tolist() == expected


def test_a_day_that_depends_on_the_zone_names_the_option(read_columns):
    late = {"date": ["2026-07-02T05:00:00Z"], "location": ["USA"]}
    assert "--default time_zone=" in read_columns(**late).warnings[0]
    settled = read_columns({"default": ("time_zone=America/Denver",)}, **late)
    assert (days_and_hours(settled), settled.warnings) == ([("07-01", 0)], [])


def test_durations_with_their_unit(read_columns):
    cells = ["1 hour 30 minutes", "PT1H30M", "90'", "1,5 Std.", "about 90 min", "1-1,5 h", "5400 s"]
    assert read_columns(Duration=cells).require_valid()["duration_hours"].tolist() == [1.5] * len(cells)


@pytest.mark.parametrize(
    ("title", "cells", "hours"),
    [
        ("Duration", ["30", "75"], [0.5, 1.25]),
        ("Running time", ["105"], [1.75]),
        ("Duration", ["2", "48"], [2, 48]),
        ("Duration (h)", ["30", "75"], [30, 75]),
    ],
)
def test_bare_numbers_show_their_unit(read_columns, title, cells, hours):
    assert read_columns(**{title: cells}).require_valid()["duration_hours"].tolist() == hours


def test_bare_numbers_that_could_be_either_need_the_option(read_columns):
    assert '--column "Duration=duration_minutes"' in read_columns(Duration=["15", "20"]).problems[0]
    settled = read_columns({"column": ("Duration=duration_minutes",)}, Duration=["15", "30"])
    assert settled.require_valid()["duration_hours"].tolist() == [0.25, 0.5]
