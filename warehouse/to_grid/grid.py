"""The one shape that every format is read into, before any cell is given a meaning."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import pandas as pd

# A float is a fraction that the file stored as a number, so its decimal mark is not in doubt.
Cell = str | float
Row = Sequence[Cell]
Recogniser = Callable[[Sequence[Row]], int]  # How many known columns the best header among some rows has.


class Notice(NamedTuple):
    """Word that the events under an id are cancelled, from a day on, whether or not the file holds them."""

    event_id: str
    since: date = date.min


@dataclass
class Grid:
    """`row_name` says where the row at an index is, in the words of that format."""

    label: str
    rows: Sequence[Row]
    row_name: Callable[[int], str] = lambda index: f"row {index + 1}"
    warnings: list[str] = field(default_factory=list)
    is_calendar_export: bool = False  # Its locations are often rooms, and its names can hold HTML entities.
    faults: dict[int, str] = field(default_factory=dict)  # The rows that the format itself shows to be bad.
    notices: list[Notice] = field(default_factory=list)


def cell_of(value: object) -> Cell:
    if isinstance(value, str):
        return value
    if isinstance(value, float | np.floating | Decimal):
        number = value if type(value) is float else float(str(value))  # So that a float32's 0.8 stays 0.8.
        if math.isnan(number):
            return ""
        return str(int(number)) if number.is_integer() else number
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, timedelta):
        return value / timedelta(hours=1)
    if isinstance(value, dict):  # Origins, as {"GBR": 70, "FRA": 30} or as a list.
        return "; ".join(f"{key}:{item}" for key, item in value.items() if item is not None)
    if isinstance(value, list | tuple | np.ndarray):
        return "; ".join(map(str, value))
    return str(value)
