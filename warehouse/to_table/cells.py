"""Gives one cell its meaning, by the kind of its column."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from risk.thresholds import MEASURE_NAMES
from warehouse.columns import Column
from warehouse.errors import InputError
from warehouse.export import number_text
from warehouse.places import Places
from warehouse.spelling import fold, misspelt, quoted
from warehouse.to_grid import limits
from warehouse.to_grid.grid import Cell
from warehouse.to_grid.options import DateOrder, ReadOptions
from warehouse.to_table.dates import read_date
from warehouse.to_table.header import Layout, unit_of
from warehouse.to_table.numbers import NumberStyle, read_number

Value = str | float | bool | date | None

BLANKS = frozenset(("n/a", "na", "n.a.", "nan", "null", "\\n", "-", "--", "–", "—", "?", "tbc", "tbd", "unknown"))
YES = ("yes", "y", "true", "t", "1", "1.0", "x", "on", "✓", "✔", "ja", "j", "wahr", "oui", "vrai", "si", "sí", "sim")
NO = ("no", "n", "false", "f", "0", "0.0", "off", "none", "nein", "falsch", "non", "faux", "nee", "não", "falso")
ANSWERS = dict.fromkeys((*YES, "verdadero", "vero", "waar"), True) | dict.fromkeys((*NO, "onwaar"), False)
OWN_ANSWERS = {
    "outdoor": dict.fromkeys(("outdoor", "outdoors", "outside", "open air"), True)
    | dict.fromkeys(("indoor", "indoors", "inside"), False),
    "all_day": {"ein": True, "aus": False},
    "cancelled": {"cancelled": True, "canceled": True, "postponed": True, "confirmed": False, "tentative": False},
}
OTHER_WORDS = {
    "none": ("no", "false", "nomask", "nomasks", "notest"),
    "theatre": ("theater",),
    "nightclub": ("club", "clubnight"),
    "indoor_sport": ("indoorsports",),
    "cloth": ("fabric",),
    "surgical": ("medical",),
    "ffp2": ("n95", "kn95"),
    "antigen": ("lateralflow", "lft", "rapid", "rapidantigen"),
    "speaking": ("talking",),
    "loud": ("singing", "shouting"),
}
WEIGHT = Column("weight", "number", "A place's part of the crowd.", 1e-12)
_SPACES = " \t\n\r\v\f\xa0\u2002\u2003\u2007\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f\x7f\ud800-\udfff]")
_SHEET_ERROR = re.compile(r"#(N/A|NV|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC|WERT|BEZUG)!|NAME\?|#{3,})")
_ONE_IN = re.compile(r"1 in ([1-9]\d{0,8}|[1-9]\d{0,2}(?:,\d{3}){1,2})", re.IGNORECASE)
_ORIGIN = re.compile(r"(.+?)(?:\s*[:=]\s*|\s+\(?(?=[\d.]))([-+]?[\d.,][\d.,e+\- ]*?)\s*(%?)\)?", re.DOTALL)


@dataclass(frozen=True)
class CellReader:
    """What has been settled about a file, and so about each of its cells."""

    places: Places
    order: DateOrder | None
    style: NumberStyle

    def read(self, cell: Cell, column: Column, unit: str = "") -> Value:
        """The value, or None for a blank. Raises InputError with the cause and the next step."""
        if isinstance(cell, str):
            if not (cell := _checked(cell)):
                return None
            if column.kind != "text" and cell.lower() in BLANKS and (column.kind, cell.lower()) != ("place", "na"):
                return None
        match column.kind:
            case "text" if column.name == "rule_out":
                return _measures(str(cell))
            case "text":
                return str(cell)
            case "date":
                return read_date(cell, self.order)
            case "boolean":
                return _answer(str(cell), column)
            case "choice":
                return _choice(str(cell), column)
            case "place":
                return self.places.code(str(cell))
            case "origins":
                return self._origins(str(cell))
        if column.name == "threshold" and (odds := _ONE_IN.fullmatch(str(cell))):
            return 1 / int(re.sub(r"\D", "", odds[1]))
        return None if cell == "None" else read_number(cell, column, self.style, unit)

    def _origins(self, text: str) -> str:
        parts = re.split(r"[;|\n]|(?<=[\d%)]),(?=\s*[^\W\d])|(?<=^[A-Z]{3}),|(?<=[ ,][A-Z]{3}),", text)
        parts = [part.strip() for part in parts if part.strip()]
        weighted = [_ORIGIN.fullmatch(part[:200]) for part in parts]
        if not parts or len({found and found[3] for found in weighted}) > 1:
            raise InputError(f"{quoted(text)} needs a weight of one kind for each place, as in GBR:70; FRA:30.")
        weights: dict[str, float] = {}
        for part, found in zip(parts, weighted, strict=True):
            name = found[1] if found else part
            if (code := self.places.named(name)) is None:
                raise InputError(f"{quoted(name)} is not a known place. {self.places.suggestion(name)}")
            try:
                weight = read_number(found[2], WEIGHT, NumberStyle()) if found else 1
            except InputError:
                raise InputError(f"{quoted(part)} needs a weight above 0, without a thousands separator.") from None
            weights[code] = weights.get(code, 0) + weight
        if weighted[0] and weighted[0][3] and abs(sum(weights.values()) - 100) > 2:
            raise InputError(f"{quoted(text)} does not add up to 100%. Say where the rest come from.")
        return "; ".join(f"{code}:{number_text(weight)}" for code, weight in weights.items())


def read_assignments(
    texts: Sequence[str], flag: str, layout: Layout, places: Places, options: ReadOptions
) -> dict[str, Value]:
    """The values of `column=value` texts from the command line, where the decimal mark is a point."""
    values = {}
    for text in texts:
        title, equals, cell = text.partition("=")
        if not equals:
            raise InputError(f"{flag} {quoted(text)} has no value. Write it as column=value.")
        if (column := layout.column(title)) is None:
            step = layout.suggestion(title) or f" Use one of {', '.join(layout.columns)}."
            raise InputError(f"{flag}: there is no column {quoted(title)}.{step}")
        style = NumberStyle(options.decimal or "point")
        try:
            values[column.name] = CellReader(places, options.date_order, style).read(
                cell, column, unit_of(title, column)
            )
        except InputError as error:
            raise InputError(f"{flag} {column.name}: {error}") from None
    return values


def _checked(text: str) -> str:
    if len(text) > limits.CELL_CHARACTERS:
        raise InputError(f"the cell is over the limit of {limits.CELL_CHARACTERS:,} characters. Shorten it.")
    text = text.strip(_SPACES)
    if not text.isprintable():
        if _CONTROL.search(text):
            raise InputError(f"{quoted(text)} holds a control character. Type it again.")
        text = re.sub(r"\r*\n|[\r\v\f]", "\n", text).replace("\xa0", " ")
    if text.startswith("#") and _SHEET_ERROR.fullmatch(text):
        raise InputError(f"{quoted(text)} is a spreadsheet error. Mend the formula, or clear the cell.")
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def answer_in(text: str, name: str = "") -> bool | None:
    """Yes or no, in the column of this name."""
    return OWN_ANSWERS.get(name, {}).get(text.casefold(), ANSWERS.get(text.casefold()))


def _answer(text: str, column: Column) -> bool:
    answer = answer_in(text, column.name)
    if answer is None:
        raise InputError(f"{quoted(text)} is neither yes nor no. Write one of the two.")
    return answer


def _measures(text: str) -> str | None:
    words = re.split(r"[,;|\s]+", re.sub(r"symptom[ -]check", "symptom_check", text.casefold()))
    names = {word for word in words if word and word not in (*BLANKS, "none")}
    if unknown := sorted(names - {*MEASURE_NAMES}):
        raise InputError(f"{quoted(unknown[0])} is not a measure. Use any of {', '.join(MEASURE_NAMES)}.")
    return "; ".join(sorted(names)) or None


def choice_named(text: str, column: Column) -> str | None:
    return spellings_of(column).get(fold(text).replace(" ", ""))


def spellings_of(column: Column) -> dict[str, str]:
    return {
        spelling: choice
        for choice in column.choices
        for spelling in (choice.replace("_", ""), *OTHER_WORDS.get(choice, ()))
    }


def _choice(text: str, column: Column) -> str:
    if choice := choice_named(text, column):
        return choice
    near = misspelt(fold(text).replace(" ", ""), spellings_of(column))
    hint = f"Did you mean {near}? " if near else ""
    raise InputError(f"{quoted(text)} is not known. {hint}Use one of {', '.join(column.choices)}.")
