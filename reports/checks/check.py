"""One row of `reproduce`, and the calendars that the checks score."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from warehouse.places import Places
from warehouse.to_events.read import read_calendar

Event = Mapping[str, Any]


class Check(NamedTuple):
    check: str
    published: float
    ours: float
    note: str = ""


def calendar_of(events: Sequence[Event]) -> pd.DataFrame:
    rows = pd.DataFrame([{"name": str(number), **event} for number, event in enumerate(events)])
    return read_calendar(rows, Places()).require_valid()
