"""Finds the places that one address could mean. Its last part proposes areas, and the parts before confirm one."""

import re
from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import TYPE_CHECKING, NamedTuple

from warehouse.places import postcodes
from warehouse.places.gazetteer import SMALL, Town, towns_also_called, towns_called, zones_in
from warehouse.places.names import (
    LETTERED,
    country_of,
    is_letters,
    key_of,
    region_named,
    regions_called,
    states_lettered,
)

if TYPE_CHECKING:
    from warehouse.places.known import Places

MOST_PARTS = 6  # Counted from the end.
ZIP_DIGITS = 5
MOST_WORDS = 3  # In a name that no comma sets apart.
CLEARLY_LARGER = 4  # Times the people, for one of several places of a name to be the one meant.
CITY_PEOPLE = 100_000  # A town that is known far away, and in other languages.
VILLAGE_PEOPLE = 5_000  # The weight of a state's letters after a name that the gazetteer lacks.
REGION_SHARE = 0.1  # A name more often means a town than a region, so a region weighs this share of its people.
# Each is also a town or a region somewhere, but means it only beside its region's letters.
EVERYDAY_WORDS = re.compile(
    "airport|annex|arena|aula|bar|campus|capital|casino|castle|(city )?cent(er|re|ro|ral)|chapel|church|city|college|"
    "dome|downtown|forest|forum|garden|green|halle?|harbour|library|main|marina|market|midtown|mission|old town|opera|"
    "paradise|park|plaza|pool|saal|sala|salon|stadium|temple|terrace|union|university|uptown|victoria|zoo|"
    "(north|south|east|west)( ?(east|west))?(ern)?"
)
_SEPARATOR = re.compile(r"[,;\n()\[\]|/·•@、〒]|\s[-–—]\s")
_DISTRICT = re.compile(r"(?<=\D)\s+(\d\d?(e|er|ème)?|[A-Z]{1,2}\d\d?|cedex.*)$", re.IGNORECASE)  # Dublin 2, London W1
_PREFECTURE = re.compile(r"(東京都|北海道|京都府|大阪府|[一-龥]{2,3}県).*")  # A Japanese address starts with it.


class Address(NamedTuple):
    """What a row says of its place. `text` is free, and the others come from columns of their own."""

    text: str = ""
    town: str = ""
    region: str = ""
    postcode: str = ""
    country: str = ""

    def __str__(self) -> str:
        return ", ".join(filter(None, self))


class Support(IntEnum):
    HINT = 0  # Letters, or a village's name. It counts only if the rest of the file agrees.
    NAME = 1  # The name of a town or a region, which nothing confirms.
    CONFIRMED = 2


class Reading(NamedTuple):
    area: str
    support: Support
    people: float = 1
    town: str = ""


def parts_of(address: Address) -> tuple[list[str], str]:
    """The parts of the text and the town, and the postcode that stands at their end."""
    text = _PREFECTURE.sub(r", \1", f"{address.text[-300:]}, {address.town[:100]}")
    pieces = [piece.strip() for piece in _SEPARATOR.split(text) if piece.strip()]
    found = postcodes.POSTCODE.findall(pieces[-1]) if pieces else []
    parts = [part.strip(" -") for piece in pieces for part in postcodes.POSTCODE.split(piece)[::2] if part.strip(" -")]
    parts[1:] = [_DISTRICT.sub("", part) for part in parts[1:]]
    return parts[-MOST_PARTS:], address.postcode or (found[-1] if found else "")


