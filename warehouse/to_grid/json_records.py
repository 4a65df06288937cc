"""Reads JSON. What is nested gets a title with dots, such as venue.address.city."""

import json
import re
from collections.abc import Iterator
from typing import Any

import pandas as pd

from warehouse.errors import InputError
from warehouse.spelling import quoted
from warehouse.to_grid import limits
from warehouse.to_grid.grid import Grid, Recogniser, cell_of
from warehouse.to_grid.records import titled_grid

OBJECTS_IN_A_RECORD = 4  # For the limit on rows, which is checked before anything is parsed.
DEEPEST = 6
_SPACE = re.compile(r"\s*")


def read_json(text: str, label: str, recognise: Recogniser) -> Grid:
    """A list of objects, an object that holds one such list or the columns, or one object a line."""
    limits.check_shape(label, text.count("{") // OBJECTS_IN_A_RECORD)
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
    records = _listed(documents[0], label, recognise) if len(documents) == 1 else documents
    if not all(isinstance(record, dict) for record in records):
        raise InputError(f'{label} is not a list of objects. Write it as [{{"name": …, "date": …}}, …].')
    records = [dict(_flattened(record)) for record in records]
    keys = list(dict.fromkeys(key for record in records for key in record))
    limits.check_shape(label, len(records), len(keys))
    return titled_grid(label, keys, ([cell_of(record.get(key)) for key in keys] for record in records), "record")


def _flattened(record: dict[str, Any], path: tuple[str, ...] = ()) -> Iterator[tuple[str, object]]:
    """Of a list of objects, such as an event's venues, the first counts. The weights of origins stay one cell."""
    for key, value in record.items():
        inner = value[0] if _holds_objects(value) else value
        if isinstance(inner, dict) and len(path) < DEEPEST and "origin" not in key.lower():
            yield from _flattened(inner, (*path, key))
        elif value is not None or not path:
            yield ".".join((*path, key)), value


def _holds_objects(value: object) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _lists(document: dict[str, Any], depth: int = 0) -> Iterator[tuple[str, list[Any]]]:
    for key, value in document.items():
        if _holds_objects(value):
            yield key, value
        elif isinstance(value, dict) and depth < DEEPEST:
            yield from _lists(value, depth + 1)


def _listed(document: object, label: str, recognise: Recogniser) -> list[Any]:
    """The list whose objects have the most known keys, unless the document is itself the better record."""
    if not isinstance(document, dict):
        return document if isinstance(document, list) else [document]

    def known_keys(record: dict[str, Any]) -> int:
        return recognise([[title for title, _ in _flattened(record)]])

    limits.check_shape(label, 1, len(document))
    if lists := [(known_keys(records[0]), key, records) for key, records in _lists(document)]:
        most = max(count for count, _, _ in lists)
        plain = {key: value for key, value in document.items() if not isinstance(value, list | dict)}
        if known_keys(plain) > most:
            return [document]
        rivals = {key: records for count, key, records in lists if count >= most - 1}
        if len(rivals) > 1:
            raise InputError(f"{label} holds several lists: {', '.join(map(quoted, rivals))}. Keep one.")
        return next(iter(rivals.values()), [])
    if len(document) > 1 and {type(value) for value in document.values()} in ({dict}, {list}):
        try:  # Column by column, as pandas and R write a table.
            return pd.DataFrame(document, dtype=object).to_dict("records")
        except ValueError:
            raise InputError(f"{label} has columns of different lengths. Export it again.") from None
    return [] if list(document.values()) == [[]] else [document]
