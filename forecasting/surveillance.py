"""What the world has reported, as arrays with one row a place and one column a day."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Dates = NDArray[np.datetime64]

MILLION, WEEK = 1e6, 7
EARTH_RADIUS_KM = 6371


def days_from(start: date, days: int) -> Dates:
    return np.datetime64(start) + np.arange(days)


@dataclass(frozen=True)
class Place:
    """A country, or a region that a signal defines. Figures that are not known are NaN."""

    code: str
    name: str
    population: float = np.nan
    median_age: float = np.nan
    continent: str = ""
    latitude: float = np.nan
    longitude: float = np.nan
    country: str = ""  # The code of the country that a region lies in.


def on_the_globe(places: Sequence[Place]) -> Array:
    """Points [place, axis] on a sphere of radius 1. The last axis points north."""
    north, east = np.radians([(place.latitude, place.longitude) for place in places]).reshape(-1, 2).T
    return np.asarray(np.c_[np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])


@dataclass(frozen=True)
class Surveillance:
    """Counts as published, with their lumps, zeros and corrections. A blank is NaN; column 0 is `start`."""

    start: date
    places: tuple[Place, ...]
    cases: Array
    deaths: Array
    first_doses: Array  # Cumulative people, as are the next two.
    second_doses: Array
    boosters: Array

    @cached_property
    def rows(self) -> dict[str, int]:
        """Each place's row, by code."""
        return {place.code: row for row, place in enumerate(self.places)}

    @property
    def days(self) -> int:
        return int(self.cases.shape[1])

    def day_of(self, when: date) -> int:
        return (when - self.start).days

    def date_of(self, day: int) -> date:
        return self.start + timedelta(days=int(day))

    def until(self, as_of: date) -> Self:
        """What was dated by `as_of`, which becomes the last column even if the feed ends earlier."""
        return self._window(0, max(self.day_of(as_of) + 1, 0))

    def since(self, start: date) -> Self:
        """The same, with blank days in front if the feed begins after `start`."""
        return self._window(min(self.day_of(start), 0), self.days)

    def _window(self, first: int, end: int) -> Self:
        def cut(values: Array) -> Array:
            return np.pad(values[:, :end], ((0, 0), (-first, max(end - self.days, 0))), constant_values=np.nan)

        return replace(
            self,
            start=self.date_of(first),
            cases=cut(self.cases),
            deaths=cut(self.deaths),
            first_doses=cut(self.first_doses),
            second_doses=cut(self.second_doses),
            boosters=cut(self.boosters),
        )


def at_weeks(weeks: Array, by_week: Array) -> Array:
    """Values by week, read between the weeks too."""
    return np.asarray(np.interp(weeks, np.arange(len(by_week)), by_week))
