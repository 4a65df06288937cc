"""The names and codes of countries and their regions, from ISO 3166."""

import gettext
import re
from functools import cache
from typing import Any

import pycountry

from warehouse.spelling import fold

# Names that ISO 3166 lacks, Our World in Data's among them. The first is the one shown.
NAMES = {
    "ARE": ("United Arab Emirates", "UAE"),
    "BES": ("Bonaire, Sint Eustatius and Saba", "Bonaire", "Caribbean Netherlands"),
    "BIH": ("Bosnia and Herzegovina", "Bosnia", "Bosnia-Herzegovina"),
    "BRN": ("Brunei",),
    "CIV": ("Côte d'Ivoire", "Ivory Coast"),
    "COD": ("Democratic Republic of Congo", "DR Congo", "DRC", "Congo-Kinshasa"),
    "COG": ("Congo", "Congo-Brazzaville"),
    "CPV": ("Cape Verde",),
    "FLK": ("Falkland Islands", "Falklands"),
    "FRO": ("Faroe Islands", "Faeroe Islands"),
    "FSM": ("Micronesia", "Micronesia (country)"),
    "GBR": ("United Kingdom", "UK", "U.K.", "Great Britain", "Britain"),
    "KOR": ("South Korea", "Korea", "Republic of Korea"),
    "MAC": ("Macao", "Macau"),
    "MAF": ("Saint Martin",),
    "MKD": ("North Macedonia", "Macedonia"),
    "MMR": ("Myanmar", "Burma"),
    "NLD": ("Netherlands", "Holland"),
    "PSE": ("Palestine",),
    "RUS": ("Russia",),
    "SHN": ("Saint Helena",),
    "SWZ": ("Eswatini", "Swaziland"),
    "SXM": ("Sint Maarten",),
    "TLS": ("Timor-Leste", "East Timor", "Timor"),
    "TUR": ("Türkiye", "Turkey"),
    "USA": ("United States", "U.S.", "U.S.A."),
    "VAT": ("Vatican", "Vatican City", "Holy See"),
    "VGB": ("British Virgin Islands",),
    "VIR": ("United States Virgin Islands", "US Virgin Islands", "U.S. Virgin Islands"),
    "XKX": ("Kosovo", "XK", "XKX", "OWID_KOS"),
}
UK_NATIONS = {"england": "GB-ENG", "scotland": "GB-SCT", "wales": "GB-WLS", "northern ireland": "GB-NIR"}
LANGUAGES = ("de", "fr", "es", "it", "nl", "pt")
# Where an address names its region by letters. Elsewhere, letters count only beside a town of that country.
LETTERED = ("USA", "CAN", "AUS")
# What people write for a region, beside its ISO name and letters. The US ones are the newspapers' style.
REGION_NAMES = {
    "CA-NL": "newfoundland", "CA-PE": "pei", "CA-QC": "pq", "DE-NW": "nrw", "NZ-WGN": "wellington",
    "US-AZ": "ariz", "US-CA": "calif", "US-CO": "colo", "US-CT": "conn", "US-FL": "fla", "US-IL": "ill",
    "US-KS": "kan", "US-MA": "mass", "US-MI": "mich", "US-MN": "minn", "US-MS": "miss", "US-MT": "mont",
    "US-NE": "neb", "US-NV": "nev", "US-OK": "okla", "US-OR": "ore", "US-TN": "tenn", "US-WA": "wash", "US-WI": "wis",
}  # fmt: skip
EVERYDAY_LETTERS = ("UK", "US", "USA", "UAE", "NYC")  # Names more than codes.
_KIND_OF_REGION = re.compile(
    r"^(county|co|state of|province of|region) | (prefecture|ken|fu|to|state|region)$|[都府県]$"
)


def iso_code(text: str) -> str | None:
    """The country, US state or ISO 3166-2 region that a text names in English or by its code."""
    key = key_of(text)
    if code := _countries().get(key) or _state_names().get(key):
        return code
    region = key.upper().replace(" ", "-")
    if region.startswith("US-") and region in _regions() and region not in _state_names().values():
        return _countries().get(key[3:], region)  # Guam and Puerto Rico are also countries in the feed.
    return region if region in _regions() else None


def region_named(text: str, country: str) -> str | None:
    """What a name that usually means a country stands for inside another, as Georgia in the USA."""
    if country == "USA":
        return us_state(text) or _state_names().get(key_of(text))
    return UK_NATIONS.get(key_of(text)) if country == "GBR" else None


