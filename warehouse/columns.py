"""The columns of users' files. Validation, the template, the views and the manual follow from here."""

from dataclasses import dataclass, replace
from typing import Literal

from risk.presets import ACTIVITIES, MASKS, PRESETS, TESTS, VOICES
from risk.thresholds import METRICS

Kind = Literal["text", "date", "integer", "number", "share", "boolean", "choice", "place", "origins"]
NUMERIC = ("integer", "number", "share")


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    about: str
    low: float = 0
    high: float = 1e12
    choices: tuple[str, ...] = ()
    required: bool = False
    synonyms: tuple[str, ...] = ()
    stored: bool = True  # If not, it only helps to read the others.

    @property
    def dtype(self) -> str:
        """In a DataFrame. Whole numbers are floats too, so that they can be blank."""
        return (
            "float64" if self.kind in NUMERIC else {"date": "datetime64[s]", "boolean": "boolean"}.get(self.kind, "str")
        )


def also_called(columns: tuple[Column, ...], **titles: str) -> tuple[Column, ...]:
    """Adds other titles, the nearest first. Case, accents, spaces and punctuation do not count in them."""
    return tuple(
        replace(column, synonyms=tuple(titles[column.name].split(", "))) if column.name in titles else column
        for column in columns
    )


CALENDAR: tuple[Column, ...] = (
    Column("event_id", "text", "Unique identifier. Derived from name, date and location when blank."),
    Column("name", "text", "What the event is called.", required=True),
    Column("date", "date", "The day of the event.", required=True),
    Column("location", "place", "A country, region, town or address, or a place that a signal defines.", required=True),
    Column("attendance", "integer", "People present.", 1, 10_000_000, required=True),
    Column("portfolio", "text", "Group that shares a threshold and alert routes."),
    Column("cancelled", "boolean", "A cancelled, postponed or online event is kept but not scored."),
    Column("type", "choice", "Chooses the preset that fills blank columns.", choices=tuple(PRESETS)),
    Column("duration_hours", "number", "Hours that the crowd is together.", 0.01, 336),
    Column("outdoor", "boolean", "Held in the open air."),
    Column("volume_m3", "number", "Air volume of the room.", 1, 1e9),
    Column("floor_area_m2", "number", "Floor area of the room.", 1, 1e8),
    Column("air_changes_per_hour", "number", "Outdoor air supplied, in room volumes an hour.", 0, 1000),
    Column("co2_ppm", "number", "Steady CO₂ with this crowd. Used when air changes are blank.", 430, 20_000),
    Column("filtration_m3_per_hour", "number", "Clean air delivered by filters.", 0, 1e10),
    Column("temperature_c", "number", "Air temperature.", -40, 55),
    Column("humidity_percent", "number", "Relative humidity, 0 to 100.", 0, 100),
    Column("uv_index", "number", "Sunlight's UV index; 0 indoors.", 0, 20),
    Column("activity", "choice", "How hard people are working.", choices=tuple(ACTIVITIES)),
    Column("voice", "choice", "How people use their voices.", choices=VOICES),
    Column("quanta_per_hour", "number", "One infector's emission before the variant factor.", 0, 1e5),
    Column("breathing_m3_per_hour", "number", "Air that one person breathes.", 0.05, 10),
    Column("close_contacts", "number", "People within 1.5 m of each person.", 0, 1000),
    Column("contacts_10m", "number", "People within 10 m of each person.", 0, 10_000),
    Column("group_size", "number", "People within reach of one infector at a time (event R's k).", 0, 1e7),
    Column("mixing_hours", "number", "Hours before those people change (event R's τ).", 0.01, 336),
    Column("transmission_rate_per_hour", "number", "Rate for each unmasked contact (event R's β).", 0, 100),
    Column("mask", "choice", "Kind of mask worn.", choices=tuple(MASKS)),
    Column("mask_share", "share", "Share who wear it. Everyone, when a mask is named and this is blank.", 0, 1),
    Column("test", "choice", "Test needed for entry.", choices=TESTS),
    Column("test_days_before", "integer", "Days between the test and the event.", 0, 14),
    Column("symptom_check", "boolean", "People with symptoms are asked to stay away."),
    Column("vaccinated_share", "share", "Share of the crowd vaccinated. Replaces the country's.", 0, 1),
    Column("origins", "origins", "Where the crowd comes from, with weights: `GBR:70; FRA:30`."),
    Column("infections_per_million", "number", "True infections a day. Replaces the forecast.", 0, 100_000),
    Column("immune_share", "share", "Share of the crowd who cannot be infected. Replaces the estimate.", 0, 1),
    Column("variant_factor", "number", "Transmissibility against the original virus.", 0.01, 100),
    Column("threshold_metric", "choice", "The score that carries this event's threshold.", choices=METRICS),
    Column("threshold", "number", "The event is `over` when that score exceeds this.", 0, 1e9),
    Column("rule_out", "text", "Measures that advice must not offer for this event, such as `masks; tests`."),
)
CALENDAR = also_called(
    CALENDAR,
    event_id="id, uid, event code, event ref, reference, ref",
    name="event name, event, event title, title, subject, summary, show, veranstaltung, titel, nom, nombre",
    date="event date, start date, start, starts, start date time, when, day, datum, fecha",
    location="country, country code, country name, iso code, iso3, iso, place, land, pays, pais",
    attendance="attendees, expected attendance, expected attendees, number of attendees, audience, guests, "
    "participants, headcount, people, crowd, visitors, pax, capacity, teilnehmer, besucher",
    portfolio="portfolio name",
    cancelled="canceled, is cancelled, abgesagt",
    type="event type, type of event, typ",
    duration_hours="duration h, duration hrs, duration in hours, duration, hours, length hours, dauer, "
    "duration minutes, duration in minutes, duration mins, duration min",
    outdoor="outdoors, is outdoor, open air, indoor outdoor",
    volume_m3="room volume m3, room volume, volume, volumen",
    floor_area_m2="area m2, floor area sqm, floor area, area",
    air_changes_per_hour="air changes, ach, ventilation ach",
    co2_ppm="co2",
    filtration_m3_per_hour="filtration m3 h, cadr m3 h, filtration",
    temperature_c="temp c, temperature, temp",
    humidity_percent="relative humidity, humidity, rh",
    uv_index="uv",
    mask="masks, mask type, face mask, maske",
    mask_share="masked share, mask compliance, mask wearing",
    test="test type, testing, entry test",
    symptom_check="symptom screening",
    vaccinated_share="vaccinated, vaccination rate",
    origins="origin, crowd origins",
    immune_share="immune",
)

