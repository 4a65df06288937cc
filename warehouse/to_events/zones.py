"""Moves a time in UTC to the clock at the event's place."""

from datetime import datetime, timedelta, timezone
from functools import lru_cache
from zoneinfo import ZoneInfo, available_timezones

from warehouse.places import Places
from warehouse.places.addresses import Address, parts_of, towns_in
from warehouse.places.gazetteer import zones_in

SMALLEST_ZONE_SHARE = 0.02  # Of a country's people. Hawaii leaves no doubt about the day in the USA.
UTC_NAMES = ("UTC", "GMT", "ETC/UTC")


@lru_cache(maxsize=1)
def zone_names() -> set[str]:
    return available_timezones()


def stated_zone(*names: str) -> tuple[str, ...]:
    """The first that is a local zone, if any is."""
    return tuple(name for name in names if name and name.upper() not in UTC_NAMES and name in zone_names())[:1]


@lru_cache(maxsize=10_000)
def zones_at(address: Address, code: str, places: Places) -> tuple[str, ...]:
    """The zones that a place could be in, the likeliest first."""
    country = places.country(code) or ""
    area = code if zones_in(code) else country
    zones = zones_in(area)
    if len(zones) > 1 and (towns := towns_in(area, parts_of(address)[0])):
        return (towns[0].zone,)
    return tuple(zone for zone, people in zones.most_common() if people >= SMALLEST_ZONE_SHARE * zones.total())


def at_the_place(moment: datetime, zones: tuple[str, ...]) -> tuple[datetime, bool]:
    """The local time, and whether its day is in doubt. An offset that fits one of the zones settles it."""
    local = [moment.astimezone(ZoneInfo(zone)) for zone in zones]
    if not local or any(one.utcoffset() == moment.utcoffset() for one in local):
        return moment, False
    fixed = local[0].astimezone(timezone(local[0].utcoffset() or timedelta()))
    return fixed, len({one.date() for one in local}) > 1
