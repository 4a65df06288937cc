"""The titles that published calendars use: for our columns, and for those that only help to read them."""

import re
from collections.abc import Iterator
from dataclasses import replace

from warehouse.columns import CALENDAR, Column, also_called
from warehouse.spelling import spaced
from warehouse.to_table.header import Layout

HELPERS = also_called(
    tuple(
        replace(column, stored=False)
        for column in (
            Column("end_date", "date", "The last day. The event is then one on each day."),
            Column("start_time", "text", "When it starts. It can hold the end too: `19:00-22:00`."),
            Column("end_time", "text", "When it ends. A time before the start is on the next day."),
            Column("all_day", "text", "Yes sets the times aside."),
            Column("days", "text", "How many days it runs."),
            Column("time_zone", "text", "The zone in which to date times in UTC, such as `America/Denver`."),
            Column("status", "text", "Cancelled, postponed, denied or withdrawn events are not scored."),
            Column("online", "text", "`online`, or yes with no town or venue, is not scored."),
            Column("venue", "text", "The building or room."),
            Column("address", "text", "The street address."),
            Column("town", "text", "The town."),
            Column("region", "text", "The state, province or region."),
            Column("postcode", "text", "The postcode."),
            Column("country", "text", "The country."),
            Column("home_team", "text", "With `away_team`, names a fixture."),
            Column("away_team", "text", "The visitors."),
        )
    ),
    end_date="end, until, last day, ends, end date time, end at, ends at, dtend, finish, finish date, to, to date, "
    "end day, enddatum, endet am, ende, bis, date de fin, fin, fecha de fin, fecha fin, data fine, einddatum",
    start_time="time, kick off, uhrzeit, times, starting time, begin time, from time, kick off time, opening hours, "
    "zeit, startzeit, beginnt um, heure, heure de debut, horaire, hora, hora de inicio, ora, tijd, begintijd",
    end_time="finish time, ending time, to time, curfew, endzeit, endet um, heure de fin, hora de fin, eindtijd",
    all_day="all day event, is all day, ganztagig, ganztagiges ereignis",
    days="duration days, duration in days, length days",
    time_zone="tz, tzid, start time zone",
    status="event status, permit status, application status, booking status, approval status, ticket status, "
    "postponed, is postponed, statut, estado, stato",
    online="virtual, format, attendance mode, is online, online event, online only, is virtual, mode, delivery, "
    "delivery mode, location type",
    venue="room, building, venue name, location name, place name, stadium, ground, spielstatte, raum, salle",
    address="venue address, full address, formatted address, street address, address 1, address line 1, adresse, "
    "direccion, indirizzo, adres",
    town="city, stadt, ville, venue city, town city, city town, locality, address locality, municipality, commune, "
    "ciudad, localidad, citta, comune, cidade, plaats, stad",
    region="state, province, prefecture, state province, province state, state code, province code, region code, "
    "venue state, address region, bundesland, kanton, provincia",
    postcode="postal code, zip, zip code, plz, code postal, codigo postal",
    country="country code, land, pays, country name, iso code, iso3, iso, address country, venue country, pais, paese",
    home_team="home, home side, heim, heimmannschaft",
    away_team="away, away side, visiting team, gast, gastmannschaft",
)
# Beyond the titles that `--default` and `--set` take. No id has any, since a new one would change stored ids.
MORE_TITLES = {
    "name": "artist, headliner, performer, betreff, bezeichnung, evenement, titre, evento, titulo, titolo, naam",
    "date": "date time, date and time, dates, start at, starts at, dtstart, begin, begins, begin date, first day, "
    "start day, from, from date, startdatum, beginn, beginnt am, von, termin, date de debut, debut, fecha de inicio, "
    "fecha inicio, inicio, data, data inizio, begindatum, dato",
    "location": "place, where, ort, veranstaltungsort, lieu, lugar, luogo, locatie",
    "attendance": "attendee, tickets sold, seats, spectators, venue capacity, attendee capacity, teilnehmerzahl, "
    "besucherzahl, zuschauer, kapazitat, spectateurs, jauge, asistentes, aforo, partecipanti, bezoekers",
    "duration_hours": "running time, run time, length, duree, duracion, durata, duur, minutes, duration seconds",
}
PLACE_COLUMNS = ("venue", "address", "location", "town", "region", "postcode", "country")
# Words that leave a title's meaning as it is: "Expected number of guests", "Show date", "Name of event".
_FILLERS = re.compile(
    r"events?|show|performance|session|match|game|concert|of|the|in|expected|estimated|est|anticipated|approx|"
    r"planned|scheduled|number|no|num|count|size|total|max|maximum|local|utc|gmt"
)
# In nested JSON: what holds an event, what holds its place, and what holds a bare value.
_OF_EVENT = re.compile(r"event|node|attributes|fields|properties|data|details|dates|embedded")
_OF_PLACE = re.compile(r"venues?|locations?|place|address")
_OF_VALUE = re.compile(r"text|value|name|display name|rendered|code|en|(state|country) code")


def _in_files(column: Column) -> Column:
    """A file's place is read from the whole row, and an event that is not held needs neither place nor crowd."""
    more = MORE_TITLES[column.name].split(", ") if column.name in MORE_TITLES else []
    if column.name == "location":
        return replace(column, kind="text", required=False, synonyms=tuple(more))
    return replace(column, required=column.required and column.name != "attendance", synonyms=(*column.synonyms, *more))


def _rewordings(title: str) -> Iterator[str]:
    if re.search(r"\d\d|^\W*\d", title):  # The cells of the first rows are tried as titles too, and most have digits.
        return
    path = [spaced(step) for step in re.split(r"\.(?=\S)", title)]
    allowed = {*MORE_TITLES, "type", *(column.name for column in HELPERS)}
    while len(path) > 1 and (_OF_EVENT.fullmatch(path[0]) or _OF_PLACE.fullmatch(path[0])):
        holder, *path = path
        if _OF_PLACE.fullmatch(holder):
            allowed = {*PLACE_COLUMNS, "attendance", "time_zone"}
            path = ["venue"] if path in (["name"], ["title"], ["display name"]) else path
        elif path == ["id"] and "name" in allowed:
            yield "id"
    for steps in (path, path[:-1]) if len(path) > 1 and _OF_VALUE.fullmatch(path[-1]) else (path,):
        words = [word for word in " ".join(steps).split() if not _FILLERS.fullmatch(word)]
        for wording in (" ".join(steps), " ".join(words), " ".join(reversed(words))):
            if (column := _AS_WRITTEN.column(wording)) and column.name in allowed:
                yield wording


STORED = Layout(CALENDAR)
_AS_WRITTEN = Layout([*map(_in_files, CALENDAR), *HELPERS])
IN_FILES = Layout(list(_AS_WRITTEN.columns.values()), _rewordings)
IN_DEFAULTS = Layout([*CALENDAR, IN_FILES.columns["time_zone"]])
