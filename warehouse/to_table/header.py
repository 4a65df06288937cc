"""Finds the header among title rows, and matches its titles with the declared columns."""

import re
from collections.abc import Callable, Container, Iterable, Sequence

from warehouse.columns import Column
from warehouse.errors import InputError
from warehouse.spelling import closest, fold, quoted
from warehouse.to_grid import limits
from warehouse.to_grid.grid import Cell, Row

# Remarks that say nothing about a value. A unit is not one: "Volume (ft³)" must not be read as m³.
_REMARK = re.compile(r"\((required|optional|y/n|yes/no|[dmy]+[-/.][dmy]+[-/.][dmy]+)\)", re.IGNORECASE)
_PERCENT = re.compile(r"%|percent(age)?|pct", re.IGNORECASE)
_TIME_UNITS = {"min": "min(s|ut[a-z]+)?$", "s": "(secs?|seconds)$", "h": "(hours|hrs|durationh|stunden)$"}
Rewording = Callable[[str], Iterable[str]]


class Layout:
    """The columns of one kind of file, under all their spellings.

    `rewordings` gives other ways to put a title that is none of them. `mapped` holds the texts of `--column`.
    """

    def __init__(
        self, columns: Sequence[Column], rewordings: Rewording = lambda title: (), mapped: Sequence[str] = ()
    ) -> None:
        self.columns = {column.name: column for column in columns}
        self._spellings = {
            _key(spelling): column.name for column in columns for spelling in (column.name, *column.synonyms)
        }
        self._rank = {key: rank for rank, key in enumerate(self._spellings)}
        self._rewordings = rewordings
        self._mapped: dict[str, tuple[str, str]] = {}
        for text in mapped:
            theirs, equals, ours = text.rpartition("=")
            if not equals or not theirs.strip():
                raise InputError(f'--column {quoted(text)} needs two titles. Write it as "Their title=ours".')
            if ours.strip() and _key(ours) not in self._spellings:
                step = self.suggestion(ours) or f" Use one of {', '.join(self.columns)}."
                raise InputError(f"--column: there is no column {quoted(ours)}.{step}")
            self._mapped[_key(theirs) or theirs.strip()] = (theirs, ours.strip())

    def with_mapping(self, mapped: Sequence[str]) -> "Layout":
        return Layout(list(self.columns.values()), self._rewordings, mapped) if mapped else self

    def mapped_to(self, title: Cell) -> str | None:
        """What `--column` calls a title. An empty text says to ignore the column."""
        pair = self._mapped.get(_key(title) or str(title).strip())
        return pair[1] if pair else None

    def column(self, title: Cell) -> Column | None:
        name = self._spellings.get(self._match(title)[1])
        return self.columns[name] if name else None

    def suggestion(self, title: Cell, taken: Container[str] = ()) -> str:
        spellings = {
            key: name for key, name in self._spellings.items() if self.columns[name].stored or key == _key(name)
        }
        if not (name := closest(_key(title), spellings)) or name in taken:
            return ""
        unit = " Its values must then be in that unit." if name.endswith(("_m2", "_m3", "_c")) else ""
        return f" Did you mean {name}?{unit}"

    def recognise(self, rows: Sequence[Row]) -> int:
        return max(map(self._count, rows[: limits.TITLE_ROWS]), default=0)

    def header_index(self, rows: Sequence[Row]) -> int:
        """The row with the most known titles. One is no sign, and then the first of the fullest rows is taken."""
        top = rows[: limits.TITLE_ROWS]
        signs = [self._count(row) for row in top]
        if max(signs) < 2:
            signs = [sum(bool(str(cell).strip()) for cell in row) for row in top]
        return signs.index(max(signs))

    def positions(self, header: Row, label: str) -> dict[str, list[int]]:
        """Where each column is. Of several titles for one column, the nearest to its name comes first."""
        present = {_key(title) or str(title).strip() for title in header}
        if absent := [theirs for key, (theirs, _) in self._mapped.items() if header and key not in present]:
            raise InputError(f"--column: {label} has no column {quoted(absent[0])}. Its columns are {listed(header)}.")
        matches = [self._match(title) for title in header]
        found: dict[str, list[int]] = {}
        for position in sorted(range(len(header)), key=lambda at: (matches[at][0], self._rank.get(matches[at][1], 0))):
            distance, key = matches[position]
            if name := self._spellings.get(key):
                if distance == 1 and self.columns[name].stored and matches.count(matches[position]) > 1:
                    raise InputError(f"{label} has two columns {quoted(header[position])}. Remove or rename one.")
                found.setdefault(name, []).append(position)
        return found

    def _match(self, title: Cell) -> tuple[int, str]:
        """A title's spelling, and how far it is from it: 0 if mapped, 1 if as written, and more if reworded."""
        if (ours := self.mapped_to(title)) is not None:
            return 0, _key(ours)
        keys = [_key(title)]
        if keys[0] not in self._spellings and _PERCENT.search(str(title)[:100]):
            bare = _key(_PERCENT.sub("", str(title)))
            keys = [bare + "share", bare + "percent", bare]
        if key := next((key for key in keys if key in self._spellings), None):
            return 1, key
        reworded = map(_key, self._rewordings(str(title)[:100]))
        return 2, next((key for key in reworded if key in self._spellings), "")

    def _count(self, row: Row) -> int:
        return len({self._spellings.get(self._match(title)[1]) for title in row if title} - {None})


def listed(header: Row) -> str:
    return ", ".join([quoted(title) for title in header if str(title).strip()][:30]) or "without titles"


def unit_of(title: Cell, column: Column) -> str:
    """The unit that a title gives to bare numbers."""
    if column.kind == "share" or column.name == "threshold":
        return "%" if _PERCENT.search(str(title)) else ""
    units = [unit for unit, ending in _TIME_UNITS.items() if re.search(ending, _key(title))]
    return units[0] if units and column.name == "duration_hours" else ""


def _key(title: Cell) -> str:
    text = _REMARK.sub("", str(title)[:100]).replace("%", "percent")
    return fold(text).replace(" ", "")
