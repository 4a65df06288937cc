"""One estimate of each place's infections, from all of its indicators and those of the places around it.

One model runs three times: for each country alone, for each country around its neighbours, and for each region around
its country. A user's signals inform only their own place and its regions.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from forecasting.eras import Eras
from forecasting.estimate.expectations import by_country, by_neighbours, typical
from forecasting.estimate.fitting import Estimate, Expectation, fit
from forecasting.estimate.worth import Worth
from forecasting.indicators.kinds import SIGNAL, Indicator
from forecasting.surveillance import Place


@dataclass(frozen=True)
class Estimates:
    """`known` has every place with an indicator. The rest is what it takes to estimate any other."""

    known: Mapping[str, Estimate]
    alone: Sequence[Estimate]
    usual: Expectation
    worth: Worth
    locate: Callable[[str], Place]

    def of(self, code: str) -> Estimate:
        if code in self.known:
            return self.known[code]
        if (place := self.locate(code)).country:
            return fit([by_country(place, self.of(place.country), self.usual)], {}, self.worth)[code]
        return fit(by_neighbours([place], self.alone, self.usual), {}, self.worth)[code]


def join(indicators: Sequence[Indicator], locate: Callable[[str], Place], worth: Worth, eras: Eras) -> Estimates:
    own: dict[str, list[Indicator]] = {}
    for indicator in sorted(indicators, key=lambda one: one.traits.drift_sd):  # The steadiest is read first.
        own.setdefault(indicator.location, []).append(indicator)
    public = {code: [one for one in some if one.source != SIGNAL] for code, some in own.items()}
    places, usual = [locate(code) for code in own], typical(worth.weeks, eras)
    countries = [locate(code) for code in sorted({place.country or place.code for place in places})]

    alone = list(fit([replace(usual, place=place) for place in countries], public, worth).values())
    known = fit(by_neighbours(countries, alone, usual), own, worth)
    known |= fit([by_country(place, known[place.country], usual) for place in places if place.country], own, worth)
    return Estimates(known, alone, usual, worth, locate)