def readings_of(address: Address, places: "Places", villages: bool) -> list[Reading]:
    """`villages` also tries a name that stands alone among the small towns, whose list is slow to load."""
    parts, postcode = parts_of(address)
    whole, stated = places.named(address.text), places.named(address.country)
    if address.country and not stated:
        parts.append(address.country)
    if whole and (not stated or places.country(whole) == stated):
        stated = whole
    by_region = _by_last_part([*parts, address.region], postcode, places, Support.NAME) if address.region else []
    if not address.country and is_confirmed(by_region):
        return by_region
    if stated := stated or postcodes.country_by_shape(postcode):
        inner = [part for part in (*parts, address.region) if part and places.named(part) != stated]
        found = [Reading(_narrowed(stated, inner, postcode, places), Support.CONFIRMED)]
        if by_region and not address.country and all(country_of(one.area) != country_of(stated) for one in by_region):
            return [one._replace(support=Support.NAME, people=1) for one in found + by_region]  # Jordan, beside TX.
        return found
    found = _by_text(parts, postcode, places)
    if by_region and not is_confirmed(found):
        return by_region
    return found or (_villages(parts[-1], postcode, bool(address.town)) if villages and parts else [])


def is_confirmed(readings: Sequence[Reading]) -> bool:
    return any(reading.support == Support.CONFIRMED for reading in readings)


def towns_in(area: str, parts: Sequence[str], size: int | None = None) -> list[Town]:
    """The towns of an area that the last possible part names. A part may start with a street."""
    for part in reversed(parts):
        words = part.split()
        endings = [" ".join(words[-count:]) for count in range(MOST_WORDS, 0, -1) if count < len(words)]
        for name in (part, *(endings if re.search(r"\d", part) else ())):
            towns = towns_called(name, size) if size else towns_called(name) + towns_also_called(name)
            if inside := [town for town in towns if town.lies_in(area)]:
                return sorted(set(inside), key=lambda town: town.people, reverse=True)
    return []


def _by_text(parts: list[str], postcode: str, places: "Places") -> list[Reading]:
    """A room can follow the town, and a comma can be missing before the region or the country."""
    for end in range(len(parts), 0, -1):
        *before, last = parts[:end]
        if own := places.own(last):
            return [Reading(own, Support.CONFIRMED)]
        if (before or not is_letters(last)) and (found := _by_last_part(parts[:end], postcode, places, Support.HINT)):
            return found
        for head, tail in _splits(last):
            found = _by_last_part([*before, head, tail], postcode, places, Support.HINT, unmarked=True)
            if is_confirmed(found):
                return found
        if places.misspelt(last):
            break
    return []


def _splits(part: str) -> Iterator[tuple[str, str]]:
    words = part.split()
    for count in range(min(MOST_WORDS, len(words) - 1), 0, -1):
        yield " ".join(words[:-count]), " ".join(words[-count:])


def _by_last_part(
    parts: list[str], postcode: str, places: "Places", letters: Support, unmarked: bool = False
) -> list[Reading]:
    """`letters` is what a state's letters are worth alone. `unmarked` says that no comma set the last part apart."""
    *before, last = parts
    named = places.named(last)
    if named and before and not (unmarked or is_letters(last) or region_named(last, "USA") not in (None, named)):
        return [Reading(_narrowed(named, before, postcode, places), Support.CONFIRMED)]
    areas = list(dict.fromkeys(filter(None, (named, *regions_called(last)))))
    if confirmed := _confirmed(areas, before, postcode, places, search_villages=not unmarked):
        return confirmed
    states = [] if len(postcode) >= ZIP_DIGITS else states_lettered(last)
    # Of most countries, the gazetteer does not say which region a town is in. Milano, MI is then only likely.
    countries = {country_of(area) or "" for area in areas} - {*LETTERED}
    if likely := [town_reading(town) for country in countries for town in towns_in(country, before[-1:])[:1]]:
        if not states:
            return [one._replace(support=Support.CONFIRMED) for one in likely]
        if any(town.country in LETTERED for town in towns_called(before[-1])):  # Naples, ME is as likely in Maine.
            return likely + [likely[0]._replace(area=state, town="") for state in states]
        return likely + [Reading(state, Support.HINT, VILLAGE_PEOPLE) for state in states]
    if is_letters(last):
        hints = [Reading(named, Support.HINT)] if named and letters == Support.HINT else []
        return [Reading(state, Support.HINT if hints else Support.NAME) for state in states] + hints
    return [] if EVERYDAY_WORDS.fullmatch(key_of(last)) else _by_name(last, areas, before, postcode, places)


