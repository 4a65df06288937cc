"""Every country that tells the World Health Organization: weekly admissions."""

import pandas as pd

from warehouse.places import iso_code
from warehouse.publishers.publisher import File, Pages, Publisher
from warehouse.publishers.tables import codes, days, numbers, observations, table

NAME, ADMISSIONS = "WHO-COVID-19-global-hosp-icu-data", "Covid_new_hospitalizations_last_7days"


def read_admissions(pages: Pages) -> pd.DataFrame:
    rows = table(pages, "Date_reported", "Country_code", ADMISSIONS)
    rows = rows[rows[ADMISSIONS] != ""]
    place, week_end = codes(rows["Country_code"], iso_code), days(rows["Date_reported"])
    return observations("admissions", "admissions", place, week_end, numbers(rows[ADMISSIONS]), sample_size=1.0)


PUBLISHER = Publisher(
    "WHO",
    "World Health Organization, CC BY 4.0.",
    "https://srhdpeuwpubsa.blob.core.windows.net/whdh/COVID/",
    {"admissions": File(f"{NAME}.csv", (f"{NAME}.*",), read_admissions)},
    countries=[],
)
