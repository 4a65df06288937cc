"""Reads an iCalendar export: one row for each occurrence, and a bad row for an event that cannot be expanded."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple

import icalendar
import recurring_ical_events

from warehouse.errors import InputError
from warehouse.spelling import quoted, without_entities
from warehouse.to_grid import limits
from warehouse.to_grid.grid import Grid, Notice, Row
from warehouse.to_grid.ical_series import (
    AS_PLANNED,
    ENDS_EARLY,
    Event,
    Series,
    count_occurrences,
    day_of,
    is_cancelled,
    mend,
    rules_of,
    sequence,
    series_in,
)

DEFAULT_HORIZON = timedelta(days=365)
DAY, NEARLY_A_DAY = timedelta(days=1), timedelta(hours=23, minutes=59)
FIRST_DAY, LAST_DAY = date(limits.YEARS[0], 1, 1), date(limits.YEARS[-1], 12, 31)
UNTITLED = "Untitled event"
_DAMAGE = (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError)


class Occurrence(NamedTuple):
    """A row. Its fields are the titles."""

    event_id: str = ""
    name: str = ""
    date: str = ""
    end_date: str = ""
    all_day: str = ""
    time_zone: str = ""
    location: str = ""
    cancelled: str = ""


def read_icalendar(text: str, label: str, until: date | None) -> Grid:
    horizon = min(until or date.today() + DEFAULT_HORIZON, LAST_DAY)
    rows: list[Row] = [Occurrence._fields]
    grid = Grid(label, rows, lambda index: _row_name(rows[index]), is_calendar_export=True)

    def refuse(series: Series, error: Exception) -> None:
        """The row has no id, since those of the series cannot be known."""
        cause = error if isinstance(error, InputError) else f"{quoted(error)}. Correct it and export again."
        grid.faults[len(rows)] = str(cause)
        rows.append(Occurrence(name=_title(series[0])))

    plans, count = [], 0
    for calendar in _calendars(text, label):  # Counting is far quicker than expanding, so all of it comes first.
        for series in _dated_series(calendar, grid):
            try:
                mend(series)
                last = horizon if _is_endless(series) or (until and any(map(rules_of, series))) else LAST_DAY
                count += sum(count_occurrences(event, last) for event in series)
                plans.append((series, calendar.get("X-WR-TIMEZONE"), last))
            except _DAMAGE as error:
                refuse(series, error)
            limits.check_shape(label, count)
    for series, zone, last in plans:
        try:
            rows += list(_occurrences(series, zone, last))
        except _DAMAGE as error:
            refuse(series, error)
        limits.check_shape(label, len(rows))
    if not until and any(_is_endless(series) for series, _, _ in plans):
        grid.warnings.append(f"{label}: events that repeat without end are read up to {horizon}. --until changes that.")
    return grid


def _dated_series(calendar: Event, grid: Grid) -> Iterator[Series]:
    """All but the cancellations that have no date. What any cancellation says of stored events goes to the grid."""
    withdrawn = str(calendar.get("METHOD", "")).upper() == "CANCEL"
    for event in calendar.walk("VEVENT") if withdrawn else ():
        event["STATUS"] = "CANCELLED"
    for series in series_in(calendar):
        grid.notices += _notices(series, withdrawn)
        if is_cancelled(series[0]) and not {"DTSTART", "RECURRENCE-ID"} & {*series[0]}:
            called = quoted(series[0].get("SUMMARY") or series[0].get("UID", ""))
            grid.warnings.append(f"{grid.label}: {called} has no date, and cancels any stored event of its UID.")
        else:
            yield series


def _is_endless(series: Series) -> bool:
    return any("COUNT" not in rule and "UNTIL" not in rule for event in series for rule in rules_of(event))


def _calendars(text: str, label: str) -> list[Event]:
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
    return list(calendars)


def _row_name(row: Row) -> str:
    _, name, start, *_ = row
    return f"event {quoted(name)} on {str(start)[:10]}" if start else f"event {quoted(name)}"


def _title(event: Event) -> str:
    return str(event.get("SUMMARY", "")).strip() or UNTITLED


def _notices(series: Series, withdrawn: bool) -> Iterator[Notice]:
    """A cancellation also speaks of occurrences that an earlier file brought."""
    uid = str(series[0].get("UID", ""))
    for event in filter(is_cancelled, series if uid else ()):
        if "RECURRENCE-ID" not in event:
            if withdrawn or "DTSTART" not in event:
                yield Notice(uid)
        elif not event.errors and getattr(event["RECURRENCE-ID"], "params", {}).get("RANGE") == "THISANDFUTURE":
            yield Notice(uid, day_of(event["RECURRENCE-ID"].dt))


def _occurrences(series: Series, zone: object, last: date) -> Iterator[Occurrence]:
    master = series[0]
    alone = icalendar.Calendar({"X-WR-TIMEZONE": zone} if zone else {})
    alone.subcomponents = series
    repeats = any(key in event for event in series for key in ("RRULE", "RDATE", "RECURRENCE-ID"))
    in_utc = str(getattr(master["DTSTART"].dt, "tzinfo", "")) == "UTC"
    occurrences = recurring_ical_events.of(alone).between(FIRST_DAY, last + DAY)
    seen: Counter[str] = Counter()
    for occurrence in sorted(occurrences, key=lambda occurrence: str(occurrence["DTSTART"].dt)):
        event_id = str(master.get("UID", ""))
        if repeats and event_id:  # By the day first planned, so that a moved occurrence stays the same event.
            event_id += f"/{_planned(occurrence)}"
            seen[event_id] += 1
            event_id += f"/{seen[event_id]}" if seen[event_id] > 1 else ""
        yield Occurrence(
            event_id,
            _title(occurrence if "SUMMARY" in occurrence else master),
            *_start_and_end(occurrence, in_utc),
            all_day="yes" if str(occurrence.get("X-MICROSOFT-CDO-ALLDAYEVENT", "")).upper() == "TRUE" else "",
            time_zone="UTC" if in_utc else "",
            location=without_entities(str(occurrence.get("LOCATION", master.get("LOCATION", "")))),
            cancelled="yes" if _is_off(occurrence, series) else "",
        )


def _is_off(occurrence: Event, series: Series) -> bool:
    """An occurrence of a cancelled series is held only if a later change confirms it."""
    master = series[0]
    if is_cancelled(occurrence) or "RECURRENCE-ID" in master or not is_cancelled(master):
        return is_cancelled(occurrence)
    own = [change for change in series[1:] if change["RECURRENCE-ID"].dt == occurrence["RECURRENCE-ID"].dt]
    return not any("STATUS" in change and sequence(change) > sequence(master) for change in own)


def _planned(occurrence: Event) -> date:
    planned = occurrence["DTSTART" if AS_PLANNED in occurrence else "RECURRENCE-ID"].dt
    zone = getattr(occurrence["DTSTART"].dt, "tzinfo", None)
    return day_of(planned.astimezone(zone) if zone and getattr(planned, "tzinfo", None) else planned)


def _start_and_end(occurrence: Event, in_utc: bool) -> tuple[str, str]:
    """As a sheet would have them, where the end of whole days is the last of them."""
    start, end = occurrence["DTSTART"].dt, occurrence["DTEND"].dt
    if early := int(occurrence.get(ENDS_EARLY, 0)):
        end = start - timedelta(seconds=early)
    elif not isinstance(start, datetime):
        end = max(day_of(end) - DAY, start)
    elif in_utc and end - start >= NEARLY_A_DAY and start.astimezone(UTC).time() == time():
        start, end = start.astimezone(UTC), end.astimezone(UTC)  # Whole days, which the calendar's zone must not move.
    return start.isoformat(), end.isoformat()
