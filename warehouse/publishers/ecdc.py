"""The EU and EEA: positivity at sentinel practices and among severe cases in hospital, from ERVISS."""

from functools import partial

import pandas as pd

from warehouse.places import iso_code
from warehouse.publishers.publisher import File, Pages, Publisher
from warehouse.publishers.tables import PERCENT, codes, iso_week_ends, numbers, observations, table

EEA = (
    *("AUT", "BEL", "BGR", "CYP", "CZE", "DEU", "DNK", "ESP", "EST", "FIN", "FRA", "GRC", "HRV", "HUN", "IRL"),
    *("ISL", "ITA", "LIE", "LTU", "LUX", "LVA", "MLT", "NLD", "NOR", "POL", "PRT", "ROU", "SVK", "SVN", "SWE"),
)


def read_positivity(indicator: str, pages: Pages) -> pd.DataFrame:
    """From the counts. A week with tests, but with neither detections nor a positivity, is unknown."""
    rows = table(pages, "countryname", "yearweek", "pathogen", "indicator", "age", "value")
    rows = rows[(rows["pathogen"] == "SARS-CoV-2") & (rows["age"] == "total")]
    rows = rows.drop_duplicates(["countryname", "yearweek", "indicator"])
    weeks = (
        rows.assign(value=numbers(rows["value"]))
        .pivot(index=["countryname", "yearweek"], columns="indicator", values="value")
        .reindex(columns=["tests", "detections", "positivity"])
        .reset_index()
    )
    weeks = weeks[weeks["tests"] > 0]
    share = (weeks["detections"] / weeks["tests"]).fillna(weeks["positivity"] / PERCENT)
    place, week_end = codes(weeks["countryname"], iso_code), iso_week_ends(weeks["yearweek"])
    return observations(indicator, "positivity", place, week_end, share, weeks["tests"])


def _file(name: str, indicator: str) -> File:
    return File(f"{name}.csv", (f"{name}.*",), partial(read_positivity, indicator))


PUBLISHER = Publisher(
    "ECDC",
    "European Centre for Disease Prevention and Control (ERVISS), EUPL 1.2.",
    "https://raw.githubusercontent.com/EU-ECDC/Respiratory_viruses_weekly_data/main/data/",
    {
        "sentinel": _file("sentinelTestsDetectionsPositivity", "sentinel positivity"),
        "hospital": _file("SARITestsDetectionsPositivity", "hospital positivity"),
    },
    countries=EEA,
)
