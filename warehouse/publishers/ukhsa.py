"""England, which stands for the United Kingdom: positivity, admissions and cases."""

import json
import time
from collections.abc import Callable
from functools import partial
from urllib.parse import urljoin

import pandas as pd

from warehouse.publishers.publisher import File, Get, Pages, Publisher
from warehouse.publishers.tables import PERCENT, SUNDAY, days, numbers, observations, table

INCOMPLETE_DAYS = 3  # An assumption: the last days' counts are still arriving, though they are not marked.
PAUSE_SECONDS = 0.3  # Between pages, to spare the server.
EVERYONE = {"age": "all", "sex": "all", "stratum": "default"}


def by_next(get: Get, url: str) -> Pages:
    """Each page names the next. Only its query is taken, so that every page comes from the one address."""
    pages: dict[str, bytes] = {}
    while url not in pages:
        pages[url] = get(url)
        reply = json.loads(pages[url])
        if isinstance(reply, dict) and reply.get("next"):
            url = urljoin(url, "?" + reply["next"].partition("?")[2])
            time.sleep(PAUSE_SECONDS)
    return pages


def read_positivity(pages: Pages) -> pd.DataFrame:
    """Each day's figure covers the seven days up to it."""
    return _sundays("positivity", _daily(pages) / PERCENT, sample_size=float("nan"))


def read_counts(kind: str, pages: Pages) -> pd.DataFrame:
    """Only weeks that have all seven days."""
    complete = _daily(pages).iloc[:-INCOMPLETE_DAYS]
    return _sundays(kind, complete.rolling(7).sum(), sample_size=1.0)


def _daily(pages: Pages) -> pd.Series:
    rows = table(pages, "date", "metric_value", "in_reporting_delay_period", *EVERYONE)
    for title, wanted in (EVERYONE | {"in_reporting_delay_period": False}).items():
        if title in rows:
            rows = rows[rows[title] == wanted]
    return numbers(rows["metric_value"]).groupby(days(rows["date"])).last().asfreq("D")


def _sundays(kind: str, weekly: pd.Series, sample_size: float) -> pd.DataFrame:
    day = weekly.index.to_series()
    return observations(kind, kind, "GBR", day.where(day.dt.day_of_week == SUNDAY), weekly, sample_size)


def _file(metric: str, read: Callable[[Pages], pd.DataFrame]) -> File:
    return File(f"{metric}?page_size=365", (f"{metric}.*",), read, by_next)


PUBLISHER = Publisher(
    "UKHSA",
    "UK Health Security Agency, Open Government Licence v3.0.",
    "https://api.ukhsa-dashboard.data.gov.uk/themes/infectious_disease/sub_themes/respiratory/topics/COVID-19/"
    "geography_types/Nation/geographies/England/metrics/",
    {
        "positivity": _file("COVID-19_testing_positivity7DayRolling", read_positivity),
        "admissions": _file("COVID-19_healthcare_admissionByDay", partial(read_counts, "admissions")),
        "cases": _file("COVID-19_cases_casesByDay", partial(read_counts, "cases")),
    },
    countries=["GBR"],
)
