"""Reads times of day, beside a date or in a cell of their own."""

import re
from datetime import timedelta
from functools import lru_cache
from typing import NamedTuple

from warehouse.to_grid.grid import Cell
from warehouse.to_table.dates import COUNT, TIME, moment_of_count, readings

NOON, DAY = timedelta(hours=12), timedelta(days=1)
_CLOCK = re.compile(r"(?<!\d)(\d\d?)(?:[:.h時]?([0-5]\d))?(?::?[0-5]\d(?:[.,]\d+)?)?(?!\d)\s*(?:([ap])\.?m?\b)?")
# After 22:00, -02:00 is the end of the night. It is an offset only after seconds, a T or a zone's name.
_WEST = r"(?:(?<=:\d\d:\d\d)|(?<=\.\d{3})|(?<=\.\d{6})|(?<=^t\d\d:\d\d)|(?<=utc|gmt)) ?-"
_OFFSET = re.compile(rf"(?:\s*\+|{_WEST})(\d\d?):?(\d\d)?(\[.*\])?$")
_UTC = re.compile(r"(\dz|\b(utc|gmt))$")
_AROUND_CLOCKS = re.compile(r"\b(from|to|until|at|ab|von|bis|um|de|à|kl|uhr|hrs?|h|t|z|[a-z]{1,3}t|utc)\b|[\W分]")


class Times(NamedTuple):
    """Each is counted from midnight. `offset` is from UTC, where the cell gives one."""

    start: timedelta | None = None
    end: timedelta | None = None
    offset: timedelta | None = None


NO_TIMES = Times()


@lru_cache(maxsize=100_000)
def times_in(cell: Cell) -> Times:
    """The time or the range of times in a cell, with or without a date."""
    text = str(cell).strip().lower()[:100].removeprefix("'")
    if COUNT.fullmatch(text):
        moment = moment_of_count(text)
        start = timedelta(hours=moment.hour, minutes=moment.minute)
        return Times(start, None, moment.utcoffset()) if start or moment.tzinfo else NO_TIMES
    if isinstance(cell, float) and 0 < cell < 1:  # A spreadsheet's share of a day.
        return Times(timedelta(minutes=round(cell * 24 * 60)))
    if readings(cell) or text.startswith(("1899-12-3", "1900-01-0")):  # Excel's day for a time that has none.
        beside = TIME.search(text)
        return _times(beside[0].strip(" ,")) if beside else NO_TIMES
    text = re.sub(r"\b(12 ?)?(noon|midday)\b", "12pm", re.sub(r"\b(12 ?)?midnight\b", "12am", text))
    text = f"{cell:.2f}" if isinstance(cell, float) else text  # 19.30, which was stored as 19.3.
    return NO_TIMES if _AROUND_CLOCKS.sub("", _CLOCK.sub(" ", text)) else _times(text)


def _times(text: str) -> Times:
    offset = timedelta() if _UTC.search(text) else None
    if written := _OFFSET.search(text):
        offset = timedelta(hours=int(written[1]), minutes=int(written[2] or 0)) * (1 if "+" in written[0] else -1)
        text = text[: written.start()]
    clocks = _CLOCK.findall(text)
    if len(clocks) not in (1, 2) or any(int(hour) > 24 for hour, _, _ in clocks):
        return NO_TIMES
    start, *ends = (_since_midnight(*clock) for clock in clocks)
    if ends and clocks[1][2] == "p" and not clocks[0][2] and start + NOON < ends[0]:  # 7-9pm
        start += NOON
    return Times(start, ends[0] if ends else None, offset)


def _since_midnight(hour: str, minute: str, half: str) -> timedelta:
    time = timedelta(hours=int(hour), minutes=int(minute or 0))
    if not half or int(hour) > 12:
        return time
    return time % NOON + (NOON if half == "p" else timedelta())
