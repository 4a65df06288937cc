"""Cuts a grid into titled columns, without the rows that hold no data."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import zip_longest

import pandas as pd

from warehouse.spelling import fold, quoted
from warehouse.to_grid import limits
from warehouse.to_grid.grid import Cell, Grid, Row
from warehouse.to_table.cells import BLANKS
from warehouse.to_table.header import Layout, listed, unit_of
from warehouse.to_table.table import Draft

TOTALS = ("total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt")


@dataclass(frozen=True, eq=False)
class FileColumn:
    """`is_stated` says that the title is the column's own name, or was mapped to it, so that it is no guess."""

    position: int
    title: str
    cells: Sequence[Cell]
    unit: str = ""
    is_stated: bool = False

    @cached_property
    def distinct(self) -> list[Cell]:
        return list(dict.fromkeys(self.cells))

    @cached_property
    def filled(self) -> list[Cell]:
        """The distinct cells that say something."""
        return [cell for cell in self.distinct if text_of(cell)]

    def mostly(self, test: Callable[[Cell], object]) -> bool:
        """Whether more than half of a sample of the filled cells pass."""
        sample = self.filled[:200]
        return 2 * sum(bool(test(cell)) for cell in sample) > len(sample)

    def rewritten(self, changes: Mapping[Cell, Cell]) -> "FileColumn":
        return replace(self, cells=[changes.get(cell, cell) for cell in self.cells]) if changes else self


@dataclass
class Sheet:
    """`offers` has the file's columns whose titles fit each declared one, the best first. `chosen` has those read."""

    layout: Layout
    draft: Draft
    index: list[int]
    columns: list[FileColumn]
    offers: dict[str, list[FileColumn]]
    chosen: dict[str, FileColumn]
    helping: dict[int, str] = field(default_factory=dict)  # What any other column is read for, by its position.

    def cells(self, name: str) -> Sequence[Cell]:
        return self.chosen[name].cells if name in self.chosen else [""] * len(self.index)

    def texts(self, name: str) -> list[str]:
        """A column as plain text, where `n/a` is blank."""
        if name not in self.chosen:
            return [""] * len(self.index)
        texts = {cell: text_of(cell) for cell in self.chosen[name].distinct}
        return list(map(texts.__getitem__, self.chosen[name].cells))

    def spare(self) -> list[FileColumn]:
        """The columns that are neither read, nor set aside by the user."""
        used = {column.position for column in self.chosen.values()}
        return [one for one in self.columns if one.position not in used and self.layout.mapped_to(one.title) != ""]

    def report_columns(self) -> None:
        """Records how each column is read, and warns of those that are not."""
        uses = dict(self.helping)
        for name, column in reversed(self.chosen.items()):
            uses[column.position] = f"{name} ({column.unit})" if column.unit not in ("", "h") else name
        self.draft.titles = [(one.title, uses.get(one.position, "not used")) for one in self.columns if one.title]
        unused = [one for one in self.spare() if one.position not in uses and any(map(text_of, one.cells))]
        nested = [one for one in unused if re.search(r"\w\.\w", one.title)]
        self.draft.warnings += [self._why_unused(one) for one in unused if one not in nested]
        if nested:
            self.draft.warnings.append(
                f"{self.draft.label}: columns {listed([one.title for one in nested])} are not used."
            )

    def _why_unused(self, column: FileColumn) -> str:
        if not column.title:
            return f"{self.draft.label}: column {column.position + 1} has no title and is not used."
        start = f"{self.draft.label}: column {quoted(column.title)} is not used"
        if not (declared := self.layout.column(column.title)):
            return f"{start}.{self.layout.suggestion(column.title, self.chosen)}"
        if declared.name in self.chosen:
            return f"{start}, because {quoted(self.chosen[declared.name].title)} gives the {declared.name}."
        return f"{start}, because its cells cannot be the {declared.name}."


def text_of(cell: Cell) -> str:
    text = str(cell).strip()
    return "" if text.lower() in BLANKS and text != "NA" else text  # NA is Namibia.


def sheet_of(grid: Grid, layout: Layout) -> Sheet:
    top = layout.header_index(grid.rows)
    header = grid.rows[top]
    positions = layout.positions(header, grid.label)
    draft = Draft(grid.label, pd.DataFrame(), grid.row_name, warnings=grid.warnings)
    index = _data_rows(grid, top, positions.get("date", [None])[0], draft)
    for row, fault in grid.faults.items():
        draft.fault(row, "", fault)
        draft.unread.add(row)
    limits.check_shape(grid.label, len(index), max(map(len, grid.rows)), spare_rows=0)
    by_position = zip_longest(header, *(grid.rows[row] for row in index), fillvalue="")
    columns = [_titled(position, cells, layout) for position, cells in enumerate(by_position)]
    offers = {name: [columns[position] for position in found] for name, found in positions.items()}
    return Sheet(layout, draft, index, columns, offers, {name: found[0] for name, found in offers.items()})


def _titled(position: int, cells: Row, layout: Layout) -> FileColumn:
    title = str(cells[0]).strip()
    if not (declared := layout.column(title)):
        return FileColumn(position, title, cells[1:])
    mapped = layout.mapped_to(title)
    unit = unit_of(title, declared) or unit_of(mapped or "", declared)
    return FileColumn(position, title, cells[1:], unit, bool(mapped) or fold(title) == fold(declared.name))


def _data_rows(grid: Grid, top: int, day: int | None, draft: Draft) -> list[int]:
    """The rows under the header, without empty rows, repeated headers and totals. `day` is where the date is."""
    header = grid.rows[top]
    width = len(header)
    kept, short, remarks = [], [], []
    for index in range(top + 1, len(grid.rows)):
        row = grid.rows[index]
        if day is None or len(row) <= day or not str(row[day]).strip():
            first = next((text for cell in row if (text := str(cell).strip())), None)
            if first is None:
                continue
            is_remark = fold(first[:20]) in TOTALS or (first.startswith("#") and not any(row[1:]))
            if is_remark and index not in grid.faults:
                remarks.append(index)
                continue
        if row == header:
            continue
        kept.append(index)
        if len(row) < width and any(header[len(row) :]):
            short.append(index)
        elif len(row) > width and any(str(cell).strip() for cell in row[width:]):
            draft.fault(index, "", "there are more cells than titles. Put quotes around a value with a separator.")
    draft.warn(short, "", "there are fewer cells than titles, and the last columns are taken as blank.")
    draft.warn(remarks, "", "left out as a total or a comment.")
    return kept
