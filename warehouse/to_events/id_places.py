"""The place that goes into a derived id.

It is read without the gazetteer and without the other rows, by a rule that never changes, and it is never shown. So
an event keeps its stored id when its place comes to be read more finely, or is corrected.
"""

import re

from warehouse.places import Places, country_of, region_named, us_state
from warehouse.places.names import key_of
from warehouse.to_events.titles import STORED
from warehouse.to_table.sheet import Sheet, text_of

_POSTCODE = re.compile(r"\s*\b\d{4,5}(-\d{4})?$")


def id_places(sheet: Sheet, places: Places, default: str | None, rooms: bool) -> list[str | None]:
    """None where the rule finds no place. `rooms` gives those the default too."""
    titles = [column.title if sheet.layout.mapped_to(column.title) is None else "" for column in sheet.columns]
    positions = STORED.positions(titles, sheet.draft.label).get("location", [])
    if not positions:
        return [default] * len(sheet.index)
    rows = list(zip(*(sheet.columns[position].cells for position in positions[:2]), strict=True))
    texts = {row: _joined(places, *map(text_of, row)) for row in set(rows)}
    found = {
        row: places.named(text) or _at_end(text, places) or (default if rooms or not text else None)
        for row, text in texts.items()
    }
    return list(map(found.__getitem__, rows))


def _joined(places: Places, location: str, country: str = "") -> str:
    code = places.named(country)
    if not location or not country or (code and places.named(location) == code):
        return location or country
    return f"{location}, {code or country}"


def _at_end(text: str, places: Places) -> str | None:
    written = [part.strip() for part in re.split(r"[,\n]", text) if part.strip()]
    if len(written) < 2:
        return None
    *parts, last = (_POSTCODE.sub("", part[-100:]) for part in written[-3:])
    if us_state(last):
        area = us_state(last) if re.search(r"\b\d{5}\b", written[-1]) else None
    else:
        area = None if key_of(last) == "georgia" else places.named(last)
    if area is None:
        return None
    inside = [places.own(part) for part in parts]
    if area == "USA":
        inside.append(region_named(parts[-1], area))
    if (before := places.named(parts[-1])) and country_of(before) == area:
        inside.append(before)
    return next(filter(None, inside), area)
