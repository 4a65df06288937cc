"""Chooses among the readings of each address, by what the rest of the file says."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from warehouse.places.addresses import (
    CITY_PEOPLE,
    CLEARLY_LARGER,
    Address,
    Reading,
    Support,
    parts_of,
    readings_of,
    town_reading,
)
from warehouse.places.gazetteer import NICKNAMES, SMALL, towns_called, zones_in
from warehouse.places.names import (
    UK_NATIONS,
    country_of,
    is_letters,
    iso_code,
    key_of,
    name_of,
    region_named,
    states_lettered,
)
from warehouse.spelling import quoted

if TYPE_CHECKING:
    from warehouse.places.known import Places

# Assumptions. Each other place in a file that mostly keeps to one country makes a reading there this much likelier.
AGREEMENT = 5
MOST_AGREEING = 3  # Also what the default counts as.
LARGE_COUNTRY_PEOPLE = 10_000_000  # In its towns. Among rooms, FRA is France, while MAC is a room.
FOR_ROOMS = "For rooms and venues, give --default location=COUNTRY."


class Choice(NamedTuple):
    """`remark` says how a guess was read, or why there is no code."""

    code: str | None
    remark: str = ""
    is_default: bool = False


@dataclass(frozen=True)
class Context:
    """What the other rows and the default say. `areas` counts the distinct addresses that were clear alone."""

    places: "Places"
    default: str | None
    areas: "Counter[str]"
    countries: "Counter[str | None]"
    ends_in_codes: bool  # Every address ends in the letters of a country, and not all in the same.

    def favour(self, area: str, but: str | None = None) -> float:
        """How much likelier an area is for the company that it keeps. `but` is the address's own part in that."""
        country, own_country = self.places.country(area), self.places.country(but or "")
        others = self.countries - Counter([own_country] if but else [])
        if self.default and self.places.country(self.default) == country:
            steps = MOST_AGREEING
        elif country in _usual(others):
            steps = min(others[country], MOST_AGREEING)
        else:
            return 1
        if area != country and (area == self.default or self.areas[area] > (area == but)):
            steps += 1  # The same region too.
        return float(AGREEMENT**steps)

    def agrees(self, area: str) -> bool:
        """Whether the default holds an area, or else whether other rows lie in its country."""
        country = country_of(area)
        return self.default in (area, country) if self.default else self.countries[country] > 0


def choose_places(
    addresses: Iterable[Address], places: "Places", default: str | None = None, rooms: bool = False
) -> dict[Address, Choice]:
    """`rooms` says that the text is as likely to be a room as a place, as it is in iCalendar."""
    addresses = list(addresses)
    short = [one for one in addresses if str(one) == one.text and _is_short_name(one.text, places)]
    readings = {one: readings_of(one, places, villages=not default) for one in addresses if one not in short}
    if default:  # Rooms are named after towns, so only a city or a town in an address outweighs the default.
        readings = {one: _beside_default(one, found) for one, found in readings.items()}
    clear = {one: area for one, found in readings.items() if (area := _clear_alone(found))}
    settled = [*clear.values(), *filter(None, (_only_reading(one.text, places) for one in short))]
    endings = {_country_at_end(one, places) for one in addresses}
    ends_in_codes = not default and len(endings) > 1 and None not in endings
    context = Context(places, default, Counter(settled), Counter(map(places.country, settled)), ends_in_codes)
    choices = {one: _choose(one, found, context, clear.get(one), rooms) for one, found in readings.items()}
    among_rooms = bool(default) and (rooms or any(choice.is_default for choice in choices.values()))
    among_codes = any(places.named(one.text) and not _states(one.text) for one in short) or any(
        len(one.text) <= 3 and places.named(one.text) for one in readings
    )
    return choices | {one: _choose_short(one, context, among_rooms, among_codes) for one in short}


def _usual(countries: "Counter[str | None]") -> list[str | None]:
    """The countries that a file mostly keeps to."""
    return [country for country, count in countries.items() if count >= max(2, countries.total() / 2)]


def _is_short_name(text: str, places: "Places") -> bool:
    """Letters such as LT, CA or NY, and Georgia: a country, a state or a room, as the file has it."""
    named = places.named(text)
    if is_letters(text):
        return not places.own(text) and bool(named or _states(text))
    return bool(named) and region_named(text, "USA") not in (None, named)


def _last_part(address: Address) -> str:
    return address.country or "".join(parts_of(address)[0][-1:])


def _country_at_end(address: Address, places: "Places") -> str | None:
    last = _last_part(address)
    return places.named(last) if len(last) <= 3 else None


def _states(text: str) -> list[str]:
    return states_lettered(text) or list(filter(None, [region_named(text, "USA")]))


def _only_reading(text: str, places: "Places") -> str | None:
    """The state that only these letters can mean, as TX."""
    states = _states(text)
    return states[0] if len(states) == 1 and not places.named(text) else None


def _beside_default(address: Address, readings: list[Reading]) -> list[Reading]:
    if address.town or address.region or parts_of(address)[1]:
        return readings
    if any(one.support == Support.CONFIRMED or one.people >= CITY_PEOPLE for one in readings):
        return readings
    return [one._replace(support=Support.HINT) for one in readings if not one.town]


def _clear_alone(readings: Sequence[Reading]) -> str | None:
    best = _leaders({one: one.people for one in readings if one.support > Support.HINT})
    return best[0].area if len(best) == 1 else None


