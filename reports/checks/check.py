"""One row of `reproduce`, and the calendars and outlooks that the checks score."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

import pandas as pd

from forecasting.outlook import Outlook
from forecasting.situation import Epidemiology, situation_of
from forecasting.surveillance import Surveillance
from warehouse.geography import gazetteer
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


def outlook_on(feed: Surveillance, as_of: date, code: str, days: int = 1, form: str = "default") -> Outlook:
    """From the feed alone, with every stage in its `default` or its `paper` form."""
    return situation_of(feed, as_of, (), gazetteer(feed), Epidemiology(form, form, form)).outlook(code, days)
