from datetime import date, timedelta

import pytest

from warehouse.errors import InputError

START = "DTSTART;TZID=Europe/London:20260504T190000"
CHOIR = f"UID:c|SUMMARY:Choir|LOCATION:1 High St\\, Bath\\, UK|{START}|DURATION:PT2H30M"


def calendar(*events, top="VERSION:2.0"):
    lines = "|".join(("BEGIN:VCALENDAR", top, *(f"BEGIN:VEVENT|{event}|END:VEVENT" for event in events)))
    return f"{lines}|END:VCALENDAR|".replace("|", "\r\n")


@pytest.fixture
def events(read):
    def events(text, *columns, **options):
        rows = read(text, default=("attendance=60", "location=FRA"), **options).require_valid()
        rows["date"] = rows["date"].dt.strftime("%m-%d")
        return rows[list(columns)].astype(object).fillna("").values.tolist()

    return events


def test_exceptions_move_cancel_and_drop_single_occurrences(events):
    text = calendar(
        f"{CHOIR}|RRULE:FREQ=WEEKLY;COUNT=4|EXDATE;TZID=Europe/London:20260511T190000",
        "UID:c|RECURRENCE-ID:20260518T180000Z|DTSTART:20260520T180000Z|DTEND:20260520T190000Z",
        "UID:c|RECURRENCE-ID:20260525T180000Z|DTSTART:20260525T180000Z|STATUS:CANCELLED",
    )
    assert events(text, "event_id", "name", "date", "location", "duration_hours", "cancelled") == [
        ["c/2026-05-04", "Choir", "05-04", "GBR", 2.5, ""],
        ["c/2026-05-18", "Choir", "05-20", "GBR", 1, ""],
        ["c/2026-05-25", "Choir", "05-25", "GBR", "", True],
    ]


@pytest.mark.parametrize(
    ("timing", "days"),
    [
        ("DTSTART;VALUE=DATE:20260504", [["05-04", ""]]),
        ("DTSTART;VALUE=DATE:20260504|DTEND;VALUE=DATE:20260506", [["05-04", ""], ["05-05", ""]]),
        ("DTSTART:20260504T090000|DTEND:20260505T170000", [["05-04", ""], ["05-05", ""]]),
        ("DTSTART:20260504T220000|DTEND:20260505T040000", [["05-04", 6]]),
        ("DTSTART;TZID=Europe/Berlin:20260328T220000|DTEND;TZID=Europe/Berlin:20260329T040000", [["03-28", 5]]),
        ("DTSTART:20260505T010000Z|DTEND:20260505T030000Z", [["05-04", 2]]),
    ],
)
def test_days_and_hours(events, timing, days):
    text = calendar(f"UID:a|SUMMARY:A|{timing}", top="X-WR-TIMEZONE:America/New_York")
    assert events(text, "date", "duration_hours") == days


def test_an_endless_series_stops_at_the_horizon(read, events):
    text = calendar(f"{CHOIR}|RRULE:FREQ=WEEKLY")
    assert events(text, "date", until=date(2026, 5, 18)) == [["05-04"], ["05-11"], ["05-18"]]
    table = read(text, default=("attendance=60",))
    assert timedelta(days=358) < table.rows["date"].max().date() - date.today() <= timedelta(days=365)
    assert "--until" in table.warnings[0]


def test_a_room_takes_the_default_location(read, events):
    text = calendar(CHOIR, f"UID:b|SUMMARY:Talk|LOCATION:Room 4|{START}")
    assert events(text, "location") == [["GBR"], ["FRA"]]
    table = read(text, default=("attendance=60",))
    assert table.problems[0].startswith('season, event "Talk" on 2026-05-04, location')
    assert "--default location=" in table.problems[0]
    assert table.rejected_ids == ["b"]


def test_many_long_series_are_refused_before_any_is_expanded(events):
    series = (f"UID:{number}|{START}|RRULE:FREQ=DAILY;COUNT=10000" for number in range(51))
    with pytest.raises(InputError, match="limit of 500,000 rows"):
        events(calendar(*series))


def test_attendance_is_asked_for(read):
    with pytest.raises(InputError, match="--default attendance="):
        read(calendar(CHOIR))