def _leaders(weights: dict[Reading, float]) -> list[Reading]:
    """The likeliest reading of each area that is not clearly behind, the best first."""
    best: dict[str, Reading] = {}
    for reading in sorted(weights, key=weights.__getitem__, reverse=True):
        if weights[reading] * CLEARLY_LARGER > max(weights.values()):
            best.setdefault(reading.area, reading)
    return list(best.values())


def _choose(address: Address, readings: list[Reading], context: Context, alone: str | None, rooms: bool) -> Choice:
    places = context.places
    readings = _with_namesake(address, readings, context) + _villages_nearby(readings, context)
    sensible = [one for one in readings if one.support > Support.HINT or context.agrees(one.area)]
    country = _country_at_end(address, places)
    if not sensible and (context.ends_in_codes or _stands_out(_last_part(address), country, context)):
        sensible = [one for one in readings if one.area == country]
    if not sensible:
        return _unknown(address, readings, context, rooms)
    leaders = _leaders({one: one.people * context.favour(one.area, alone) for one in sensible})
    countries = {places.country(one.area) for one in leaders}
    if len(countries) > 1:
        return _undecided(address, [one._replace(area=places.with_estimate(one.area)) for one in leaders])
    code = leaders[0].area if len(leaders) == 1 else countries.pop() or leaders[0].area
    if code != places.named(address.text) and code != places.named(address.country):
        code = places.with_estimate(code)
    is_certain = len(readings) == 1 and readings[0].support == Support.CONFIRMED
    text = address.country or address.text
    is_translated = places.named(text) and not (iso_code(text) or places.own(text) or key_of(text) in UK_NATIONS)
    return Choice(code) if is_certain and not is_translated else _guess(address, code, places)


def _with_namesake(address: Address, readings: list[Reading], context: Context) -> list[Reading]:
    """Where the default is Michigan, Holland can as well be the town there."""
    region, last = context.default, _last_part(address)
    if not region or country_of(region) in (region, None) or address.country or is_letters(last):
        return readings
    country = context.places.named(last)
    if [one.area for one in readings] != [country] or country_of(country or "") in (None, country_of(region)):
        return readings
    towns = [town_reading(town) for town in towns_called(last, SMALL) if town.area == region]
    return readings + [town._replace(people=1 / context.favour(region)) for town in towns[:1]]


def _villages_nearby(readings: Sequence[Reading], context: Context) -> list[Reading]:
    """In a file of English towns, Ludlow is the small one there and not the larger one in Massachusetts."""
    usual = _usual(context.countries)
    is_minor = all(one.support == Support.NAME and one.town and one.people < CITY_PEOPLE for one in readings)
    if not (readings and usual and is_minor) or any(country_of(one.area) in usual for one in readings):
        return []
    return [town_reading(town) for town in towns_called(readings[0].town, SMALL) if town.country in usual]


def _choose_short(address: Address, context: Context, among_rooms: bool, among_codes: bool) -> Choice:
    """`among_codes` says that the column holds letters that can only be a country's."""
    text, places = address.text, context.places
    country, states = places.named(text), _states(text)
    near = [state for state in states if context.agrees(state) and not (country and among_codes)]
    if among_rooms and is_letters(text) and not near and not _stands_out(text, country, context):
        return Choice(context.default, is_default=True)
    if country and not near:
        if among_codes or not states:
            return _guess(address, country, places) if among_rooms else Choice(country)
        step = f"(for {name_of(states[0])}, write {states[0]})"
        return Choice(country, f"{quoted(text)} is read as the country {name_of(country)} {step}")
    options = [Reading(state, Support.NAME) for state in near or states]
    if key_of(text) in NICKNAMES:
        town = max(towns_called(text), key=lambda town: town.people)
        options.append(Reading(town.area, Support.NAME, town=town.name))
    if len(options) == 1 and not (country and len(context.countries) > 1):
        return _guess(address, places.with_estimate(options[0].area), places)
    return _undecided(address, options + ([Reading(country, Support.NAME)] if country else []))


def _stands_out(letters: str, country: str | None, context: Context) -> bool:
    """Whether letters among rooms are a country after all."""
    if not country:
        return False
    return context.countries[country] > 0 or (len(letters) == 3 and zones_in(country).total() >= LARGE_COUNTRY_PEOPLE)


def _guess(address: Address, code: str, places: "Places") -> Choice:
    return Choice(code, f"{quoted(address)} is read as {places.name(code)} ({code})")


def _undecided(address: Address, readings: Sequence[Reading]) -> Choice:
    options = [f"{one.town or name_of(one.area)} ({one.area})" for one in readings[:4]]
    step = "Write the code, or add the region and the country."
    return Choice(None, f"{quoted(address)} could be {' or '.join(options)}. {step}")


def _unknown(address: Address, hints: Sequence[Reading], context: Context, rooms: bool) -> Choice:
    meant = None if rooms and context.default else context.places.misspelt(_last_part(address))
    if context.default and not (meant or address.country):
        return Choice(context.default, is_default=True)
    states = [one for one in hints if not one.town and one.area != country_of(one.area)]
    if meant:
        step = f"Did you mean {context.places.name(meant)}?"
    elif states and not address.country:
        return _undecided(address, hints)
    else:
        step = f"Write its town and country, or define it with `eventrisk signals import`. {FOR_ROOMS}"
    return Choice(None, f"{quoted(address)} is not a known place. {step}")
