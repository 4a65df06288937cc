"""What calamine does not tell about a zipped workbook: its size before loading, and how some cells are shown.

Calamine takes memory for the whole rectangle around a sheet's cells, reads #REF! as a blank, 80% as 0.8 and
an id shown as 007 as 7. A scan of the XML is much faster than loading the workbook again with openpyxl.
"""

import re
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from xml.etree import ElementTree

from warehouse.errors import InputError
from warehouse.export import number_text
from warehouse.to_grid import limits
from warehouse.to_grid.grid import Cell

Show = Callable[[Cell], Cell]
Shown = dict[tuple[int, int], Show]  # By row and column, from 0.

BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_FILLED = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]+)(\d+)["'][^>/]*>""")
_CELL = re.compile(rb"<(?:\w+:)?c\s([^>/]*)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_ATTRIBUTE = re.compile(rb"""(\w+)=["']([^"']*)""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_TEXT = re.compile(rb't="s"[^>/]*><(?:\w+:)?v>(\d+)')
_TEXT_END = re.compile(rb"</(?:\w+:)?si>|<(?:\w+:)?si/>")
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)")


def inspect_sheets(path: Path, label: str, wanted: Callable[[str], bool]) -> dict[str, Shown]:
    """Refuses a workbook past the limits. Returns the cells to correct, by the name of their sheet."""
    with zipfile.ZipFile(path) as archive:
        limits.check_bytes(label, sum(item.file_size for item in archive.infolist()), limits.WORKBOOK_BYTES)
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(f"{label} is not an .xlsx, .xls or .ods workbook. Unpack it, or save it as .xlsx or CSV.")
        targets = {
            link.attrib["Id"]: "xl/" + link.attrib["Target"].removeprefix("/").removeprefix("xl/")
            for link in _xml(archive, "xl/_rels/workbook.xml.rels", label)
        }
        styles, lengths = _styles(archive, label), _text_lengths(archive, label)
        return {
            sheet.attrib["name"]: _scan(archive, targets[link], styles, lengths, label)
            for sheet in _xml(archive, "xl/workbook.xml", label).iterfind(".//{*}sheet")
            for key, link in sheet.attrib.items()
            if key.endswith("}id") and link in targets and wanted(sheet.attrib["name"])
        }


def _xml(archive: zipfile.ZipFile, name: str, label: str) -> ElementTree.Element:
    limits.check_bytes(label, archive.getinfo(name).file_size, 20 * limits.MEGABYTE)
    return ElementTree.fromstring(archive.read(name))


def _styles(archive: zipfile.ZipFile, label: str) -> dict[bytes, Show]:
    """The styles that change what a number means, by their index."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    root = _xml(archive, "xl/styles.xml", label)
    formats = BUILT_IN_FORMATS | {
        found.attrib["numFmtId"]: found.attrib["formatCode"] for found in root.iterfind("{*}numFmts/{*}numFmt")
    }
    styles: dict[bytes, Show] = {}
    for index, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
        code = formats.get(style.get("numFmtId", ""), "")
        if "%" in re.sub(r'"[^"]*"|\\.', "", code):
            styles[b"%d" % index] = as_percent
        elif re.fullmatch("00+", code):
            styles[b"%d" % index] = _padded(len(code))
    return styles


def _text_lengths(archive: zipfile.ZipFile, label: str) -> list[int]:
    """A text is stored once and copied into each cell that shows it."""
    lengths: list[int] = []
    if "xl/sharedStrings.xml" in archive.namelist():
        for chunk in _whole_elements(archive, "xl/sharedStrings.xml", b"si>", label):
            lengths += map(len, _TEXT_END.split(chunk)[:-1])
            limits.check_count(label, len(lengths), limits.CELLS, "cells")
    return lengths


def _scan(archive: zipfile.ZipFile, name: str, styles: dict[bytes, Show], lengths: list[int], label: str) -> Shown:
    shown: Shown = {}
    height = width = size = 0
    telling = re.compile(b"|".join([rb't="e"', _FORMULA.pattern, *(b's="%s"' % index for index in styles)]))
    for chunk in _whole_elements(archive, name, b"row>", label):
        size += sum(lengths[int(index)] for index in _TEXT.findall(chunk))
        limits.check_bytes(label, size, limits.WORKBOOK_BYTES)
        if filled := _FILLED.findall(chunk):
            height = max(height, *map(int, {row for _, row in filled}))
            width = max(width, *map(_column_number, {column for column, _ in filled}))
            limits.check_shape(label, height, width)
        for cell in _CELL.finditer(chunk) if telling.search(chunk) else ():
            if telling.search(cell[0]) and (at := _FILLED.match(cell[0])):
                attributes, value = dict(_ATTRIBUTE.findall(cell[1])), _VALUE.search(cell[2])
                kind, position = attributes.get(b"t", b"n"), (int(at[2]) - 1, _column_number(at[1]) - 1)
                if kind == b"e":
                    shown[position] = always(value[1].decode() if value else "#N/A")
                elif kind == b"n" and not value and _FORMULA.search(cell[2]):
                    shown[position] = always("#CALC!")  # Written by a program and never calculated.
                elif kind == b"n" and value and (style := styles.get(attributes.get(b"s", b"0"))):
                    shown[position] = style
    return shown


def _whole_elements(archive: zipfile.ZipFile, name: str, tag_end: bytes, label: str) -> Iterator[bytes]:
    rest = b""
    with archive.open(name) as file:
        while chunk := file.read(limits.MEGABYTE):
            elements, end, rest = (rest + chunk).rpartition(tag_end)
            limits.check_bytes(f"One row of {label}", len(rest), 20 * limits.MEGABYTE)
            yield elements + end
    yield rest


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters[:4].upper())))


def as_percent(cell: Cell) -> Cell:
    """With an exponent, so that it says nothing about the decimal mark of cells typed as text."""
    digits, _, exponent = number_text(float(cell)).partition("e")
    whole, _, fraction = digits.partition(".")
    power = int(exponent or 0) + 2 - len(fraction)
    number = int(whole + fraction)
    return f"{number * 10**power}%" if power >= 0 else f"{number}e{power}%"


def _padded(width: int) -> Show:
    return lambda cell: cell.zfill(width) if isinstance(cell, str) else cell


def always(text: str) -> Show:
    return lambda cell: text
