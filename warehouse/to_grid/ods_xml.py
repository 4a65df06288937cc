"""What calamine does not tell about an OpenDocument workbook: its size before loading, percentages and errors."""

import zipfile
from pathlib import Path
from xml.etree.ElementTree import Element, iterparse

from warehouse.to_grid import limits
from warehouse.to_grid.sheet_xml import Show, Shown, always, as_percent


def is_ods(path: Path) -> bool:
    with zipfile.ZipFile(path) as archive:
        return "content.xml" in archive.namelist()


def inspect_ods(path: Path, label: str) -> dict[str, Shown]:
    """Refuses a workbook past the limits. Returns the cells to correct, by the name of their sheet."""
    sheets: dict[str, Shown] = {}
    shown: Shown = {}
    row = size = 0
    with zipfile.ZipFile(path) as archive, archive.open("content.xml") as content:
        limits.check_bytes(label, sum(item.file_size for item in archive.infolist()), limits.WORKBOOK_BYTES)
        for _, element in iterparse(content):
            if element.tag.endswith("}table"):
                sheets[_attribute(element, "name")], shown, row = shown, {}, 0
            elif element.tag.endswith("}table-row"):
                rows, column = range(row, row + _repeats(element, "rows")), 0
                for cell in element:  # One cell can stand for a million, by being repeated.
                    columns = range(column, column + _repeats(cell, "columns"))
                    if len(cell) or _attribute(cell, "value-type"):
                        limits.check_shape(label, rows.stop, columns.stop)
                        size += len(rows) * len(columns) * sum(map(len, cell.itertext()))
                        limits.check_bytes(label, size, limits.WORKBOOK_BYTES)
                    if show := _shown_as(cell):
                        shown |= {(down, across): show for down in rows for across in columns}
                    column = columns.stop
                row = rows.stop
                element.clear()
    return sheets


def _shown_as(cell: Element) -> Show | None:
    kinds = [value for key, value in cell.attrib.items() if key.endswith("}value-type")]
    if "error" in kinds:
        text = "".join(cell.itertext())
        return always(text if text.startswith("#") else "#VALUE!")
    return as_percent if "percentage" in kinds else None


def _repeats(element: Element, what: str) -> int:
    return int(_attribute(element, f"number-{what}-repeated") or 1)


def _attribute(element: Element, name: str) -> str:
    return next((value for key, value in element.attrib.items() if key.endswith(f"}}{name}")), "")
