"""Finds the days on which each event is held, and for how many hours."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta, timezone
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from warehouse.errors import InputError
from warehouse.places import Places
from warehouse.places.addresses import Address
from warehouse.spelling import quoted
from warehouse.to_events.zones import UTC_NAMES, at_the_place, stated_zone, zones_at
from warehouse.to_grid import limits
from warehouse.to_grid.grid import Cell
from warehouse.to_table.cells import answer_in
from warehouse.to_table.clocks import DAY, NO_TIMES, NOON, Times, times_in
from warehouse.to_table.dates import readings
from warehouse.to_table.ranges import ends_of
from warehouse.to_table.sheet import FileColumn, Sheet, text_of

HOUR = timedelta(hours=1)
LONGEST_NIGHT = 16 * HOUR  # An end before the start is the next morning, up to this.
NEARLY_A_DAY = 23.9 * HOUR  # Midnight to 23:59 is how some programs write "all day".
SHORTEST = 0.01 * HOUR
BACKWARDS = "it ends before it starts. Correct one of the dates."


class Written(NamedTuple):
    """What a row says of its time. `zones` are those of its place, if its times are in UTC."""

    first: date
    last: date | None
    start: Times
    end: Times
    all_day: bool
    days: int
    zones: tuple[str, ...] = ()


class Span(NamedTuple):
    """`shift` is the days from the date as written to the first day at the place."""

    shift: int = 0
    days: int = 1
    hours: float = np.nan
    clock: str = ""
    remark: str = ""


def split_ranges(sheet: Sheet) -> None:
    """Leaves one date in each cell of `date` and `end_date`. An end that is neither date nor time is set aside."""
    starts, ends = sheet.chosen.get("date"), sheet.chosen.get("end_date")
    unread = [cell for cell in ends.filled if not readings(cell)] if ends else []
    if ends and unread:
        sheet.chosen.setdefault("end_time", ends)
        sheet.chosen["end_date"] = ends = ends.rewritten(dict.fromkeys(unread, ""))
        neither = (cell for cell in unread if times_in(cell) == NO_TIMES)
        sheet.draft.guess("end_date", (f"{quoted(cell)} is not a date, and is not used" for cell in neither))
    if starts and (ranges := {c: found for c in starts.filled if not readings(c) and (found := ends_of(str(c)))}):
        pairs = zip(starts.cells, sheet.cells("end_date"), strict=True)
        lasts = [ranges[cell][1] if cell in ranges else end for cell, end in pairs]
        sheet.chosen["end_date"] = replace(ends or starts, cells=lasts)
        sheet.chosen["date"] = starts.rewritten({cell: first for cell, (first, _) in ranges.items()})


def spans_of(
    sheet: Sheet, addresses: Sequence[Address], by_default: Sequence[bool], places: Places, default_zone: str
) -> pd.DataFrame:
    """The fields of `Span` for each row of the draft."""
    draft = sheet.draft
    starts, ends = _times(sheet, "date", "start_time"), _times(sheet, "end_date", "end_time")
    if not (any(starts) or sheet.chosen.keys() & {"end_date", "days"}):
        return pd.DataFrame(Span()._asdict(), draft.rows.index)
    codes, firsts, lasts = draft.rows["location"].tolist(), _days(draft.rows["date"]), _days(draft.rows["end_date"])
    all_days, counts, named_zones = (sheet.texts(name) for name in ("all_day", "days", "time_zone"))
    if _ends_are_exclusive(sheet, firsts, lasts):
        lasts = [last - DAY if last and not end else last for last, end in zip(lasts, ends, strict=True)]
    spans, remarks = [Span()] * len(firsts), []
    for at, first in enumerate(firsts):
        if first is None:
            continue
        start, is_utc = _in_utc(starts[at] or NO_TIMES, named_zones[at], by_default[at])
        zones: tuple[str, ...] = ()
        if is_utc and isinstance(codes[at], str):
            zones = stated_zone(named_zones[at], default_zone) or zones_at(addresses[at], codes[at], places)
        all_day, days = bool(answer_in(all_days[at], "all_day")), int(counts[at]) if counts[at].isdecimal() else 1
        try:
            spans[at] = _span(Written(first, lasts[at], start, ends[at] or NO_TIMES, all_day, days, zones))
        except InputError as error:
            draft.fault(sheet.index[at], "date", str(error))
        if spans[at].remark:
            remarks.append(f"{draft.row_name(sheet.index[at])} {spans[at].remark}")
    draft.guess("date", remarks)
    return pd.DataFrame(spans, draft.rows.index, list(Span._fields))


def on_each_day(rows: pd.DataFrame, spans: pd.DataFrame, label: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Both with a row for each day. `spans` gains `day`, from 0, and the `written_date` that ids are made from."""
    limits.check_count(label, int(spans["days"].sum()), limits.ROWS, "days of events")
    stated = rows["duration_hours"].mask((spans["days"] > 1) & (rows["duration_hours"] > 24))  # The sum of all days.
    rows = rows.assign(duration_hours=stated.fillna(spans["hours"]))
    if (spans["days"] > 1).any():
        each = rows.index.repeat(spans["days"])
        rows, spans = rows.loc[each], spans.loc[each]
    day, one_day = spans.groupby(level=0).cumcount().to_numpy(), np.timedelta64(1, "D")
    written = rows["date"].to_numpy() + day * one_day
    rows = rows.assign(date=written + spans["shift"].to_numpy(int) * one_day)
    return rows, spans.assign(day=day, written_date=written)