@pytest.mark.parametrize("ending", ["\n", "\r", "  \r\n"])
def test_line_endings_do_not_matter(events, ending):
    assert events(calendar(CHOIR).replace("\r\n", ending), "event_id") == [["c"]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (calendar(f"{CHOIR}|RRULE:FREQ=SECONDLY"), "daily at most"),
        (calendar(f"{CHOIR}|RRULE:FREQ=DAILY;COUNT=99999999"), "limit of 10,000"),
        (calendar(f"{CHOIR}|RRULE:FREQ=DAILY;BYMONTH=2;BYMONTHDAY=30"), "matches no day"),
        (calendar(f"{CHOIR}|RRULE:FREQ=OFTEN"), "Choir"),
        (calendar("UID:a|DTSTART:20260504|DTEND:20990504"), "limit of 366 days"),
        (calendar("UID:a|DTSTART:soon"), "DTSTART"),
        (calendar(CHOIR, CHOIR.replace("PT2H30M", "PT1H")), "duplicate"),
        (calendar(CHOIR)[:-16], "Export it again"),
    ],
    ids=lambda value: value[:20],
)
def test_what_cannot_be_expanded_is_refused(events, text, message):
    with pytest.raises(InputError, match=message):
        events(text)


def test_a_flawed_event_is_a_bad_row_that_could_be_any(read):
    table = read(calendar(CHOIR, "UID:b|SUMMARY:Social", "UID:d|DTSTART:soon"), default=("attendance=60",))
    assert (table.rows["event_id"].tolist(), len(table.problems), table.unidentified) == (["c"], 2, True)
    assert table.problems[0] == 'season, event "Social": it has no DTSTART. Give it a date.'


@pytest.mark.parametrize("zone", ["America/Los_Angeles", "Pacific/Auckland"])
def test_a_date_only_until_holds_its_day_and_no_more(events, zone):
    text = calendar(f"UID:a|DTSTART;TZID={zone}:20260504T080000|RRULE:FREQ=DAILY;UNTIL=20260505")
    assert events(text, "name", "date") == [["Untitled event", "05-04"], ["Untitled event", "05-05"]]


@pytest.mark.parametrize(
    ("versions", "expected"),
    [
        ([f"{CHOIR}|STATUS:CANCELLED", "UID:c|SUMMARY:Choir|SEQUENCE:1|DTSTART:20260511"], [["c", "05-11", ""]]),
        ([CHOIR, "UID:c|SEQUENCE:1|STATUS:CANCELLED"], [["c", "05-04", True]]),
        ([CHOIR, CHOIR], [["c", "05-04", ""]]),
        (
            [CHOIR, "UID:c|SUMMARY:Quiz|SEQUENCE:1|DTSTART:20260511"],
            [["c/2026-05-04", "05-04", ""], ["c/2026-05-11", "05-11", ""]],
        ),
        (
            [
                f"{CHOIR}|RRULE:FREQ=DAILY;COUNT=3",
                "UID:c|RECURRENCE-ID;RANGE=THISANDFUTURE:20260505T180000Z|STATUS:CANCELLED",
            ],
            [["c/2026-05-04", "05-04", ""], ["c/2026-05-05", "05-05", True], ["c/2026-05-06", "05-06", True]],
        ),
    ],
)
def test_events_under_one_uid(events, versions, expected):
    assert sorted(events(calendar(*versions), "event_id", "date", "cancelled")) == expected


def test_a_night_that_ends_on_its_start_date_ends_next_morning(events):
    assert events(calendar("UID:a|DTSTART:20260504T230000|DTEND:20260504T020000"), "duration_hours") == [[3]]


def test_the_place_dates_a_time_in_utc_but_not_a_whole_day(events):
    text = calendar(
        "UID:a|DTSTART:20260504T230000Z|LOCATION:Japan",
        "UID:b|DTSTART:20260504T000000Z|DTEND:20260505T000000Z|LOCATION:Peru",
        top="X-WR-TIMEZONE:America/New_York",
    )
    assert events(text, "date") == [["05-05"], ["05-04"]]


def test_entities_in_a_name_are_resolved(events):
    assert events(calendar(f"UID:a|{START}|SUMMARY:Q&A &amp\\; th&#233\\; &copy"), "name") == [["Q&A & thé &copy"]]
