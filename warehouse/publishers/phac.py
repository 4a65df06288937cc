"""Canada and its provinces: positivity. The live file holds only the current season."""

import pandas as pd

from warehouse.publishers.publisher import File, Pages, Publisher
from warehouse.publishers.tables import codes, days, numbers, observations, region_finder, table


def read_positivity(pages: Pages) -> pd.DataFrame:
    """Groups of provinces, such as the Prairies, are left out."""
    rows = table(pages, "province", "date", "virus", "tests", "detections")
    rows = rows[rows["virus"] == "SARS-CoV-2"]
    place = codes(rows["province"], region_finder("CA", {"Canada": "CAN"}))
    week_end = days(rows["date"]).fillna(days(rows["date"].str.replace("/", "-"), "%d-%m-%Y"))
    tests = numbers(rows["tests"])
    return observations("positivity", "positivity", place, week_end, numbers(rows["detections"]) / tests, tests)


PUBLISHER = Publisher(
    "PHAC",
    "Public Health Agency of Canada, Open Government Licence – Canada.",
    "https://health-infobase.canada.ca/src/data/respiratory-virus-detections/",
    {"positivity": File("RVD_WeeklyData.csv", ("RVD_WeeklyData.*",), read_positivity)},
    countries=["CAN"],
    forgets=True,
)
