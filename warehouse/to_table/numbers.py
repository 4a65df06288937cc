"""Reads numbers with either decimal mark. Which one is decided for the whole file."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from warehouse.columns import Column
from warehouse.errors import InputError
from warehouse.spelling import quoted
from warehouse.to_grid.grid import Cell
from warehouse.to_grid.options import DecimalMark

# What may follow a number, by the end of its column's name.
UNITS = {
    "_m3": ("m3",),
    "_m2": ("m2", "sqm"),
    "_ppm": ("ppm",),
    "_c": ("c", "°c", "°"),
    "_m3_per_hour": ("m3/h",),
    "_days_before": ("d", "day", "days"),
    "attendance": ("people", "pax"),
}
# How many of each make an hour.
TIME_UNITS = {
    re.compile(r"h|hrs?|hours?|std|stunden?|heures?|horas?|or[ae]|uur|tim(mar|er|me)?|時間"): 1,
    re.compile(r"m|mn|mins?|minut[a-z]*|['′]|分"): 60,
    re.compile(r"s|secs?|seconds?"): 3600,
}
_PARTS = re.compile(r"([+-]?[\d.,](?:[\d.,' ]*[\d.,])?(?:e[+-]?\d{1,3})?) ?(\D.*)?")
_CLOCK = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?(?: ?(?:h|hrs?|hours?|std\.?|m|mins?|minutes))?")
_HOURS_AND_MINUTES = re.compile(r"(\d{1,3}) ?([^\W\d]+)\.?,? ?(?:and |und |et )?([0-5]?\d) ?([^\W\d]*)\.?")
_ISO_DURATION = re.compile(r"p(?:0d)?t(?=\d)(?:(\d+)h)?(?:(\d+)m)?(?:(\d+)s)?")
_GROUPED = r"[1-9]\d{0,2}([G' ])(?:\d{3}\1)*\d{3}|[1-9]\d?(?:G\d\d)+G\d{3}"  # In threes, or as in India.
_NUMBER = rf"[+-]?(?:\d+|(?!.*e)(?:{_GROUPED})|(?=M\d))(?:M\d*)?(?:e[+-]?\d+)?"
_STYLES: dict[DecimalMark, tuple[re.Pattern[str], dict[int, int | None]]] = {
    "point": (re.compile(_NUMBER.replace("G", ",").replace("M", r"\.")), str.maketrans("", "", ",' ")),
    "comma": (re.compile(_NUMBER.replace("G", r"\.").replace("M", ",")), str.maketrans(",", ".", ".' ")),
}
_PLAIN = re.compile(r"[0-9]+(\.([0-9]{1,2}|[0-9]{4,}))?")  # The usual case, which needs no thought.


@dataclass(frozen=True)
class NumberStyle:
    """`stated` is true when the user gave the mark, and false when the file's numbers suggest it."""

    mark: DecimalMark | None = None
    stated: bool = False


def decide_style(columns: Iterable[tuple[Column, Iterable[Cell]]]) -> NumberStyle:
    """2,5 proves a decimal comma. Failing such proof, so does a crowd of 1.200, since people come whole."""
    proved: set[DecimalMark] = set()
    implied: set[DecimalMark] = set()
    for column, cells in columns:
        for cell in cells:
            if isinstance(cell, float) or not ("," in cell or "." in cell):
                continue
            if _PLAIN.fullmatch(cell):
                proved.add("point")
            else:
                found = _readings(_split(cell)[0])
                if len(found) == 1:
                    proved.update(found)
                elif column.kind == "integer":
                    whole = [mark for mark, number in found.items() if number.is_integer()]
                    implied.update(whole if len(whole) == 1 else ())
    marks = proved or implied
    return NumberStyle(marks.pop() if len(marks) == 1 else None)