def _by_name(name: str, areas: list[str], before: list[str], postcode: str, places: "Places") -> list[Reading]:
    """The towns and regions of a name. A ZIP code, or a country named before it, confirms some."""
    known_abroad = [town for town in towns_also_called(name) if town.people >= CITY_PEOPLE]
    found = list(map(town_reading, towns_called(name) + known_abroad))
    found += [Reading(area, Support.NAME, _region_weight(area)) for area in areas if before or area != country_of(area)]
    countries = {places.named(part) for part in before if not is_letters(part)}
    zip_state = postcodes.state_of_zip(postcode) if len(postcode) >= ZIP_DIGITS else None
    agreeing = [one for one in found if country_of(one.area) in countries or (one.town and one.area == zip_state)]
    return [one._replace(support=Support.CONFIRMED) for one in agreeing] or found


def _confirmed(
    areas: list[str], before: list[str], postcode: str, places: "Places", search_villages: bool
) -> list[Reading]:
    """The areas that the postcode or a town bears out, by the strongest evidence that there is."""

    def by_towns(areas: Sequence[str], size: int | None = None) -> list[Reading]:
        return [
            Reading(_narrowed(area, before, postcode, places), Support.CONFIRMED, town.people, town.name)
            for area in areas
            for town in towns_in(area, before[-1:], size)[:1]
        ]

    if fitting := [area for area in areas if postcode and postcodes.confirms(postcode, area)]:
        return [Reading(_narrowed(fitting[0], before, postcode, places), Support.CONFIRMED)]
    inner = {country_of(region) for part in before[-1:] for region in states_lettered(part)}  # Toronto, ON, CA
    if holding := [area for area in areas if area in inner]:
        return [Reading(_narrowed(holding[0], before, postcode, places), Support.CONFIRMED)]
    not_against_zip = [area for area in areas if not (postcode and area.startswith("US-"))]
    return by_towns(areas) or (by_towns(not_against_zip, SMALL) if search_villages else [])


def _narrowed(area: str, parts: Sequence[str], postcode: str, places: "Places") -> str:
    """The finest place within an area that the parts name."""
    country = country_of(area)
    for own in filter(None, map(places.own, parts)):
        if places.country(own) in (None, country):
            return own
    if area != country or not places.has_regions(country):
        return area
    for part in reversed(parts):
        regions = [places.named(part), region_named(part, area), *regions_called(part)]
        if (inside := [code for code in regions if code and code != area and country_of(code) == area]) and (
            part == parts[-1] or not is_letters(part)
        ):
            return inside[0]
        if EVERYDAY_WORDS.fullmatch(key_of(part)):
            continue
        if towns := towns_in(area, [part]) or (towns_in(area, [part], SMALL) if part == parts[-1] else []):
            rivals = [town.people for town in towns if town.area != towns[0].area]
            if towns[0].people >= CLEARLY_LARGER * max(rivals, default=0):
                return towns[0].area
            break
    return (area == "USA" and postcodes.state_of_zip(postcode)) or area


def _villages(name: str, postcode: str, in_town_column: bool) -> list[Reading]:
    if is_letters(name) or EVERYDAY_WORDS.fullmatch(key_of(name)) or re.search(r"\d", name):
        return []
    support = Support.NAME if in_town_column or postcode else Support.HINT
    return [town_reading(town)._replace(support=support) for town in towns_called(name, SMALL)]


def town_reading(town: Town) -> Reading:
    return Reading(town.area, Support.NAME, town.people, town.name)


def _region_weight(area: str) -> float:
    return REGION_SHARE * (zones_in(area).total() or CITY_PEOPLE)
