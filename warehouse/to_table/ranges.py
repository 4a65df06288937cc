"""Splits a range of dates into its first and last day, giving each the month and year that it leaves to the other."""

import re
from datetime import timedelta

from warehouse.to_table.dates import MONTHS, TIME, month_of, readings, words_of

LONGEST_OVER_NEW_YEAR = timedelta(days=120)
_THROUGH = re.compile(
    r"[-–—~～〜/]|\.\.|\b(to|until|till|through|thru|bis( zum)?|au|al|a|tot|t/m|til)\b|(?P<and>&|\b(and|und|et|y)\b)",
    re.I,
)


def ends_of(text: str) -> tuple[str, str] | None:
    """Two texts that are each a date. None if the text is no range."""
    for mark in _THROUGH.finditer(text[:100]):
        first, last = _completed(text[: mark.start()].strip(), text[mark.end() :].strip())
        lengths = _lengths(first, last)
        if lengths and (not mark["and"] or timedelta(days=1) in lengths):  # 21 & 28 May is not eight days.
            return first, last
    return None


def _lengths(first: str, last: str) -> list[timedelta]:
    return [readings(last)[order] - day for order, day in readings(first).items() if order in readings(last)]


def _completed(first: str, last: str) -> tuple[str, str]:
    mark = "." if "." in last else "/"  # Dots say that the day comes first.

    def written(words: list[str], like: str) -> str:
        return mark.join(words) + "".join(TIME.findall(like)[:1])

    match words_of(first), words_of(last):
        case [year, month, _] as whole, [*later, day] if len(year) == 4 and year.isdigit() and len(later) < 2:
            return first, written([*(whole[:2] if not later else [year, *later]), day], last)  # 2026/5/30-6/1
        case [day], [month, _, year] if month_of(month):  # 21 - May 23, 2026
            return written([day, month, year], first), last
        case [day], [last_day, month, year] if len(last_day) < 3:  # 21-23 May 2026
            return written([day, _named(month), year], first), written([last_day, _named(month), year], last)
        case [month, day], [last_day, year] if month_of(month) or len(year) == 4:  # May 21-23, 2026
            return written([_named(month), day, year], first), written([_named(month), last_day, year], last)
        case [_, _] as start, [_, _, year] if year.isdigit():  # 30 December - 2 January 2027
            before = written([*start, str(int(year) - 1)], first)
            crosses = any(timedelta() < length < LONGEST_OVER_NEW_YEAR for length in _lengths(before, last))
            same = written([*start, year], first)
            return before if crosses and max(_lengths(same, last), default=timedelta()) < timedelta() else same, last
    return first, last


def _named(month: str) -> str:
    """A range shows which number is the month, and its name keeps that clear."""
    return MONTHS[int(month) - 1].split()[0] if month.isdigit() and 1 <= int(month) <= len(MONTHS) else month