def us_state(abbreviation: str) -> str | None:
    code = f"US-{abbreviation.strip().upper()}"
    return code if len(code) == 5 and code in _state_names().values() else None


def regions_called(text: str) -> list[str]:
    """The regions anywhere that have this name or these letters. A county or a département gives its region."""
    key = key_of(text.replace(".", ""))
    return _region_spellings().get(key) or _region_spellings().get(_KIND_OF_REGION.sub("", key), [])


def states_lettered(text: str) -> list[str]:
    """The states and provinces that an address would write with these letters."""
    letters = text.replace(".", "").strip().upper()
    codes = (f"{alpha_2(country)}-{letters}" for country in LETTERED)
    return [code for code in codes if iso_code(code) == code]


def is_letters(text: str) -> bool:
    """Whether a text is two or three letters, which can stand for almost anything."""
    letters = key_of(text.replace(".", "")).upper()
    return len(letters) in (2, 3) and letters.isascii() and letters.isalpha() and letters not in EVERYDAY_LETTERS


def spellings() -> dict[str, str]:
    """The codes of countries and US states, by their English names."""
    return _countries() | _state_names()


def alpha_2(country: str) -> str:
    return str(getattr(pycountry.countries.get(alpha_3=country), "alpha_2", country[:2]))


def own_code(name: str) -> str:
    return key_of(name).replace(" ", "-")


def country_of(code: str) -> str | None:
    """The alpha-3 code of a country or of an ISO region's country. None for a user's own place."""
    if code in _country_names():
        return code
    return _countries()[code[:2].lower()] if code in _regions() else None


def name_of(code: str) -> str:
    return _country_names().get(code) or _regions().get(code) or code.replace("-", " ").title()


def key_of(text: str) -> str:
    """The form in which names are compared."""
    words = fold(text.replace("&", " and ")).split()
    if len(words) < 2:
        return "".join(words)
    first = "saint" if words[0] == "st" and len(words[1]) > 2 else words[0]
    return " ".join(word for word in (first, *words[1:]) if word != "the")


@cache
def _country_names() -> dict[str, str]:
    iso = {country.alpha_3: getattr(country, "common_name", country.name) for country in pycountry.countries}
    return iso | {code: names[0] for code, names in NAMES.items()}


@cache
def _countries() -> dict[str, str]:
    fields = ("alpha_2", "alpha_3", "name", "common_name", "official_name")
    iso = {
        key_of(getattr(country, field, country.name)): country.alpha_3
        for country in pycountry.countries
        for field in fields
    }
    return iso | {key_of(name): code for code, names in NAMES.items() for name in names}


@cache
def _regions() -> dict[str, str]:
    return {region.code: region.name.split(" [")[0] for region in pycountry.subdivisions}


@cache
def _state_names() -> dict[str, str]:
    states = {
        key_of(region.name): region.code
        for region in pycountry.subdivisions
        if region.country_code == "US" and region.type != "Outlying area"
    }
    return states | dict.fromkeys(("washington dc", "washington d c"), "US-DC")


@cache
def translations() -> dict[str, str]:
    """The codes of countries, by their names in other languages."""
    names: dict[str, str] = {}
    for language in LANGUAGES:
        translate = gettext.translation("iso3166-1", pycountry.LOCALES_DIR, [language], fallback=True).gettext
        names |= {key_of(translate(country.name)): country.alpha_3 for country in pycountry.countries}
    names.pop("granada", None)  # Spanish for Grenada, but far more often the city.
    return names


@cache
def _region_spellings() -> dict[str, list[str]]:
    translators = [
        gettext.translation("iso3166-2", pycountry.LOCALES_DIR, [language], fallback=True).gettext
        for language in ("en", "ja", *LANGUAGES)
    ]
    found: dict[str, list[str]] = {}
    for region in pycountry.subdivisions:
        top: Any = region
        while top.parent_code:
            top = top.parent
        names = {name_of(region.code), *(translate(region.name).split(" [")[0] for translate in translators)}
        names |= {region.code[3:], REGION_NAMES.get(region.code, "")}
        for key in {key_of(name) for name in names if len(name) > 1 and not any(map(str.isdigit, name))}:
            found.setdefault(key, []).append(top.code)
    return found
