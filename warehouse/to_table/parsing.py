"""Turns a grid into typed columns. Each distinct cell of a column is read once."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import cast

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from warehouse.columns import NUMERIC, Column
from warehouse.errors import InputError
from warehouse.places import Places
from warehouse.spelling import fold, quoted
from warehouse.to_grid import limits
from warehouse.to_grid.grid import Cell, Grid, Row
from warehouse.to_grid.options import ReadOptions
from warehouse.to_table.cells import CellReader, Value, read_assignments
from warehouse.to_table.dates import decide_order
from warehouse.to_table.header import Layout, unit_of
from warehouse.to_table.numbers import NumberStyle, decide_style
from warehouse.to_table.table import Draft

TOTALS = ("total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt")


def parse(grid: Grid, layout: Layout, places: Places, options: ReadOptions) -> Draft:
    """Every declared column of every row. What is wrong with the file as a whole raises InputError."""
    defaults = read_assignments(options.default, "--default", layout, places, options)
    defaults = {name: value for name, value in defaults.items() if value is not None}
    top = layout.header_index(grid.rows)
    header = grid.rows[top]
    positions = layout.positions(header, grid.label)
    if len(grid.rows) > 1 or header:  # An empty JSON list has no header to check.
        _check_required(grid.label, header, layout, {*positions, *defaults})
    draft = Draft(grid.label, pd.DataFrame(), grid.row_name, frozenset({*positions, *defaults}), grid.warnings)
    index = _data_rows(grid, top, positions, draft)
    limits.check_shape(grid.label, len(index), max(map(len, grid.rows)), spare_rows=0)
    by_position = list(zip_longest(header, *(grid.rows[row] for row in index), fillvalue=""))
    cells = {name: by_position[found[0]][1:] for name, found in positions.items()}
    used = {found[0] for found in positions.values()}
    if len(found := positions.get("location", [])) > 1 and layout.columns["location"].kind == "place":
        cells["location"] = _addresses(cells["location"], by_position[found[1]][1:], places)
        used.add(found[1])
    draft.warnings += [
        _unused(grid.label, position, column, layout, header, positions)
        for position, column in enumerate(by_position)
        if position not in used and any(str(cell).strip() for cell in column)
    ]

    distinct = {name: list(dict.fromkeys(column)) for name, column in cells.items()}
    reader = _settle(draft, [(layout.columns[name], found) for name, found in distinct.items()], places, options)
    columns = {}
    for name, column in layout.columns.items():
        default = defaults.get(name)
        if name not in cells:
            columns[name] = typed([default], column).take(np.zeros(len(index), int))
            continue
        unit = unit_of(header[positions[name][0]], column)
        values, errors = _read_distinct(distinct[name], column, reader, default, unit)
        if column.kind == "place":
            cautions = places.cautions(str(cell).strip() for cell in values)
            draft.warnings += [f"{grid.label}: {caution}" for caution in cautions]
            if grid.free_text_places and errors:
                values, errors = _with_default_place(draft, values, errors, default)
        if unit and column.kind == "share" and _look_like_shares(values):
            draft.warnings.append(f"{grid.label}, {name}: the title says percent, so 0.8 is read as 0.8%.")
        order = {cell: position for position, cell in enumerate(values)}
        codes = np.fromiter(map(order.__getitem__, cells[name]), int, len(index))
        columns[name] = typed(list(values.values()), column).take(codes)
        if errors:
            for row, cell in zip(index, cells[name], strict=True):
                if cell in errors:
                    draft.fault(row, name, errors[cell])
    draft.rows = pd.DataFrame(columns, index=pd.Index(index, dtype="int64"))
    return draft


def typed(values: Sequence[Value], column: Column) -> ExtensionArray:
    return cast(ExtensionArray, pd.Series(np.array(values, object), dtype=column.dtype).array)


def _check_required(label: str, header: Row, layout: Layout, given: set[str]) -> None:
    missing = [name for name, column in layout.columns.items() if column.required and name not in given]
    if not missing:
        return
    titles = [title for title in header if str(title).strip()]
    found = ", ".join(map(quoted, titles[:20])) or "without titles"
    near = [
        f" Is {quoted(title)} meant to be {name}?"
        for title in titles
        for name in missing
        if not layout.column(title) and layout.suggestion(title).endswith(f" {name}?")
    ]
    raise InputError(
        f"{label} has no column {', '.join(missing)}. Its columns are {found}."
        f"{''.join(near)} Add or rename a column{_or_default(missing)}."
    )


def _or_default(names: Sequence[str]) -> str:
    flags = [f"--default {name}=VALUE" for name in names if name in ("location", "attendance")]
    return f", or give {' '.join(flags)}" if flags else ""


def _data_rows(grid: Grid, top: int, positions: Mapping[str, list[int]], draft: Draft) -> list[int]:
    """The rows under the header, without empty rows, repeated headers and totals."""
    header = grid.rows[top]
    width, day = len(header), positions.get("date", [0])[0]
    kept, short, remarks = [], [], []
    for index in range(top + 1, len(grid.rows)):
        row = grid.rows[index]
        if len(row) <= day or not str(row[day]).strip() or "date" not in positions:
            first = next((text for cell in row if (text := str(cell).strip())), None)
            if first is None:
                continue
            if fold(first[:20]) in TOTALS or (first.startswith("#") and not any(row[1:])):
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


def _addresses(locations: Sequence[Cell], countries: Sequence[Cell], places: Places) -> tuple[Cell, ...]:
    """Beside a column of countries, the location is often a town or a venue."""
    joined: dict[tuple[Cell, Cell], Cell] = {}
    for pair in set(zip(locations, countries, strict=True)):
        location, country = (str(cell).strip() for cell in pair)
        code = places.named(country)
        if not location or not country or (code and places.named(location) == code):
            joined[pair] = location or country
        else:
            joined[pair] = f"{location}, {code or country}"
    return tuple(map(joined.__getitem__, zip(locations, countries, strict=True)))


def _unused(
    label: str, position: int, cells: Sequence[Cell], layout: Layout, header: Row, positions: Mapping[str, list[int]]
) -> str:
    title = cells[0]
    if not str(title).strip():
        return f"{label}: column {position + 1} has no title and is not used."
    start = f"{label}: column {quoted(title)} is not used"
    if column := layout.column(title):
        return f"{start}, because {quoted(header[positions[column.name][0]])} gives the {column.name}."
    if "cancelled" in layout.columns and {str(cell).strip().lower() for cell in set(cells)} & {"cancelled", "canceled"}:
        return f"{start}, so the events that it calls cancelled are still scored. Mark them in a column cancelled."
    return f"{start}.{layout.suggestion(title, positions)}"


def _settle(
    draft: Draft, columns: Sequence[tuple[Column, list[Cell]]], places: Places, options: ReadOptions
) -> CellReader:
    """Decides the order of dates and the decimal mark, where the options leave them open."""
    order, style = options.date_order, NumberStyle(options.decimal, stated=True)
    if order is None:
        dates = (cell for column, cells in columns if column.kind == "date" for cell in cells)
        order, warnings = decide_order(dates, draft.label)
        draft.warnings += warnings
    if options.decimal is None:
        style = decide_style((column, cells) for column, cells in columns if column.kind in NUMERIC)
    return CellReader(places, order, style)


def _read_distinct(
    cells: Sequence[Cell], column: Column, reader: CellReader, default: Value, unit: str
) -> tuple[dict[Cell, Value], dict[Cell, str]]:
    values: dict[Cell, Value] = {}
    errors = {}
    for cell in cells:
        try:
            value = reader.read(cell, column, unit)
        except InputError as error:
            values[cell], errors[cell] = None, str(error)
            continue
        values[cell] = default if value is None else value
        if values[cell] is None and column.required:
            errors[cell] = f"a value is needed. Fill it in{_or_default([column.name])}."
    return values, errors


def _with_default_place(
    draft: Draft, values: dict[Cell, Value], errors: dict[Cell, str], default: Value
) -> tuple[dict[Cell, Value], dict[Cell, str]]:
    if default is None:
        step = " For rooms and venues, give --default location=COUNTRY."
        return values, {cell: error + step * bool(cell) for cell, error in errors.items()}
    examples = ", ".join(map(quoted, list(errors)[:3]))
    draft.warnings.append(f"{draft.label}: {default} is taken for unknown places, such as {examples}.")
    return values | dict.fromkeys(errors, default), {}


def _look_like_shares(values: Mapping[Cell, Value]) -> bool:
    bare = [value for cell, value in values.items() if isinstance(value, float) and "%" not in str(cell)]
    return 0 < max(bare, default=0) <= 0.01