SIGNAL_KINDS = ("infections_per_million", "prevalence", "cases", "wastewater_level")
SIGNALS: tuple[Column, ...] = (
    Column("location", "text", "A country, a region's ISO code, or your own name for a place.", required=True),
    Column("date", "date", "The day measured, or the last day that a count covers.", required=True),
    Column("infections_per_million", "number", "True infections a day.", 0, 100_000),
    Column("prevalence", "share", "Share of a random sample testing PCR-positive.", 0, 1),
    Column("cases", "number", "Cases reported since the row before.", 0, 1e9),
    Column("wastewater_level", "number", "Viral activity level on the US CDC's scale.", 0, 1e4),
    Column("population", "integer", "People living there. Needed for cases outside a country.", 1, 2e9),
    Column("parent", "place", "The country that it lies in. Needed for a place of your own."),
)
SIGNALS = also_called(
    SIGNALS,
    location="place, city, region, state, area, code, iso code",
    date="week ending, week ending date, week end, sample date, day, datum",
    infections_per_million="incidence per million, daily infections per million",
    prevalence="pcr prevalence",
    cases="new cases, reported cases, weekly cases, daily cases",
    wastewater_level="wval, wastewater viral activity level",
    population="pop, inhabitants",
    parent="parent country, country",
)

OUTCOMES: tuple[Column, ...] = (
    Column("event_id", "text", "The event, as in the calendar.", required=True),
    Column("infections", "integer", "Infections traced to the event.", 0, 10_000_000, required=True),
    Column("infectors", "integer", "People known to have come while infectious.", 1, 10_000_000),
    Column("followed_up", "integer", "People whose outcome is known, if not everyone.", 1, 10_000_000),
)
OUTCOMES = also_called(
    OUTCOMES,
    event_id="id, event",
    infections="observed infections, secondary cases, infected, cases",
    infectors="index cases, primary cases",
    followed_up="follow up, traced",
)
