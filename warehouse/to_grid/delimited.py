"""Reads CSV and TSV, with whichever separator shows the header."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from warehouse.errors import InputError
from warehouse.export import unescaped
from warehouse.to_grid import limits
from warehouse.to_grid.grid import Grid, Recogniser

SEPARATORS = ",;\t|"
_LINE = re.compile(r"[^\r\n]+(?:\r{0,2}\n|\r)?|\r{0,2}\n|\r")
_LONGEST_LINE = 1_000_000
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')  # How exports keep Excel from dropping leading zeros.


def check_size(path: Path, label: str) -> None:
    """Counts the filled lines and the separators outside quotes, without holding the file in memory."""
    rows = cells = quotes = 0
    with path.open("rb") as file:
        while chunk := file.read(limits.MEGABYTE):
            if len(chunk) == limits.MEGABYTE and b"\n" not in chunk and b"\r" not in chunk:
                limit = f"the limit of {limits.CELL_CHARACTERS:,} characters"
                raise InputError(f"{label} has a line of over 1 MB, far past {limit} a cell. Shorten it.")
            pieces = chunk.split(b'"')
            outside = b"q".join(pieces[quotes % 2 :: 2]).translate(None, b"\0\r ")
            quotes += len(pieces) - 1
            filled = [line for line in outside.split(b"\n") if line.strip(SEPARATORS.encode())]
            rows += len(filled) - 1
            cells += max(map(b"".join(filled).count, SEPARATORS.encode()))
            limits.check_shape(label, rows)
            limits.check_count(label, cells, limits.CELLS, "cells")


def read_delimited(text: str, label: str, recognise: Recogniser) -> Grid:
    # Excel can write a million empty rows after the last. Old Windows tools end a file with Ctrl-Z.
    last = _LINE.match(text, max(len(text.rstrip(SEPARATORS + " \r\n\x1a")) - 1, 0))
    text = text[: last.end() if last else 0].rstrip("\x1a")
    top = [line[0][:20_000] for line in islice(_LINE.finditer(text[:_LONGEST_LINE]), limits.TITLE_ROWS)]
    separator = max(SEPARATORS, key=lambda mark: _fit(top, mark, recognise))
    rows = list(_records(text, label, separator))
    if "'" in text or '="' in text:
        rows = [[_plain(cell) if cell[:1] in "'=" and cell else cell for cell in row] for row in rows]
    return Grid(label, rows)


def _fit(top: list[str], separator: str, recognise: Recogniser) -> tuple[int, int]:
    """The known titles that a separator shows. Where it shows none, the cells that it gives to every line."""
    rows = [next(csv.reader([line], delimiter=separator), []) for line in top]
    return recognise(rows), sorted(map(len, rows))[len(rows) // 2] if rows else 0


def _records(text: str, label: str, separator: str) -> Iterator[list[str]]:
    taken: list[str] = []  # The lines of the record in hand.
    number = cells = 0

    def lines() -> Iterator[str]:
        for line in _LINE.finditer(text):
            if line.end() - line.start() > _LONGEST_LINE:
                raise csv.Error("limit")
            taken.append(line[0])
            yield taken[-1]
        taken.append("")

    try:
        for row in csv.reader(lines(), delimiter=separator, skipinitialspace=True):
            if len(taken) > 1:  # A stray quote is harmless within a line, but can swallow the rows after it.
                list(csv.reader(taken, delimiter=separator, skipinitialspace=True, strict=True))
            taken.clear()
            number += 1
            cells += len(row)
            if number > limits.ROWS or len(row) > limits.COLUMNS or cells > limits.CELLS:
                limits.check_shape(label, number, len(row))
            yield row
    except csv.Error as error:
        cause = "a quotation mark is not closed. Close it or remove it."
        if "limit" in str(error):
            cause = f"a cell is far over the limit of {limits.CELL_CHARACTERS:,} characters, or {cause}"
        raise InputError(f"{label}, row {number + 1}: {cause}") from None


def _plain(cell: str) -> str:
    return kept[1] if (kept := _KEPT_AS_TEXT.fullmatch(cell)) else unescaped(cell)
