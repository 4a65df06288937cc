"""How much a file may hold. Each limit is checked before the memory that it guards is taken."""

from warehouse.errors import InputError

MEGABYTE = 1_000_000
FILE_BYTES = 200 * MEGABYTE  # Also for what a gzip file or a Parquet file unpacks to.
WORKBOOK_BYTES = 500 * MEGABYTE  # Unpacked: a workbook's XML is several times the size of its CSV.
ICALENDAR_BYTES = 20 * MEGABYTE
ROWS = 500_000
TITLE_ROWS = 100  # Above the header.
COLUMNS = 1_000
CELLS = 25_000_000
CELL_CHARACTERS = 10_000
OCCURRENCES = 10_000  # Of one recurring event.
EVENT_DAYS = 366
YEARS = range(1990, 2101)


def check_bytes(label: str, size: int, limit: int = FILE_BYTES) -> None:
    if size > limit:
        raise InputError(f"{label} holds more than the limit of {limit // MEGABYTE} MB. Split the file.")


def check_shape(label: str, rows: int, columns: int = 1, spare_rows: int = TITLE_ROWS) -> None:
    """`spare_rows` leaves room for a header that has not been found yet."""
    check_count(label, rows - spare_rows, ROWS, "rows")
    check_count(label, columns, COLUMNS, "columns")
    check_count(label, rows * columns, CELLS, "cells")


def check_count(label: str, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"{label} has more than the limit of {limit:,} {what}. Delete stray cells, or split the file.")
