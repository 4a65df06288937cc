"""Tells a file's format from its content, since a download has no extension, and reads it into a grid."""

import gzip
import re
import tempfile
import zlib
from functools import partial
from pathlib import Path
from typing import IO

import pandas as pd

from warehouse.errors import InputError
from warehouse.to_grid import limits
from warehouse.to_grid.delimited import check_size, read_delimited
from warehouse.to_grid.encoding import decode
from warehouse.to_grid.grid import Grid, Recogniser
from warehouse.to_grid.json_records import read_json
from warehouse.to_grid.options import ReadOptions
from warehouse.to_grid.records import read_frame, read_parquet

Source = Path | pd.DataFrame
_OTHER_DOCUMENT = re.compile(rb"<(!doctype|html|\?xml|table|head|body)|%PDF|\{\\rtf", re.IGNORECASE)
_JSON = re.compile(rb'\{|\[\s*[\[\]{"]')  # A title such as "[Draft] Season" is not JSON.
_FORMATS = "Give CSV, TSV, an Excel or OpenDocument workbook, JSON, Parquet or iCalendar."


def read_grid(source: Source, recognise: Recogniser, options: ReadOptions, label: str | None = None) -> Grid:
    if isinstance(source, pd.DataFrame):
        return read_frame(source, label or "DataFrame")
    label = label or source.name or str(source)
    try:
        limits.check_bytes(label, source.stat().st_size)
        # The copy is read once, so a pipe works, and so does a file that is saved again meanwhile.
        with tempfile.TemporaryDirectory(prefix="eventrisk-") as folder, source.open("rb") as file:
            copy = Path(folder, "file")
            _copy(gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file, copy, label)
            return _read(copy, label, recognise, options)
    except (EOFError, gzip.BadGzipFile, zlib.error):
        raise InputError(f"{label} is a truncated or damaged compressed file. Get it again.") from None
    except OSError as error:
        raise InputError(f"{label} cannot be read: {error.strerror}. Check the path {source}.") from None


def _copy(file: IO[bytes] | gzip.GzipFile, path: Path, label: str) -> None:
    with path.open("wb") as out:
        while chunk := file.read(limits.MEGABYTE):
            limits.check_bytes(label, out.tell() + len(chunk))
            out.write(chunk)


def _read(path: Path, label: str, recognise: Recogniser, options: ReadOptions) -> Grid:
    with path.open("rb") as file:
        start = file.read(10_000)
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from warehouse.to_grid.workbook import read_workbook

        return read_workbook(path, label, recognise, options.sheet)
    if start.startswith(b"PAR1"):
        return read_parquet(path, label)
    opening = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n")  # The same in any encoding.
    if _OTHER_DOCUMENT.match(opening):
        raise InputError(f"{label} is an HTML page or another kind of document. {_FORMATS}")
    if opening.upper().startswith(b"BEGIN:VCALENDAR"):
        from warehouse.to_grid.ical import read_icalendar

        limits.check_bytes(label, path.stat().st_size, limits.ICALENDAR_BYTES)
        read = partial(read_icalendar, until=options.until)
    elif _JSON.match(opening):
        read = partial(read_json, recognise=recognise)
    else:
        check_size(path, label)
        read = partial(read_delimited, recognise=recognise)
    text, warnings = decode(path.read_bytes(), label, options.encoding)
    if not re.search(r"\w|\[", text):
        raise InputError(f"{label} is empty. Save or export it again.")
    if "\0" in text[:10_000]:
        raise InputError(f"{label} holds NUL bytes, so it is damaged or is not text. {_FORMATS}")
    grid = read(text, label)
    grid.warnings += warnings
    return grid
