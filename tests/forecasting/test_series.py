import numpy as np
from numpy.testing import assert_array_equal

from forecasting.forecast.series import Series, running_weeks, stacked


def test_weeks_end_on_the_last_known_day_and_a_part_stands_for_the_whole():
    series = Series(np.r_[1, 3, np.full(7, np.nan), np.full(7, 10), np.full(15, np.nan)], 1e6)
    assert (series.last_day, series.silent_weeks) == (15, 2)
    assert_array_equal(series.weeks, [14, np.nan, 70])


def test_a_running_week_needs_all_its_days():
    assert_array_equal(running_weeks(np.r_[1:9, np.nan]), [*[np.nan] * 6, 28, 35, np.nan])


def test_series_of_different_lengths_line_up_on_the_as_of_day():
    series = [Series(np.array([1.0, 2]), 1), Series(np.array([3.0]), 1)]
    assert_array_equal(stacked(series), [[1, 2], [np.nan, 3]])
