"""Reads an iCalendar export: one row for each day of each occurrence."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from functools import partial
from itertools import islice, takewhile
from operator import ge
from typing import Any

import icalendar
import recurring_ical_events
from dateutil.rrule import rrulestr

from warehouse.errors import InputError
from warehouse.spelling import quoted
from warehouse.to_grid import limits
from warehouse.to_grid.grid import Cell, Grid
from warehouse.to_table.dates import YEARS

HEADER = ("event_id", "name", "date", "location", "duration_hours", "cancelled")
DEFAULT_HORIZON = timedelta(days=365)
DAY = timedelta(days=1)
FIRST_DAY, LAST_DAY = date(YEARS[0], 1, 1), date(YEARS[-1], 12, 31)
TIMING = ("DTSTART", "DTEND", "DURATION", "RRULE", "RDATE", "EXDATE", "RECURRENCE-ID")
Event = Any  # The library's properties are typed too loosely to check.
_DAMAGE = (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError)


def read_icalendar(text: str, label: str, until: date | None) -> Grid:
    """A series that cannot be expanded refuses the file, since the ids of its events cannot be known."""
    unfolded = re.sub(r"\n[ \t]", "", re.sub(r"\r{0,2}\n|\r", "\n", text.strip()))
    text = "\r\n".join(line.rstrip() for line in unfolded.split("\n"))
    try:
        calendars = icalendar.Calendar.from_ical(text.encode(), multiple=True)
    except _DAMAGE as error:
        raise InputError(f"{label} is not valid iCalendar ({quoted(error)}). Export it again.") from None
    if not calendars or not text.upper().endswith("END:VCALENDAR"):
        raise InputError(f"{label} is cut short: it does not end with END:VCALENDAR. Export it again.")
    if text.upper().count("\nBEGIN:VEVENT") != sum(len(calendar.walk("VEVENT")) for calendar in calendars):
        raise InputError(f"{label} has an event that does not end with END:VEVENT. Export it again.")
    horizon = min(until or date.today() + DEFAULT_HORIZON, LAST_DAY)
    plans, count, endless = [], 0, False
    for calendar in calendars:  # Counting is far quicker than expanding, so all of it comes first.
        for series in _series(calendar):
            with _blamed_on(series, label):
                rules = [rule for event in series for rule in _rules(event)]
                unbounded = any("COUNT" not in rule and "UNTIL" not in rule for rule in rules)
                last = horizon if unbounded or (until and rules) else LAST_DAY
                count += sum(_count(event, last) for event in series)
            limits.check_shape(label, count)
            plans.append((series, calendar.get("X-WR-TIMEZONE"), last))
            endless |= unbounded
    rows: list[Sequence[Cell]] = [HEADER]
    for series, zone, last in plans:
        with _blamed_on(series, label):
            rows += _rows(series, zone, last)
        limits.check_shape(label, len(rows))
    warnings = [f"{label}: events that repeat without end are read up to {horizon}. --until changes that."]
    return Grid(
        label,
        rows,
        lambda index: f"event {quoted(rows[index][1])} on {rows[index][2]}",
        warnings if endless and not until else [],
        free_text_places=True,
    )


@contextmanager
def _blamed_on(series: list[Event], label: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        cause = error if isinstance(error, InputError) else f"{quoted(error)}. Correct it and export again."
        raise InputError(f"{label}, event {quoted(series[0].get('SUMMARY', ''))}: {cause}") from None


def _series(calendar: Event) -> list[list[Event]]:
    """Each event with the changes to its single occurrences, which share its UID."""
    by_uid: dict[object, list[Event]] = {}
    for event in calendar.walk("VEVENT"):
        by_uid.setdefault(str(event.get("UID", "")) or id(event), []).append(event)
    return list(by_uid.values())


def _rules(event: Event) -> list[Any]:
    rules = event.get("RRULE", [])
    return rules if isinstance(rules, list) else [rules]


def _rows(series: list[Event], zone: object, last: date) -> list[Sequence[Cell]]:
    versions = Counter(int(event.get("SEQUENCE", 0)) for event in series if "RECURRENCE-ID" not in event)
    if versions and versions[max(versions)] > 1:
        raise InputError("its UID is a duplicate. Give each event its own.")
    alone = icalendar.Calendar({"X-WR-TIMEZONE": zone} if zone else {})
    alone.subcomponents = series
    repeats = any(key in event for event in series for key in ("RRULE", "RDATE", "RECURRENCE-ID"))
    occurrences = recurring_ical_events.of(alone).between(FIRST_DAY, last + DAY)
    master = next((event for event in series if "RECURRENCE-ID" not in event), series[0])
    occurrences.sort(key=lambda occurrence: str(occurrence["DTSTART"].dt))
    seen: Counter[str] = Counter()
    rows: list[Sequence[Cell]] = []
    for occurrence in occurrences:
        event_id = str(master.get("UID", ""))
        if repeats and event_id:  # By the day first planned, so that a moved occurrence stays the same event.
            event_id += f"/{_planned(occurrence)}"
            seen[event_id] += 1
            event_id += f"/{seen[event_id]}" * (seen[event_id] > 1)
        rows += _days(occurrence, master, event_id)
        limits.check_shape("it", len(rows))
    return rows


def _planned(occurrence: Event) -> date:
    planned, zone = occurrence["RECURRENCE-ID"].dt, getattr(occurrence["DTSTART"].dt, "tzinfo", None)
    return _day(planned.astimezone(zone) if zone and getattr(planned, "tzinfo", None) else planned)


def _count(event: Event, last: date) -> int:
    """About how often an event takes place. Refuses one that cannot be expanded."""
    if broken := [name for name, _ in event.errors if name is None or name in TIMING]:
        raise InputError(f"its {broken[0] or 'text'} cannot be read. Correct it and export again.")
    if "DTSTART" not in event:
        raise InputError("it has no DTSTART. Give it a date.")
    start = datetime.combine(_day(event["DTSTART"].dt), time())
    count = 0
    for rule in _rules(event):
        if rule["FREQ"][0] in ("HOURLY", "MINUTELY", "SECONDLY") or int(rule.get("INTERVAL", [1])[0]) < 1:
            raise InputError("it repeats by the hour or faster. Make it daily at most.")
        parts = ";".join(part for part in rule.to_ical().decode().split(";") if not part.startswith("UNTIL"))
        # dateutil searches up to the year 9999 for a day such as 30 February, so it is first tried from 9972.
        probe = rrulestr(parts, dtstart=start.replace(year=9972))
        if next(iter(probe), None) is None:
            raise InputError("its rule matches no day. Correct the rule.")
        end = min(last, _day(rule.get("UNTIL", [last])[0]))
        moments = takewhile(partial(ge, datetime.combine(end, time.max)), rrulestr(parts, dtstart=start))
        count += len(list(islice(moments, limits.OCCURRENCES + 1)))
        if count > limits.OCCURRENCES:
            raise InputError(
                f"it repeats more than the limit of {limits.OCCURRENCES:,} times. "
                "End it sooner, or give an earlier --until."
            )
    return max(count, 1)


def _days(occurrence: Event, master: Event, event_id: str) -> Iterator[Sequence[Cell]]:
    """Up to 24 hours is one event. A longer one is an event on each day, whose hours are not known."""
    start, end = occurrence["DTSTART"].dt, occurrence["DTEND"].dt
    timed = isinstance(start, datetime)
    hours = _hours(start, end) if timed else 0
    final = _day(end - (timedelta(seconds=1) if timed else DAY))
    count = 1 if timed and hours <= 24 else max((final - _day(start)).days + 1, 1)
    if count > limits.EVENT_DAYS:
        raise InputError(f"it lasts more than the limit of {limits.EVENT_DAYS} days. Shorten or remove it.")
    name, location = (str(occurrence.get(key, master.get(key, ""))) for key in ("SUMMARY", "LOCATION"))
    cancelled = any(str(event.get("STATUS", "")).upper() == "CANCELLED" for event in (occurrence, master))
    for day in range(count):
        yield (
            f"{event_id}/day-{day + 1}" if day and event_id else event_id,
            name,
            str(_day(start) + day * DAY),
            location,
            hours if 0 < hours < 23.9 else "",  # Midnight to 23:59 is how some programs write "all day".
            "yes" if cancelled else "",
        )


def _hours(start: datetime, end: datetime) -> float:
    """Hours that pass, also on the night when the clocks change."""
    shift = (end.utcoffset() or timedelta()) - (start.utcoffset() or timedelta())
    return (end.replace(tzinfo=None) - start.replace(tzinfo=None) - shift) / timedelta(hours=1)


def _day(moment: date) -> date:
    return moment.date() if isinstance(moment, datetime) else moment
