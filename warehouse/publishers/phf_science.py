"""New Zealand: wastewater in the nation and its regions, and cases."""

import pandas as pd

from warehouse.publishers.publisher import File, Pages, Publisher
from warehouse.publishers.tables import codes, days, numbers, observations, region_finder, table


def read_nation(pages: Pages) -> pd.DataFrame:
    return _wastewater(table(pages, "week_end_date", "copies_per_day_per_person"), "NZL")


def read_regions(pages: Pages) -> pd.DataFrame:
    rows = table(pages, "week_end_date", "Region", "copies_per_day_per_person")
    return _wastewater(rows, codes(rows["Region"], region_finder("NZ", {"Wellington": "NZ-WGN"})))


def read_cases(pages: Pages) -> pd.DataFrame:
    rows = table(pages, "week_end_date", "case_7d_avg")
    weekly = 7 * numbers(rows["case_7d_avg"])
    return observations("cases", "cases", "NZL", days(rows["week_end_date"]), weekly, sample_size=1.0)


def _wastewater(rows: pd.DataFrame, place: pd.Series | str) -> pd.DataFrame:
    copies = numbers(rows["copies_per_day_per_person"])
    return observations("wastewater", "wastewater", place, days(rows["week_end_date"]), copies)


PUBLISHER = Publisher(
    "PHF Science",
    "COVID-19 Data Repository by the New Zealand Institute for Public Health and Forensic Science Ltd, CC BY 4.0.",
    "https://raw.githubusercontent.com/ESR-NZ/covid_in_wastewater/main/data/",
    {
        "nation": File("ww_national.csv", ("ww_national.*",), read_nation),
        "regions": File("ww_regional.csv", ("ww_regional.*",), read_regions),
        "cases": File("cases_national.csv", ("cases_national.*",), read_cases),
    },
    countries=["NZL"],
)