def _days(dates: "pd.Series[pd.Timestamp]") -> list[date | None]:
    return list(dates.to_numpy().astype("datetime64[D]").tolist())


def _times(sheet: Sheet, day: str, clock: str) -> list[Times | None]:
    """Each row's times, from their own column or from beside the date."""
    found: list[Times | None] = [None] * len(sheet.index)
    for name in (day, clock):
        if (column := sheet.chosen.get(name)) and (name == clock or not _holds_only_days(sheet)):
            times = {cell: _in_column(cell, column) for cell in column.filled if times_in(cell) != NO_TIMES}
            found = [times.get(cell, before) for cell, before in zip(column.cells, found, strict=True)]
            unread = (cell for cell in column.filled if name == clock and cell not in times and not readings(cell))
            if column.position != getattr(sheet.chosen.get(day), "position", None):
                sheet.draft.guess(name, (f"{quoted(text_of(cell))} is not a time, and is not used" for cell in unread))
    return found


def _in_column(cell: Cell, column: FileColumn) -> Times:
    times = times_in(cell)
    return times._replace(offset=timedelta()) if times.offset is None and "utc" in column.title.lower() else times


def _holds_only_days(sheet: Sheet) -> bool:
    """Databases write a day as its midnight, even in UTC. In a file that has no other time, midnight is none."""
    cells = (cell for name in ("date", "end_date") if name in sheet.chosen for cell in sheet.chosen[name].filled)
    return "all_day" not in sheet.chosen and not any(times_in(cell).start for cell in cells)


def _ends_are_exclusive(sheet: Sheet, firsts: Sequence[date | None], lasts: Sequence[date | None]) -> bool:
    """In the JSON of calendar services, end.date is the day after the last."""
    column = sheet.chosen.get("end_date")
    if not column or column.title not in ("end.date", "end.dateTime"):
        return False
    whole_days = zip(firsts, lasts, column.cells, strict=True)
    return all(first != last for first, last, cell in whole_days if times_in(cell) == NO_TIMES and last)


def _in_utc(start: Times, zone: str, by_default: bool) -> tuple[Times, bool]:
    """The start, and whether it is to be dated at the place.

    iCalendar's reader has moved times in UTC to the calendar's own zone, and for a room that is the better sign.
    """
    if start.start is None:
        return start, False
    if zone.upper() in UTC_NAMES:
        return start._replace(offset=start.offset or timedelta()), not (by_default and start.offset)
    return start, start.offset == timedelta()


@lru_cache(maxsize=10_000)
def _span(written: Written) -> Span:
    first, last = written.first, written.last
    days_as_written = (last - first).days + 1 if last else written.days
    if written.start.start is None:
        ends_at_midnight = last and last > first and written.end.start == timedelta()
        return Span(days=_checked(days_as_written - 1 if ends_at_midnight else days_as_written))
    start = _moment(first, written.start.start, written.start.offset)
    length, remark = _length(written, start)
    is_midnight = start.time() == time()
    is_whole_days = length is not None and length >= NEARLY_A_DAY and -length % DAY <= DAY - NEARLY_A_DAY
    all_day = written.all_day or (is_midnight and is_whole_days)
    if written.zones and not (all_day and is_midnight):
        start, in_doubt = at_the_place(start, written.zones)
        if in_doubt:
            remark = f"is dated in {written.zones[0]}, unless you give --default time_zone=ZONE"
    if length is None:
        days = days_as_written
    elif length <= DAY:
        days = 1 if last else written.days
    else:
        days = ((start + length - timedelta(seconds=1)).date() - start.date()).days + 1
    hours = length / HOUR if length and SHORTEST <= length < NEARLY_A_DAY and not all_day else np.nan
    return Span((start.date() - first).days, _checked(days), hours, f"{start:%H:%M}", remark)


def _length(written: Written, start: datetime) -> tuple[timedelta | None, str]:
    """The time from the start to the end, if that has a time, and how a doubtful end was read."""
    clock = written.start.end if written.end.start is None else written.end.start
    if clock is None:
        return None, ""
    offset = written.start.offset if None in (written.start.offset, written.end.offset) else written.end.offset
    length = _moment(written.last or written.first, clock, offset) - start
    if length >= timedelta():
        return length, ""
    if written.last not in (None, written.first):
        raise InputError(BACKWARDS)
    if length + DAY <= LONGEST_NIGHT:
        return length + DAY, "ends before it starts, and is taken to end the next morning" if written.last else ""
    if clock < NOON and length + NOON > timedelta():
        return length + NOON, "ends before it starts, and is taken to end after noon"
    return None, "ends before it starts, so its end is not used"


def _moment(day: date, clock: timedelta, offset: timedelta | None) -> datetime:
    return datetime.combine(day, time(), timezone(offset) if offset and abs(offset) < DAY else UTC) + clock


def _checked(days: int) -> int:
    if days < 1:
        raise InputError(BACKWARDS)
    if days > limits.EVENT_DAYS:
        raise InputError(f"it lasts more than the limit of {limits.EVENT_DAYS} days. Shorten or remove it.")
    return days
