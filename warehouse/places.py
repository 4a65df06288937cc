"""Turns the names that people give places into codes.

A country has its ISO alpha-3 code and a region its ISO 3166-2 code. A user's own place has its name in
lower case, so it can never be taken for either.
"""

import gettext
import re
from collections.abc import Iterable, Mapping
from functools import cache
from types import MappingProxyType
from typing import Any

import pycountry

from warehouse.errors import InputError
from warehouse.spelling import closest, fold, quoted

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
MOST_SUGGESTIONS = 200  # Each takes milliseconds, and a wrong column can hold 500,000 unknown places.
NONE: Mapping[str, Any] = MappingProxyType({})
_POSTCODE = re.compile(r"\s*\b\d{4,5}(-\d{4})?$")


class Places:
    """`own` maps the code of each place that a stored signal defines to its name."""

    def __init__(
        self, own: Mapping[str, str] = NONE, parents: Mapping[str, str] = NONE, populations: Mapping[str, float] = NONE
    ) -> None:
        self.parents, self.populations = parents, populations
        self._own = {_key(text): code for code, name in own.items() for text in (name, code)}
        self._names = dict(own)
        self._suggested = 0

    def code(self, text: str) -> str:
        """The place that a name, a code or the end of an address stands for."""
        if code := self.named(text) or self._in_address(text):
            return code
        raise InputError(f"{quoted(text)} is not a known place. {self.suggestion(text.split(',')[-1])}")

    def named(self, text: str) -> str | None:
        """The place with exactly this name or code."""
        key = _key(text)
        if key in UK_NATIONS:
            return self._own.get(key, "GBR")
        return iso_code(text) or self._own.get(key) or _translations().get(key)

    def cautions(self, texts: Iterable[str]) -> list[str]:
        """What to tell the user about a file's places, where reading them meant choosing."""
        codes = {text: code for text in texts if (code := self.named(text) or self._in_address(text))}
        pairs = [text for text in codes if len(text) == 2]
        states = {text: us_state(text) for text in pairs} if all(map(us_state, pairs)) else {}
        states |= {text: "US-GA" for text in codes if _key(text) == "georgia"}
        loose = [text for text in codes if not (iso_code(text) or _key(text) in UK_NATIONS or _key(text) in self._own)]
        examples = [f"{quoted(text)} is read as {name_of(codes[text])}" for text in loose[:3]]
        more = f", and {len(loose) - 3:,} more likewise" if len(loose) > 3 else ""
        return [
            f"{quoted(text)} is read as the country {name_of(codes[text])}. For the US state, write {state}."
            for text, state in states.items()
        ] + [f"{'; '.join(examples)}{more}."] * bool(loose)

    def suggestion(self, text: str) -> str:
        """The next step for a place that is not known."""
        if state := us_state(text) or _state_names().get(_key(text)):
            return f"Did you mean {state} ({name_of(state)})?"
        self._suggested += 1
        if self._suggested <= MOST_SUGGESTIONS and (
            code := closest(_key(text), _countries() | _state_names() | self._own)
        ):
            return f"Did you mean {self._names.get(code) or name_of(code)}?"
        return "Give a country or a region's ISO code, or define the place with `eventrisk signals import`."

    def _in_address(self, text: str) -> str | None:
        """The last part of an address decides. A known place before it, in that country, narrows it."""
        written = [part.strip() for part in re.split(r"[,\n]", text) if part.strip()]
        if len(written) < 2:
            return None
        *parts, last = (_POSTCODE.sub("", part[-100:]) for part in written[-3:])
        if us_state(last):  # "Boston, MA" is not in Morocco, and "Perth, WA" is not in Washington.
            last_code = us_state(last) if re.search(r"\b\d{5}\b", written[-1]) else None
        else:
            last_code = None if _key(last) == "georgia" else self.named(last)
        if last_code is None:
            return None
        inside = [code for part in parts if (code := self._own.get(_key(part))) and not country_of(code)]
        if last_code == "USA":
            inside.append(us_state(parts[-1]) or _state_names().get(_key(parts[-1]), ""))
        if (before := self.named(parts[-1])) and country_of(before) == last_code:
            inside.append(before)
        return next(filter(None, inside), last_code)


def iso_code(text: str) -> str | None:
    """The country, US state or ISO 3166-2 region that a text names in English or by its code."""
    key = _key(text)
    if code := _countries().get(key) or _state_names().get(key):
        return code
    region = key.upper().replace(" ", "-")
    if region.startswith("US-") and region in _regions() and region not in _state_names().values():
        return _countries().get(key[3:], region)  # Guam and Puerto Rico are also countries in the feed.
    return region if region in _regions() else None


def region_named(text: str, country: str) -> str | None:
    """What a name that usually means a country stands for inside another, as Georgia in the USA."""
    if country == "USA":
        return us_state(text) or _state_names().get(_key(text))
    return UK_NATIONS.get(_key(text)) if country == "GBR" else None


def us_state(abbreviation: str) -> str | None:
    code = f"US-{abbreviation.strip().upper()}"
    return code if len(code) == 5 and code in _state_names().values() else None


def own_code(name: str) -> str:
    return _key(name).replace(" ", "-")


def country_of(code: str) -> str | None:
    """The alpha-3 code of a country or of an ISO region's country. None for a user's own place."""
    if code in _country_names():
        return code
    return _countries()[code[:2].lower()] if code in _regions() else None


def name_of(code: str) -> str:
    return _country_names().get(code) or _regions().get(code) or code.replace("-", " ").title()


def _key(text: str) -> str:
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
        _key(getattr(country, field, country.name)): country.alpha_3
        for country in pycountry.countries
        for field in fields
    }
    return iso | {_key(name): code for code, names in NAMES.items() for name in names}


@cache
def _regions() -> dict[str, str]:
    return {region.code: region.name.split(" [")[0] for region in pycountry.subdivisions}


@cache
def _state_names() -> dict[str, str]:
    states = {
        _key(region.name): region.code
        for region in pycountry.subdivisions
        if region.country_code == "US" and region.type != "Outlying area"
    }
    return states | dict.fromkeys(("washington dc", "washington d c"), "US-DC")


@cache
def _translations() -> dict[str, str]:
    names: dict[str, str] = {}
    for language in LANGUAGES:
        translate = gettext.translation("iso3166-1", pycountry.LOCALES_DIR, [language], fallback=True).gettext
        names |= {_key(translate(country.name)): country.alpha_3 for country in pycountry.countries}
    names.pop("granada", None)  # Spanish for Grenada, but far more often the city.
    return names
