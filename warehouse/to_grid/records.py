"""Reads the formats whose values have names and types: DataFrames, JSON and Parquet."""

import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from warehouse.errors import InputError
from warehouse.spelling import quoted
from warehouse.to_grid import limits
from warehouse.to_grid.grid import Grid, Row, cell_of

_SPACE = re.compile(r"\s*")


def read_frame(frame: pd.DataFrame, label: str) -> Grid:
    limits.check_shape(label, *frame.shape)
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    columns = (
        map(cell_of, column.to_numpy() if column.dtype == "float32" else column.tolist()) for _, column in frame.items()
    )
    return _grid(label, frame.columns, zip(*columns, strict=True), "row")


def read_json(text: str, label: str) -> Grid:
    """A list of objects, an object that holds one such list or the columns, or one object a line."""
    limits.check_shape(label, text.count("{") // 2)  # An event and its origins are two objects.
    limits.check_count(label, text.count(","), limits.CELLS, "cells")

    def unique(pairs: list[tuple[str, object]]) -> dict[str, object]:
        if len(record := dict(pairs)) < len(pairs):
            keys = [key for key, _ in pairs]
            twice = next(key for key, kept in zip(keys, [*record, None], strict=False) if key != kept)
            raise InputError(f"{label} has an object with the key {quoted(twice)} twice. Remove one.")
        return record

    decoder, documents, position = json.JSONDecoder(object_pairs_hook=unique, strict=False), [], 0
    try:
        while (space := _SPACE.match(text, position)) and space.end() < len(text):
            document, position = decoder.raw_decode(text, space.end())
            documents.append(document)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{label} is not valid JSON ({str(error)[:100]}). Export it again.") from None
    records = _listed(documents[0], label) if len(documents) == 1 else documents
    if not all(isinstance(record, dict) for record in records):
        raise InputError(f'{label} is not a list of objects. Write it as [{{"name": …, "date": …}}, …].')
    keys = list(dict.fromkeys(key for record in records for key in record))
    limits.check_shape(label, len(records), len(keys))
    return _grid(label, keys, ([cell_of(record.get(key)) for key in keys] for record in records), "record")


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


def _listed(document: object, label: str) -> list[Any]:
    if isinstance(document, list):
        return document
    if not isinstance(document, dict):
        return [document]
    lists = {
        key: value
        for key, value in document.items()
        if isinstance(value, list) and value and isinstance(value[0], dict)
    }
    if len(lists) > 1:
        raise InputError(f"{label} holds several lists: {', '.join(map(quoted, lists))}. Keep one.")
    limits.check_shape(label, 1, len(document))
    if not lists and len(document) > 1 and {type(value) for value in document.values()} in ({dict}, {list}):
        try:  # Column by column, as pandas and R write a table.
            return pd.DataFrame(document, dtype=object).to_dict("records")
        except ValueError:
            raise InputError(f"{label} has columns of different lengths. Export it again.") from None
    return next(iter(lists.values()), [] if list(document.values()) == [[]] else [document])


def _grid(label: str, titles: Iterable[object], rows: Iterable[Row], unit: str) -> Grid:
    return Grid(label, [list(map(str, titles)), *rows], lambda index: f"{unit} {index}")
