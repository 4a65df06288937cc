"""Writes CSV that a spreadsheet cannot run and that imports again unchanged."""

import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import TextIO

# Apostrophes already there get one more, so that reading can always take exactly one away.
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@＝＋－＠])")
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')  # Some spreadsheets split at semicolons and tabs as well.
_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")


def write_csv(columns: Sequence[str], rows: Iterable[Sequence[object]], out: TextIO) -> None:
    out.write(_line(columns))
    out.writelines(map(_line, rows))


def number_text(number: float) -> str:
    """The number exactly. 1.125 is written 1.1250, which nobody reads as 1125."""
    text = repr(float(number)).removesuffix(".0")
    return text + "0" if _LIKE_THOUSANDS.fullmatch(text) else text


def unescaped(text: str) -> str:
    """A text without the apostrophe that kept it from running as a formula."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _line(row: Sequence[object]) -> str:
    return (",".join(map(_field, row)) or '""') + "\n"


def _field(cell: object) -> str:
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return "true" if cell else "false"
    if isinstance(cell, float):
        return number_text(cell) if cell == cell else ""
    text = str(cell)
    if isinstance(cell, str):
        text = "'" + text if _FORMULA.match(text) else text
    elif text in ("NaT", "<NA>"):  # The blanks of pandas, which is too slow to import here.
        return ""
    elif isinstance(cell, datetime):
        return text.removesuffix(" 00:00:00")
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
