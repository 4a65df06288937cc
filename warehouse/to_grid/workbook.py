"""Reads the one sheet of a workbook that holds the table."""

import zipfile
from collections.abc import Callable
from pathlib import Path
from xml.etree.ElementTree import ParseError

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from warehouse.errors import InputError
from warehouse.spelling import quoted
from warehouse.to_grid import limits
from warehouse.to_grid.grid import Cell, Grid, Recogniser, cell_of
from warehouse.to_grid.ods_xml import inspect_ods, is_ods
from warehouse.to_grid.sheet_xml import Shown, inspect_sheets

LIKE_A_HEADER = 3  # Known titles. A sheet with as many is a table, and is never passed over in silence.


def read_workbook(path: Path, label: str, recognise: Recogniser, wanted: str | None) -> Grid:
    def is_wanted(name: str) -> bool:
        return not wanted or name.strip().casefold() == wanted.strip().casefold()

    try:
        shown = _inspected(path, label, is_wanted)
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            name = next(filter(is_wanted, book.sheet_names), "") if wanted else _with_table(book, label, recognise)
            if not name:
                names = ", ".join(map(quoted, book.sheet_names))
                raise InputError(f"{label} has no sheet {quoted(wanted)}. Give --sheet one of {names}.")
            return Grid(label, _rows(book.get_sheet_by_name(name), label, shown.get(name, {})))
    except InputError:
        raise
    except PasswordError:
        raise InputError(f"{label} is protected by a password. Save a copy without one.") from None
    except (CalamineError, zipfile.BadZipFile, ParseError, LookupError, ValueError, RuntimeError):
        raise InputError(
            f"{label} is damaged, or is an archive and not a workbook. Unpack it, or save it again as .xlsx."
        ) from None


def _inspected(path: Path, label: str, is_wanted: Callable[[str], bool]) -> dict[str, Shown]:
    """Only a file's first bytes say that it is a zip archive, since an .xls can hold one as its theme."""
    with path.open("rb") as file:
        if file.read(2) != b"PK":
            return {}
    return inspect_ods(path, label) if is_ods(path) else inspect_sheets(path, label, is_wanted)


def _with_table(book: CalamineWorkbook, label: str, recognise: Recogniser) -> str:
    names = [
        sheet.name
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
    ]
    if len(names) == 1:
        return names[0]
    tops = {name: book.get_sheet_by_name(name).to_python(nrows=limits.TITLE_ROWS) for name in names}
    counts = {name: recognise([list(map(cell_of, row)) for row in top]) for name, top in tops.items()}
    enough = max(min(max(counts.values()), LIKE_A_HEADER), 1)
    tables = [name for name in names if counts[name] >= enough]
    if len(tables) > 1:
        raise InputError(f"{label} has a table on {', '.join(map(quoted, tables))}. Choose one with --sheet.")
    return (tables or names)[0]


def _rows(sheet: CalamineSheet, label: str, shown: Shown) -> list[list[Cell]]:
    if sheet.end is None:
        raise InputError(f"{label}: the sheet {quoted(sheet.name)} is empty. It needs at least a header row.")
    limits.check_shape(label, sheet.end[0] + 1, sheet.end[1] + 1)
    rows = [list(map(cell_of, row)) for row in sheet.to_python(skip_empty_area=False)]
    for (row, column), show in shown.items():
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = show(rows[row][column])
    # A cell merged down over several rows holds for each of them.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for cells in rows[top + 1 : bottom + 1]:
            if left < len(cells) and any(cells):
                cells[left] = rows[top][left]
    return rows