def read_number(cell: Cell, column: Column, style: NumberStyle, title_unit: str = "") -> float:
    """`title_unit` is the unit of a number that has none of its own."""
    if isinstance(cell, float) or (not (style.stated and style.mark == "comma") and _PLAIN.fullmatch(cell)):
        number, unit = float(cell), title_unit
    else:
        digits, unit = _split(cell)
        if column.name.endswith("_hours") and (hours := _compound_hours(cell)) is not None:
            number, unit = hours, ""
        else:
            unit = unit or title_unit
            number = _choose(
                cell, _readings(digits), column, style, bare=unit in ("", title_unit) and title_unit in ("", "h")
            )
    if unit or column.name.endswith("_percent"):
        number = _converted(cell, number, unit, column)
    if not column.low <= number <= column.high:
        step = "Write a share as 0.8 or 80%." if column.kind == "share" else "Check the value and its unit."
        raise InputError(f"{quoted(cell)} is not from {column.low:g} to {column.high:,.0f}. {step}")
    if column.kind == "integer" and not number.is_integer():
        raise InputError(f"{quoted(cell)} is not a whole number. Round it.")
    return number


def _compound_hours(text: str) -> float | None:
    """2:30, 2 hours 30 minutes, or PT2H30M."""
    text = unicodedata.normalize("NFKC", text[:100]).strip().lower().removeprefix("'")
    if parts := _CLOCK.fullmatch(text) or _ISO_DURATION.fullmatch(text):
        return sum(int(part or 0) / 60**place for place, part in enumerate(parts.groups()))
    parts = _HOURS_AND_MINUTES.fullmatch(text)
    if parts and _in_an_hour(parts[2]) == 1 and _in_an_hour(parts[4] or "min") == 60:
        return int(parts[1]) + int(parts[3]) / 60
    return None


def _in_an_hour(unit: str) -> int | None:
    return next((count for pattern, count in TIME_UNITS.items() if pattern.fullmatch(unit.rstrip("."))), None)


def _split(text: str) -> tuple[str, str]:
    """A text's digits and its unit."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'")
    parts = _PARTS.fullmatch(text.strip().lower().removeprefix("'")[:100])
    return (parts[1], parts[2] or "") if parts else ("", "")


def _readings(digits: str) -> dict[DecimalMark, float]:
    return {
        mark: float(digits.translate(table)) for mark, (pattern, table) in _STYLES.items() if pattern.fullmatch(digits)
    }


def _choose(cell: str, found: dict[DecimalMark, float], column: Column, style: NumberStyle, bare: bool) -> float:
    if not found:
        raise InputError(f"{quoted(cell)} is not a number. Write one number, in digits.")
    small, large = sorted(found.values(), key=abs)[0], max(found.values(), key=abs)
    if style.stated and style.mark not in found:
        raise InputError(f"{quoted(cell)} does not have a decimal {style.mark}. Correct it, or check --decimal.")
    if small == large:
        return small
    if style.mark:
        # A crowd of "5.000" is not taken for five people on the strength of another column.
        if style.stated or column.kind != "integer" or found[style.mark] == large:
            return found[style.mark]
    elif column.kind == "share" or (bare and abs(large) > column.high):
        return small
    elif column.kind == "integer":
        return large
    raise InputError(
        f"{quoted(cell)} could be {large:g} or {small:g}. "
        "Write it without a separator, or give --decimal point or --decimal comma."
    )


def _converted(cell: Cell, number: float, unit: str, column: Column) -> float:
    if column.name.endswith("_percent") and unit in ("", "%"):
        # No room is drier than 1%, so a bare 0.45 is a spreadsheet's 45%.
        return float(f"{number * 100:.15g}") if number < 1 and "%" not in str(cell) else number
    if unit == "%" and (column.kind == "share" or column.name == "threshold"):
        return float(f"{number / 100:.15g}")
    if column.name.endswith("_hours") and (count := _in_an_hour(unit)):
        return number / count
    if any(column.name.endswith(ending) and unit in units for ending, units in UNITS.items()):
        return number
    raise InputError(f"{quoted(cell)} is not a plain number. Write one number, in the column's unit.")
