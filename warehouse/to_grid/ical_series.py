"""Sorts iCalendar's events into series, and mends what calendar programs commonly get wrong in them."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from functools import partial
from itertools import islice, takewhile
from operator import ge
from typing import Any

from dateutil.rrule import rrulestr

from warehouse.errors import InputError
from warehouse.spelling import fold
from warehouse.to_grid import limits

TIMING = ("DTSTART", "DTEND", "DURATION", "RRULE", "RDATE", "EXDATE", "RECURRENCE-ID")
# Notes on an event, which the library copies to its occurrences: it has not moved, and the seconds that it ends early.
AS_PLANNED, ENDS_EARLY = "X-AS-PLANNED", "X-ENDS-EARLY"
Event = Any  # The library's properties are typed too loosely to check.
Series = list[Event]  # The latest version of an event, if the file has it, and then changes to its occurrences.


def series_in(calendar: Event) -> Iterator[Series]:
    by_uid: dict[object, list[Event]] = {}
    for event in calendar.walk("VEVENT"):
        by_uid.setdefault(str(event.get("UID", "")) or id(event), []).append(event)
    for events in by_uid.values():
        changes = [event for event in events if "RECURRENCE-ID" in event]
        masters = _latest_versions([event for event in events if "RECURRENCE-ID" not in event])
        owner = max(masters, key=lambda event: "RRULE" in event or "RDATE" in event, default=None)
        yield from ([master, *changes] if master is owner else [master] for master in masters)
        if owner is None:
            yield changes


def is_cancelled(event: Event) -> bool:
    return str(event.get("STATUS", "")).upper() in ("CANCELLED", "CANCELED")


def sequence(event: Event) -> int:
    text = str(event.get("SEQUENCE", 0))
    return int(text) if text.isdecimal() else 0


def rules_of(event: Event) -> list[Any]:
    rules = event.get("RRULE", [])
    return rules if isinstance(rules, list) else [rules]


def day_of(moment: date) -> date:
    return moment.date() if isinstance(moment, datetime) else moment


def mend(series: Series) -> None:
    """Raises InputError for a series that cannot be expanded."""
    for event in series:
        if broken := [name for name, _ in event.errors if name is None or name in TIMING]:
            raise InputError(f"its {broken[0] or 'text'} cannot be read. Correct it and export again.")
        if twice := [name for name in ("DTSTART", "DTEND", "SUMMARY") if isinstance(event.get(name), list)]:
            raise InputError(f"it has {twice[0]} twice. Keep one.")
        event["SEQUENCE"] = sequence(event)
        if "DTSTART" not in event and "RECURRENCE-ID" in event:
            event.add("DTSTART", event["RECURRENCE-ID"].dt)
            event[AS_PLANNED] = "TRUE"
            if "DTSTART" in series[0] and not {"DTEND", "DURATION"} & {*event}:
                event.add("DURATION", series[0].duration)
        if "DTSTART" not in event:
            raise InputError("it has no DTSTART. Give it a date.")
        for rule in rules_of(event):
            _include_last_day(rule, event["DTSTART"].dt)
        _note_early_end(event)


def count_occurrences(event: Event, last: date) -> int:
    """About how often an event takes place. Refuses one that repeats too often, or never."""
    start = datetime.combine(day_of(event["DTSTART"].dt), time())
    count = 0
    for rule in rules_of(event):
        if rule["FREQ"][0] in ("HOURLY", "MINUTELY", "SECONDLY") or int(rule.get("INTERVAL", [1])[0]) < 1:
            raise InputError("it repeats by the hour or faster. Make it daily at most.")
        parts = ";".join(part for part in rule.to_ical().decode().split(";") if not part.startswith("UNTIL"))
        # dateutil searches up to the year 9999 for a day such as 30 February, so it is first tried from 9972.
        probe = rrulestr(parts, dtstart=start.replace(year=9972))
        if next(iter(probe), None) is None:
            raise InputError("its rule matches no day. Correct the rule.")
        end = min(last, day_of(rule.get("UNTIL", [last])[0]))
        moments = takewhile(partial(ge, datetime.combine(end, time.max)), rrulestr(parts, dtstart=start))
        count += len(list(islice(moments, limits.OCCURRENCES + 1)))
        if count > limits.OCCURRENCES:
            raise InputError(
                f"it repeats more than the limit of {limits.OCCURRENCES:,} times. "
                "End it sooner, or give an earlier --until."
            )
    return max(count, 1)


def _latest_versions(events: list[Event]) -> list[Event]:
    kept: list[Event] = []
    for event in sorted(
        events, key=lambda event: (sequence(event), "DTSTART" not in event, _stamp(event)), reverse=True
    ):
        newer = [other for other in kept if _replaces(other, event)]
        for other in filter(is_cancelled, newer):  # A cancellation often says no more than that it is one.
            inherited = ("SUMMARY", "LOCATION", *(() if "DTSTART" in other else TIMING))
            other.update({key: event[key] for key in inherited if key in event and key not in other})
        if not newer:
            kept.append(event)
    return kept


def _replaces(newer: Event, older: Event) -> bool:
    """Under one UID, a higher SEQUENCE replaces an event of the same title or start. Any other is another event."""
    if "DTSTART" not in newer:
        return is_cancelled(newer)

    def same(*keys: str) -> bool:
        return all(newer.get(key) == older.get(key) for key in keys)

    if sequence(newer) == sequence(older):
        return same("SUMMARY", "DTSTART") and (_stamp(newer) > _stamp(older) or same("LOCATION", "STATUS", *TIMING))
    shorter, longer = sorted((f" {fold(str(event.get('SUMMARY', '')))} " for event in (newer, older)), key=len)
    return same("DTSTART") or not shorter.strip() or shorter in longer  # "Gala" becomes "Gala (new date)".


def _stamp(event: Event) -> str:
    return str(getattr(event.get("LAST-MODIFIED"), "dt", ""))


def _include_last_day(rule: Any, start: date) -> None:
    """An UNTIL without a time means the whole of that day, and one without a zone is in the event's."""
    if "UNTIL" in rule and isinstance(start, datetime):
        until = rule["UNTIL"][0]
        if not isinstance(until, datetime):
            until = datetime.combine(until, time(23, 59, 59))
        if start.tzinfo and not until.tzinfo:
            until = until.replace(tzinfo=start.tzinfo).astimezone(UTC)
        rule["UNTIL"] = [until]


def _note_early_end(event: Event) -> None:
    """The library would swap an end that is before its start. It is kept aside, for the row to show as written."""
    if "DTEND" in event and type(start := event["DTSTART"].dt) is type(end := event["DTEND"].dt):
        if isinstance(start, datetime) and bool(start.tzinfo) != bool(end.tzinfo):
            end = end.replace(tzinfo=start.tzinfo)
        if end < start:
            del event["DTEND"]
            event[ENDS_EARLY] = str((start - end) // timedelta(seconds=1))
