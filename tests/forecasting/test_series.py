from datetime import date

import numpy as np
from numpy.testing import assert_array_equal

from forecasting.forecast.panel import Panel, weeks_of
from forecasting.forecast.series import Series, running_weeks
from forecasting.surveillance import Place

PLACE = Place("P", "Place")


def test_weeks_end_on_the_last_known_day_and_a_part_stands_for_the_whole():
    series = Series(np.r_[1, 3, np.full(7, np.nan), np.full(7, 10), np.full(15, np.nan)], PLACE, date(2025, 1, 31))
    assert (series.last_day, series.last_date) == (15, date(2025, 1, 16))
    assert_array_equal(series.weeks, [14, np.nan, 70])


def test_a_running_week_needs_all_its_days():
    assert_array_equal(running_weeks(np.r_[1:9, np.nan]), [*[np.nan] * 6, 28, 35, np.nan])


def test_weeks_that_end_on_saturday_and_sunday_line_up():
    series = [Series(np.ones(days), PLACE, date(2025, 1, day)) for days, day in ((14, 11), (7, 12), (7, 5))]
    assert_array_equal(Panel(series, weeks_of(series[0])).totals, [[7, 7], [np.nan, 7], [7, np.nan]])
