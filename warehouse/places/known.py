"""The places that a home knows: those of ISO 3166, and those that its signals define."""

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import Any

from warehouse.errors import InputError
from warehouse.places.addresses import Address
from warehouse.places.choosing import choose_places
from warehouse.places.names import UK_NATIONS, country_of, iso_code, key_of, name_of, spellings, translations, us_state
from warehouse.spelling import misspelt

# Their agencies report by region. Elsewhere a town takes its country, unless a signal covers its region.
REPORTED_BY_REGION = ("USA", "CAN", "DEU", "FRA", "JPN", "NZL")
MOST_SEARCHES = 1_000  # For a misspelling. Each takes time, and a wrong column can hold 500,000 unknown places.
NONE: Mapping[str, Any] = MappingProxyType({})


class Places:
    """`own` maps the code of each place that a stored signal defines to its name."""

    def __init__(
        self, own: Mapping[str, str] = NONE, parents: Mapping[str, str] = NONE, populations: Mapping[str, float] = NONE
    ) -> None:
        self.parents, self.populations = parents, populations
        self._own = {key_of(text): code for code, name in own.items() for text in (name, code)}
        self._names = dict(own)
        self._by_region = {*REPORTED_BY_REGION, *(country_of(code) for code in own if code != country_of(code))}
        self._searches = 0

    def code(self, text: str) -> str:
        """The place that a name, a code or an address stands for, with nothing else to go by."""
        [choice] = choose_places([Address(text)], self).values()
        if choice.code is None:
            raise InputError(choice.remark)
        return choice.code

    def cautions(self, texts: Iterable[str]) -> list[str]:
        """What to tell the user about places that are each read alone, where that meant choosing."""
        texts = list(texts)
        pairs = [text for text in texts if len(text) == 2]
        if not all(map(us_state, pairs)):  # Beside FR, CA is plainly Canada.
            texts = [text for text in texts if text not in pairs]
        choices = [choice for text in texts for choice in choose_places([Address(text)], self).values()]
        return [f"{choice.remark}." for choice in choices if choice.code and choice.remark]

    def named(self, text: str) -> str | None:
        """The place with exactly this name or code."""
        key = key_of(text)
        if key in UK_NATIONS:
            return self._own.get(key, "GBR")
        return iso_code(text) or self._own.get(key) or translations().get(key)

    def own(self, text: str) -> str | None:
        """The user's own place of this name."""
        code = self._own.get(key_of(text)) if self._own else None
        return None if code and country_of(code) else code

    def country(self, code: str) -> str | None:
        return country_of(code) or self.parents.get(code)

    def name(self, code: str) -> str:
        return self._names.get(code) or name_of(code)

    def has_regions(self, country: str | None) -> bool:
        """Whether any region of a country has an estimate of its own."""
        return country in self._by_region

    def with_estimate(self, code: str) -> str:
        """A region that has an estimate of its own, or else its country."""
        country = country_of(code)
        return code if not country or country in REPORTED_BY_REGION or code in self._names else country

    def misspelt(self, text: str) -> str | None:
        """The place whose name this is, but for a slip of the hand."""
        self._searches += 1
        return misspelt(key_of(text), spellings() | self._own) if self._searches <= MOST_SEARCHES else None

    def suggestion(self, text: str) -> str:
        """The next step for a place that is not known."""
        if state := us_state(text):
            return f"Did you mean {state} ({name_of(state)})?"
        if code := self.misspelt(text):
            return f"Did you mean {self.name(code)}?"
        return "Give a country or a region's ISO code, or define the place with `eventrisk signals import`."
