"""The EU and EEA: weekly admissions, as ECDC's forecast hub republishes them."""

import pandas as pd

from warehouse.places import iso_code
from warehouse.publishers.ecdc import EEA
from warehouse.publishers.publisher import File, Pages, Publisher
from warehouse.publishers.tables import codes, days, numbers, observations, table


def read_admissions(pages: Pages) -> pd.DataFrame:
    rows = table(pages, "location", "truth_date", "value")
    place, week_end = codes(rows["location"], iso_code), days(rows["truth_date"])
    return observations("admissions", "admissions", place, week_end, numbers(rows["value"]), sample_size=1.0)


PUBLISHER = Publisher(
    "RespiCast",
    "European Centre for Disease Prevention and Control (ERVISS, through the RespiCast hub), EUPL 1.2.",
    "https://raw.githubusercontent.com/european-modelling-hubs/RespiCast-Covid19/main/target-data/",
    {"admissions": File("latest-hospital_admissions.csv", ("latest-hospital_admissions.*",), read_admissions)},
    countries=EEA,
)
