"""Reads the formats whose values have names and types: DataFrames and Parquet."""

import re
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from warehouse.errors import InputError
from warehouse.to_grid import limits
from warehouse.to_grid.grid import Grid, Row, cell_of


def read_frame(frame: pd.DataFrame, label: str) -> Grid:
    limits.check_shape(label, *frame.shape)
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    columns = (
        map(cell_of, column.to_numpy() if column.dtype == "float32" else column.tolist()) for _, column in frame.items()
    )
    return titled_grid(label, frame.columns, zip(*columns, strict=True), "row")


def read_parquet(path: Path, label: str) -> Grid:
    import duckdb

    name = [re.sub(r"[*?\[]", r"[\g<0>]", str(path.resolve()))]  # DuckDB takes a path as a pattern.
    source = "read_parquet(?, hive_partitioning = false)"
    try:
        with duckdb.connect(config={"memory_limit": "1GB", "temp_directory": ""}) as db:
            [(rows, columns, size)] = db.execute(
                """SELECT sum(row_group_num_rows) FILTER (column_id = 0), max(row_group_num_columns),
                          sum(total_uncompressed_size) FROM parquet_metadata(?)""",
                name,
            ).fetchall()
            limits.check_shape(label, rows or 0, columns or 0)
            limits.check_bytes(label, size or 0)
            # A long text stored once in a dictionary can stand in every row.
            [lengths] = db.execute(f"SELECT sum(strlen(COLUMNS(*)::VARCHAR)) FROM {source}", name).fetchall()
            limits.check_bytes(label, sum(filter(None, lengths)))
            db.execute("SET TimeZone = 'UTC'")
            return read_frame(db.execute(f"FROM {source}", name).df(), label)
    except duckdb.Error:
        raise InputError(f"{label} is a truncated or damaged Parquet file. Export it again.") from None


def titled_grid(label: str, titles: Iterable[object], rows: Iterable[Row], unit: str) -> Grid:
    return Grid(label, [list(map(str, titles)), *rows], lambda index: f"{unit} {index}")
