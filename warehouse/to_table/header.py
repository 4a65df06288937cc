"""Finds the header among title rows, and matches its titles with the declared columns."""

import re
from collections.abc import Container, Sequence

from warehouse.columns import Column
from warehouse.errors import InputError
from warehouse.spelling import closest, fold, quoted
from warehouse.to_grid import limits
from warehouse.to_grid.grid import Cell, Row

# Remarks that say nothing about a value. A unit is not one: "Volume (ft³)" must not be read as m³.
_REMARK = re.compile(r"\((required|optional|y/n|yes/no|[dmy]+[-/.][dmy]+[-/.][dmy]+)\)", re.IGNORECASE)
_PERCENT = re.compile(r"%|percent(age)?|pct", re.IGNORECASE)


class Layout:
    """The columns of one kind of file, under all their spellings."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self.columns = {column.name: column for column in columns}
        self._spellings = {
            _key(spelling): column.name for column in columns for spelling in (column.name, *column.synonyms)
        }
        self._rank = {key: rank for rank, key in enumerate(self._spellings)}

    def column(self, title: Cell) -> Column | None:
        name = self._spellings.get(self._spelling(title))
        return self.columns[name] if name else None

    def suggestion(self, title: Cell, taken: Container[str] = ()) -> str:
        if not (name := closest(_key(title), self._spellings)) or name in taken:
            return ""
        return f" Did you mean {name}?" + " Its values must then be in that unit." * name.endswith(("_m2", "_m3", "_c"))

    def recognise(self, rows: Sequence[Row]) -> int:
        return max(map(self._count, rows[: limits.TITLE_ROWS]), default=0)

    def header_index(self, rows: Sequence[Row]) -> int:
        return max(range(len(rows[: limits.TITLE_ROWS])), key=lambda index: self._count(rows[index]))

    def positions(self, header: Row, label: str) -> dict[str, list[int]]:
        """Where each column is. Of several titles for one column, the nearest to its name comes first."""
        keys = [self._spelling(title) for title in header]
        found: dict[str, list[int]] = {}
        for position in sorted(range(len(keys)), key=lambda position: self._rank.get(keys[position], 0)):
            if name := self._spellings.get(keys[position]):
                if keys.count(keys[position]) > 1:
                    raise InputError(f"{label} has two columns {quoted(header[position])}. Remove or rename one.")
                found.setdefault(name, []).append(position)
        return found

    def _spelling(self, title: Cell) -> str:
        key = _key(title)
        if key not in self._spellings and _PERCENT.search(str(title)[:100]):
            bare = _key(_PERCENT.sub("", str(title)))
            options = (bare + "share", bare + "percent", bare)
            return next((option for option in options if option in self._spellings), key)
        return key

    def _count(self, row: Row) -> int:
        return len({self._spellings.get(self._spelling(title)) for title in row if title} - {None})


def unit_of(title: Cell, column: Column) -> str:
    """The unit that a title gives to bare numbers, where it is not the column's own."""
    if column.kind == "share" or column.name == "threshold":
        return "%" if _PERCENT.search(str(title)) else ""
    return "min" if column.name == "duration_hours" and "min" in _key(title) else ""


def _key(title: Cell) -> str:
    text = _REMARK.sub("", str(title)[:100]).replace("%", "percent")
    return fold(text).replace(" ", "")
