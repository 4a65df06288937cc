"""What an import would do, line by line, for `events import --dry-run`."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from warehouse.calendar import Changes
from warehouse.to_events.read import Calendar

COLUMNS = ("what", "subject", "reading")
Line = tuple[str, str, str]


def preview(calendar: Calendar, changes: Changes) -> Iterator[Line]:
    yield from (("column", title, reading) for title, reading in calendar.titles)
    yield from (("cell", column, reading) for column, reading in calendar.guesses)
    yield from (("add", event["event_id"], _described(event)) for event in _records(changes.added))
    now = changes.rows.set_index("event_id").loc[changes.updated["event_id"]]
    for before, after in zip(_records(changes.updated), _records(now), strict=True):
        differences = [
            f"{name} from {before[name] or 'blank'} to {text or 'blank'}"
            for name, text in after.items()
            if text != before[name]
        ]
        yield "change", before["event_id"], "; ".join(differences)
    yield from (("remove", event["event_id"], _described(event)) for event in _records(changes.removed))


def _described(event: dict[str, str]) -> str:
    facts = [
        *(event[name] for name in ("name", "date", "location", "type")),
        event["attendance"] and f"{event['attendance']} people",
        event["duration_hours"] and f"{event['duration_hours']} h",
        "not scored" if event["cancelled"] == "yes" else "",
    ]
    return ", ".join(filter(None, facts))


def _records(events: pd.DataFrame) -> Iterator[dict[str, str]]:
    names = list(events.columns)
    return (dict(zip(names, map(_text, row), strict=True)) for row in events.itertuples(index=False))


def _text(value: Any) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, float):
        return f"{value:.10g}"
    return value if isinstance(value, str) else "yes" if value else "no"
