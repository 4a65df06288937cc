"""Finds each row's place from all that the row says of it."""

from collections.abc import Container

import pandas as pd

from warehouse.places import Places
from warehouse.places.addresses import Address
from warehouse.places.choosing import Choice, choose_places
from warehouse.spelling import quoted
from warehouse.to_events.held import physical_part
from warehouse.to_events.titles import PLACE_COLUMNS
from warehouse.to_table.sheet import Sheet

NOWHERE = Address()


def addresses_of(sheet: Sheet, places: Places) -> list[Address]:
    names = [name for name in PLACE_COLUMNS if name in sheet.chosen]
    rows = list(zip(*map(sheet.texts, names), strict=True)) if names else [()] * len(sheet.index)
    found = {row: _address(dict(zip(names, map(physical_part, row), strict=True)), places) for row in set(rows)}
    return list(map(found.__getitem__, rows))


def locate(
    sheet: Sheet, addresses: list[Address], places: Places, default: str | None, rooms: bool, not_held: Container[int]
) -> list[bool]:
    """Fills in the draft's `location`, and returns which rows took the default. An event not held can do without."""
    draft = sheet.draft
    rooms = rooms or sheet.chosen.keys() & {*PLACE_COLUMNS} == {"venue"}
    choices = choose_places(filter(any, dict.fromkeys(addresses)), places, default, rooms)
    guessed = [choice.remark for choice in choices.values() if choice.code and choice.remark]
    draft.guess("location", guessed)
    unknown = [f"{quoted(address)} takes the default, {default}" for address, one in choices.items() if one.is_default]
    draft.guess("location", unknown)
    needed = "a value is needed. Fill it in, or give --default location=VALUE."
    choices[NOWHERE] = Choice(default, "" if default else needed, is_default=True)
    chosen = list(map(choices.__getitem__, addresses))
    for at, choice in enumerate(chosen):
        if choice.code is None and at not in not_held:
            draft.fault(sheet.index[at], "location", choice.remark)
    draft.rows["location"] = pd.array([choice.code for choice in chosen], dtype="str")
    return [choice.is_default for choice in chosen]


def spots(sheet: Sheet, addresses: list[Address]) -> list[str]:
    """Each row's place as it is written, with its venue, which tells two events of one name and time apart."""
    written = {address: str(address) for address in set(addresses)}
    return [venue + written[address] for venue, address in zip(sheet.texts("venue"), addresses, strict=True)]


def _address(cells: dict[str, str], places: Places) -> Address:
    venue, street, location, town, region, postcode, country = (cells.get(name, "") for name in PLACE_COLUMNS)
    if places.named(location):
        return Address(location, town or street, region, postcode, country)
    text = ", ".join(filter(None, (location, street)))
    if not (text or town or region or country):
        return Address(venue, postcode=postcode) if venue else NOWHERE
    return Address(text, town, region, postcode, country)
