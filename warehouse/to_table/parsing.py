"""Gives a sheet's columns their types. Each distinct cell of a column is read once."""

import re
from collections.abc import Mapping, Sequence
from typing import cast

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from warehouse.columns import NUMERIC, Column
from warehouse.errors import InputError
from warehouse.places import Places
from warehouse.spelling import quoted
from warehouse.to_grid.grid import Cell, Grid
from warehouse.to_grid.options import ReadOptions
from warehouse.to_table.cells import CellReader, Value, read_assignments
from warehouse.to_table.dates import decide_order
from warehouse.to_table.header import Layout, listed
from warehouse.to_table.numbers import NumberStyle, decide_style
from warehouse.to_table.sheet import FileColumn, Sheet, sheet_of
from warehouse.to_table.table import Draft

_PLAIN_TEXT = re.compile(r"[A-Za-z0-9][ -~]{0,200}(?<! )")  # The usual id or name, which needs no check.


def parse(grid: Grid, layout: Layout, places: Places, options: ReadOptions) -> Draft:
    """Every declared column of every row. What is wrong with the file as a whole raises InputError."""
    defaults = defaults_of(options, layout, places)
    sheet = sheet_of(grid, layout.with_mapping(options.column))
    given = {*sheet.chosen, *defaults}
    require(sheet, [name for name, column in layout.columns.items() if column.required and name not in given])
    sheet.report_columns()
    return type_columns(sheet, list(layout.columns.values()), defaults, places, options)


def defaults_of(options: ReadOptions, layout: Layout, places: Places) -> dict[str, Value]:
    values = read_assignments(options.default, "--default", layout, places, options)
    return {name: value for name, value in values.items() if value is not None}


def require(sheet: Sheet, missing: Sequence[str], likely: Mapping[str, str] | None = None) -> None:
    """Refuses a file that lacks columns. `likely` has the titles of those that could stand in, by their cells."""
    if not missing or not (sheet.columns or sheet.index):  # An empty JSON list has no header to check.
        return
    titles = [column.title for column in sheet.spare()]
    near = {name: title for title in titles for name in missing if f" {name}?" in sheet.layout.suggestion(title)}
    likely = {name: title for name, title in (dict(likely or {}) | near).items() if name in missing}
    questions = "".join(f" Is {quoted(title)} meant to be {name}?" for name, title in near.items())
    flags = [column_flag(likely[name], name) for name in missing if name in likely]
    steps = [f"If this is right, add: {' '.join(flags)}"] if flags else []
    if rest := [name for name in missing if name not in likely]:
        steps.append(f"Add a column, or map one with {column_flag('Their title', rest[0])}{or_default(rest)}.")
    header = listed([column.title for column in sheet.columns])
    start = f"{sheet.draft.label} has no column {', '.join(missing)}. Its columns are {header}.{questions}"
    raise InputError("\n".join([start, *steps]))


def column_flag(title: str, name: str) -> str:
    """`--column`, ready to paste. Punctuation does not count in a title, so what a shell would run is left out."""
    plain = "".join(" " if letter in '"$`\\!' or not letter.isprintable() else letter for letter in title[:100])
    return f'--column "{plain.strip(" -")}={name}"'


def or_default(names: Sequence[str]) -> str:
    flags = [f"--default {name}=VALUE" for name in names if name in ("location", "attendance")]
    return f", or give {' '.join(flags)}" if flags else ""


def type_columns(
    sheet: Sheet, columns: Sequence[Column], defaults: Mapping[str, Value], places: Places, options: ReadOptions
) -> Draft:
    """The sheet's draft, with these columns as its rows."""
    draft = sheet.draft
    present = [(column, sheet.chosen[column.name].distinct) for column in columns if column.name in sheet.chosen]
    reader = _settle(draft, present, places, options)
    arrays = {}
    for column in columns:
        default, found = defaults.get(column.name), sheet.chosen.get(column.name)
        if found is None:
            arrays[column.name] = typed([default], column).take(np.zeros(len(sheet.index), int))
            continue
        values, errors = _read_distinct(found, column, reader, default)
        if column.kind == "place":
            draft.warnings += [f"{draft.label}: {line}" for line in places.cautions(map(str, found.filled))]
        if found.unit and column.kind == "share" and _look_like_shares(values):
            draft.warnings.append(f"{draft.label}, {column.name}: the title says percent, so 0.8 is read as 0.8%.")
        order = {cell: position for position, cell in enumerate(values)}
        codes = np.fromiter(map(order.__getitem__, found.cells), int, len(sheet.index))
        arrays[column.name] = typed(list(values.values()), column).take(codes)
        for row, cell in zip(sheet.index, found.cells, strict=True) if errors else ():
            if cell in errors:
                draft.fault(row, column.name, errors[cell])
    draft.rows = pd.DataFrame(arrays, index=pd.Index(sheet.index, dtype="int64"))
    draft.given = frozenset({*sheet.chosen, *defaults})
    return draft


def typed(values: Sequence[Value], column: Column) -> ExtensionArray:
    return cast(ExtensionArray, pd.Series(np.array(values, object), dtype=column.dtype).array)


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
    found: FileColumn, column: Column, reader: CellReader, default: Value
) -> tuple[dict[Cell, Value], dict[Cell, str]]:
    values: dict[Cell, Value] = {}
    errors = {}
    is_free_text = column.kind == "text" and column.name != "rule_out"
    for cell in found.distinct:
        if is_free_text and isinstance(cell, str) and _PLAIN_TEXT.fullmatch(cell):
            values[cell] = cell
            continue
        try:
            value = reader.read(cell, column, found.unit)
        except InputError as error:
            values[cell], errors[cell] = None, str(error)
            continue
        values[cell] = default if value is None else value
        if values[cell] is None and column.required:
            errors[cell] = f"a value is needed. Fill it in{or_default([column.name])}."
    return values, errors


def _look_like_shares(values: Mapping[Cell, Value]) -> bool:
    bare = [value for cell, value in values.items() if isinstance(value, float) and "%" not in str(cell)]
    return 0 < max(bare, default=0) <= 0.01
