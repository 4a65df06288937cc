"""Runs the stages in turn: indicators, estimate, forecast and immunity, and so an outlook for any place."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from forecasting.eras import ERAS, Eras
from forecasting.estimate import Estimates, join
from forecasting.estimate.fitting import Estimate
from forecasting.estimate.smoother import SCALE_KEPT
from forecasting.estimate.worth import WastewaterScale, worth_of
from forecasting.forecast import Forecaster, Series, fit
from forecasting.grading import graded, last_usable
from forecasting.immunity import Doses, Immunity, immunity, paper_immunity
from forecasting.indicators import from_feed
from forecasting.indicators.cleaning import daily_counts
from forecasting.indicators.kinds import FEED, SIGNAL, Indicator
from forecasting.outlook import (
    HISTORY_DAYS,
    LEAD_DAYS,
    LONGEST_DAYS,
    Course,
    Outlook,
)
from forecasting.paper import infections as paper
from forecasting.surveillance import MILLION, WEEK, Array, Place, Surveillance, at_weeks, days_from
from forecasting.tracing import CHECKED_WEEKS, traces, weekly_forecast

# Assumptions.
LONGEST_FORECAST_START_DAYS = 182  # Before the as-of date. Until then, a place without news follows the model.
LEAST_INFORMATION = 10  # For a week of an estimate to teach the forecaster.


@dataclass(frozen=True)
class Epidemiology:
    """The form of each stage, `default` or a paper's, and the figures that users can change."""

    forecast: str = "default"
    infections: str = "default"
    immunity: str = "default"
    eras: Eras = ERAS
    wastewater: WastewaterScale = WastewaterScale()  # noqa: RUF009 (frozen)


