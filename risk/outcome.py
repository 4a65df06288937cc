"""What a crowd can expect from a gathering. Each score column is a property, worked out when first read."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from forecasting.surveillance import Array
from risk import aerosol, fieldlab, superspreading
from risk.counts import Counts
from risk.crowd import Crowd, ratio
from risk.gathering import Gathering
from risk.spread import FACTOR_WEIGHTS

# Quantiles of the paths, closer together where the paths are further apart.
BAND_STARTS = ndtr(np.linspace(-2, 2.8, 25))


@dataclass(frozen=True)
class Outcome:
    """The event draws a dose, infectors are binomial and each draws an infectiousness, then infections are binomial."""

    gathering: Gathering
    crowd: Crowd
    outbreak_size: int

    def column(self, name: str) -> Array:
        return np.asarray(getattr(self, name))

    @property
    def infectious_ticket_holders(self) -> Array:
        return self.gathering.attendance * self.crowd.infectious

    @property
    def infectious_admitted(self) -> Array:
        return self.gathering.attendance * self.crowd.mean_admitted

    @property
    def probability_any_infectious(self) -> Array:
        return np.asarray(_any_of(self.gathering.attendance[:, None], self.crowd.admitted).mean(axis=1))

    @cached_property
    def susceptible(self) -> Array:
        """Neither immune nor infectious already."""
        return self.gathering.attendance * (1 - self.crowd.immune) * (1 - self.crowd.infectious)

    @cached_property
    def chance_if_susceptible(self) -> Array:
        """A person escapes if every other ticket holder fails to infect them. Averaged over incidence and dose."""
        from_one = superspreading.infection_probability(self._dose[:, None] * self.gathering.dose_factors)
        admitted, weights = _in_bands(self.crowd.admitted)
        from_any = _any_of(self.gathering.attendance[:, None, None] - 1, admitted[:, :, None] * from_one[:, None, :])
        return np.asarray(np.minimum((from_any * np.outer(weights, FACTOR_WEIGHTS)).sum(axis=(1, 2)), 1))

    @property
    def expected_infections(self) -> Array:
        return self.susceptible * self.chance_if_susceptible

    @property
    def aerosol_infections(self) -> Array:
        return self.expected_infections - self.close_range_infections

    @property
    def close_range_infections(self) -> Array:
        close, by_air = self.gathering.close_dose, self.gathering.aerosol_dose
        return self.expected_infections * ratio(close, close + by_air)

    @property
    def infections_p50(self) -> Array:
        return self.quantile(0.5)

    @property
    def infections_p975(self) -> Array:
        return self.quantile(0.975)

    @property
    def infections_p99(self) -> Array:
        return self.quantile(0.99)

    @property
    def outbreak_probability(self) -> Array:
        return self.chance_of_at_least(self.outbreak_size)

    @property
    def attendee_risk(self) -> Array:
        return self.expected_infections / self.gathering.attendance

    @property
    def risk_per_100k_hours(self) -> Array:
        return 1e5 * self.attendee_risk / self.gathering.hours

    @property
    def background_infections(self) -> Array:
        return self._at_risk_elsewhere * self.crowd.incidence

    @property
    def background_p50(self) -> Array:
        return self._background.quantile(0.5)

    @property
    def background_p975(self) -> Array:
        return self._background.quantile(0.975)

    @property
    def background_p99(self) -> Array:
        return self._background.quantile(0.99)

    @property
    def relative_risk(self) -> Array:
        return ratio(self.expected_infections, self.background_infections)

    @property
    def event_r(self) -> Array:
        return self.gathering.event_r

    @property
    def fieldlab_risk_per_100k_hours(self) -> Array:
        """`immune` is the fully protected share, and incidence already allows for immune people not infecting."""
        event, immune = self.gathering, self.crowd.immune
        groups = (fieldlab.Group(1 - immune, event.caught_by_test), fieldlab.Group(immune, event.caught_by_test, 0, 1))
        contacts = event.close_contacts, event.contacts_10m, event.ventilation
        return 1e5 * fieldlab.risk_per_hour(self.crowd.infectious, *contacts, event.masks, event.variant_factor, groups)

    def quantile(self, level: float) -> Array:
        return self._counts.quantile(level)

    def chance_of_at_least(self, count: int) -> Array:
        return self._counts.chance_of_at_least(count)

    @property
    def _dose(self) -> Array:
        """What one of those admitted gives each person, by both routes."""
        return (self.gathering.aerosol_dose + self.gathering.close_dose) * self.crowd.strength

    @property
    def _at_risk_elsewhere(self) -> Array:
        """Everyone, since incidence is for each head of the population and so already allows for immunity."""
        return self.gathering.attendance

    @cached_property
    def _background(self) -> Counts:
        """A binomial on each path, written as very many sources that each give a very small dose."""
        slight = np.full_like(self.susceptible, 1e-8)
        return Counts(self._at_risk_elsewhere, self.crowd.infected / slight[:, None], slight, np.zeros_like(slight))

    @cached_property
    def _counts(self) -> Counts:
        infectors = (self.gathering.attendance - 1)[:, None] * self.crowd.admitted
        return Counts(self.susceptible, infectors, self._dose, self.gathering.spread)


class PaperOutcome(Outcome):
    """Donnat et al.: the aerosol route with the expected infectors, and one Pareto draw on the total."""

    @cached_property
    def chance_if_susceptible(self) -> Array:
        return np.asarray(self._chances.mean(axis=1))

    def quantile(self, level: float) -> Array:
        return np.minimum(superspreading.paper_quantile(level, self._by_path), self.susceptible)

    def chance_of_at_least(self, count: int) -> Array:
        chance = superspreading.paper_survival(np.full_like(self.susceptible, count), self._by_path)
        return chance * (self.susceptible >= count)

    @property
    def _at_risk_elsewhere(self) -> Array:
        """As printed, though it counts immunity twice."""
        return self.susceptible

    @property
    def _by_path(self) -> Array:
        return self.susceptible[:, None] * self._chances

    @cached_property
    def _chances(self) -> Array:
        dose = (self.gathering.aerosol_dose * (self.gathering.attendance - 1))[:, None] * self.crowd.admitted
        return aerosol.infection_probability(dose)


def _any_of(people: Array, chance: Array) -> Array:
    """That at least one of so many does something."""
    return np.asarray(0 - np.expm1(people * np.log1p(-np.minimum(chance, 1 - 1e-16))))


def _in_bands(paths: Array) -> tuple[Array, Array]:
    """Sorted paths as the means of a few bands [event, band], and each band's share of the paths."""
    count = paths.shape[1]
    starts = np.unique(np.r_[0, (BAND_STARTS * count).astype(int)])
    sizes = np.diff(starts, append=count)
    return np.add.reduceat(paths, starts, axis=1) / sizes, sizes / count