@dataclass(frozen=True)
class Situation:
    """All that is known on the as-of date, which is the feed's last day. Week 0 lies on the feed's first."""

    as_of: date
    model: Epidemiology
    feed: Surveillance
    estimates: Estimates
    feed_through: date | None  # The newest trusted report in the feed.
    data_through: date | None  # And in any source.

    def outlook(self, code: str, days: int, checkable: bool = False) -> Outlook:
        """For the as-of date and the days after, `days` in all. `checkable` adds the weekly forecast."""
        days, first_day = min(days, LONGEST_DAYS), self.feed.days - 1 - LEAD_DAYS
        estimate = source = self.estimates.of(code)
        evidence = graded(estimate.fits, self.as_of, self.feed_through)
        if (country := estimate.place.country) and evidence.grade == "borrowed":
            evidence = graded((source := self.estimates.of(country)).fits, self.as_of, self.feed_through)
            evidence = replace(
                evidence, note=f"No recent signal for this place, so it follows {country}. {evidence.note}".strip()
            )

        end = self.feed.days - 1 + max(days, CHECKED_WEEKS * WEEK + 1)
        course, reported_share = self._as_published(source, end) or self._course(estimate, end)
        paths = course.with_doubt(first_day)[:, : LEAD_DAYS + days]
        before = course.median(first_day)
        return Outlook(
            code,
            self.as_of,
            evidence.grade,
            evidence.through,
            evidence.note,
            paths,
            before[-HISTORY_DAYS:],
            np.nan if country else reported_share,
            self._immunity(country or code, np.r_[before, np.median(paths, axis=0)]),
            weekly_forecast(evidence.fits[0], course) if checkable and evidence.fits else None,
            traces(source, self.as_of),
        )

    def _course(self, estimate: Estimate, end: int) -> tuple[Course, float]:
        """Also the share of infections that are reported as cases. The forecast is of the shape; the scale fades."""
        series = self._series(estimate)
        last, weeks = series.last_day, np.arange(end) / WEEK
        known = np.minimum(weeks, last / WEEK)
        scale = np.exp(at_weeks(known, estimate.scale) * SCALE_KEPT ** (weeks - known)) / MILLION
        future = self._forecaster.paths(series, end - last - 1) * scale[last + 1 :]
        course = Course(
            series.daily[: last + 1] * scale[: last + 1], future, float(at_weeks(known[-1:], estimate.sd)[0])
        )
        for one in graded([f for f in estimate.fits if f.indicator.kind == "cases"], self.as_of, None).fits:
            per_head = at_weeks(one.weeks[-1:], one.factors / np.exp(estimate.scale))[0] / WEEK
            return course, float(np.minimum(per_head / (one.indicator.population or estimate.place.population), 1))
        return course, np.nan

    def _as_published(self, estimate: Estimate, end: int) -> tuple[Course, float] | None:
        """The paper's form, where it is asked for, both counts are reported, and the user has no signal."""
        fits = [one for one in estimate.fits if one.indicator.source in (FEED, SIGNAL)]
        if self.model.infections != "paper" or graded(fits, self.as_of, self.feed_through).grade != "reported":
            return None
        place, series = estimate.place, self._cases[estimate.place.code]
        share = paper.ascertainment(
            series.daily, daily_counts(self.feed.deaths[self.feed.rows[place.code]]), place.median_age
        )
        past, future = paper.smoothed(series.daily), self._case_forecaster.paths(series, end - series.last_day - 1)
        return Course(past / share / place.population, future / share / place.population, paper.AGE_IFR_SD), share

    def _series(self, estimate: Estimate, least_information: float = 0) -> Series:
        """The shape in infections per million a day, up to the end of the last week that anything tells of."""
        days = np.arange(self.feed.days)
        last = max(estimate.last_week * WEEK + WEEK // 2, self.feed.days - LONGEST_FORECAST_START_DAYS)
        known = (days <= last) & (at_weeks(days / WEEK, estimate.information) >= least_information)
        daily = np.where(known, np.exp(at_weeks(days / WEEK, estimate.shape)) * MILLION, np.nan)
        return Series(daily, estimate.place, self.as_of, "level")

    @cached_property
    def _forecaster(self) -> Forecaster:
        """It learns from each place's own public data, not from what one borrowed or a user's signal."""
        regions = [one for one in self.estimates.known.values() if one.place.country]
        public = [one for one in regions if all(own.indicator.source != SIGNAL for own in one.fits)]
        library = [self._series(estimate, LEAST_INFORMATION) for estimate in (*self.estimates.alone, *public)]
        return fit(self.model.forecast, [series for series in library if np.isfinite(series.daily).any()])

    @cached_property
    def _cases(self) -> dict[str, Series]:
        cleaned = zip(self.feed.places, map(daily_counts, self.feed.cases), strict=True)
        counted = [(place, daily) for place, daily in cleaned if place.population > 0 and np.isfinite(daily).any()]
        return {place.code: Series(daily, self.estimates.locate(place.code), self.as_of) for place, daily in counted}

    @cached_property
    def _case_forecaster(self) -> Forecaster:
        return fit(self.model.forecast, list(self._cases.values()))

    def _immunity(self, country: str, incidence: Array) -> Immunity:
        feed, first_day = self.feed, self.feed.days - 1 - LEAD_DAYS
        doses = Doses(*np.full((3, feed.days), np.nan))
        if (row := feed.rows.get(country)) is not None:
            doses = Doses(
                *(
                    given[row] / feed.places[row].population
                    for given in (feed.first_doses, feed.second_doses, feed.boosters)
                )
            )
        if self.model.immunity == "paper":
            return paper_immunity(doses.first, doses.second, len(incidence)).since(first_day)
        dates = days_from(feed.date_of(first_day), len(incidence) - first_day)
        return immunity(doses, incidence, dates, self.model.eras)


def situation_of(
    feed: Surveillance,
    as_of: date,
    others: Iterable[Indicator],
    locate: Callable[[str], Place],
    model: Epidemiology | None = None,
) -> Situation:
    """`others` are the indicators beside the feed's own. Rows after the as-of date are cut off here."""
    model = model or Epidemiology()
    known = np.datetime64(model.eras.rows[0].start), np.datetime64(as_of)
    others = [one.only((one.dates >= known[0]) & (one.dates <= known[1])) for one in others]
    others = [one for one in others if (one.values > 0).any()]
    start = min(feed.start, as_of - timedelta(HISTORY_DAYS + LEAD_DAYS), *(one.dates[0].item() for one in others))
    # Each week is centred on a Thursday, so that it is the same week every night.
    feed = feed.since(start - timedelta(WEEK + (start.weekday() - 3) % WEEK)).until(as_of)
    counts = [one for one in from_feed(feed) if (one.values > 0).any()]
    worth = worth_of(feed, days_from(feed.start, feed.days + WEEK)[::WEEK], model.eras, model.wastewater)
    estimates = join([*counts, *others], locate, worth, model.eras)
    public = [*counts, *(one for one in others if one.source != SIGNAL)]
    through = (max(filter(None, map(last_usable, some)), default=None) for some in (counts, public))
    return Situation(as_of, model, feed, estimates, *through)
