"""United States: COVID-19's share of emergency visits, and the wastewater activity level."""

import json
from urllib.parse import urlencode

import pandas as pd

from warehouse.places import iso_code, region_named
from warehouse.publishers.publisher import File, Get, Pages, Publisher, one_page
from warehouse.publishers.tables import PERCENT, codes, days, numbers, observations, table

ROWS_A_PAGE = 50_000
STATES_FOR_A_NATIONAL_LEVEL = 25
VISITS_QUERY = {"$select": "week_end,geography,county,percent_visits_covid", "county": "All", "$order": ":id"}
LEVELS_QUERY = {
    "$select": "state_territory,week_end,median(site_wval) AS level",
    "$where": "pathogen_target='SARS-CoV-2'",
    "$group": "state_territory,week_end",
    "$order": "state_territory,week_end",
}
LEVEL_TITLES = {  # The file by site, the chart's file by state, and the CSV file that they replaced.
    "site_wval": "level",
    "State/Territory": "state_territory",
    "State/Territory_WVAL": "level",
    "Week_End": "week_end",
    "Week_Ending_Date": "week_end",
    "Pathogen_Target": "pathogen_target",
    "Data_Collection_Period": "period",
}


def by_offset(get: Get, url: str) -> Pages:
    """Until a page is empty, since a server may give fewer rows than were asked for."""
    if ".json?" not in url:
        return one_page(get, url)
    pages: dict[str, bytes] = {}
    offset = 0
    while True:
        page = get(f"{url}&$limit={ROWS_A_PAGE}&$offset={offset}")
        if page in pages.values() or not (records := json.loads(page)):
            return pages
        pages[str(offset)] = page
        offset += len(records)


def read_visits(pages: Pages) -> pd.DataFrame:
    rows = table(pages, "week_end", "geography", "county", "percent_visits_covid")
    rows = rows[rows["county"] == "All"]
    share = numbers(rows["percent_visits_covid"]) / PERCENT
    return observations(
        "emergency visits", "visit_share", codes(rows["geography"], _place), days(rows["week_end"]), share
    )


def read_levels(pages: Pages) -> pd.DataFrame:
    """A state's level is the median of its sites, and the nation's is the median of the states."""
    rows = table(pages, "state_territory", "week_end", "level", "pathogen_target", aliases=LEVEL_TITLES)
    for title, wanted in (("pathogen_target", "SARS-CoV-2"), ("period", "All Results")):
        if title in rows:
            rows = rows[rows[title] == wanted]
    keys = [codes(rows["state_territory"], _place).rename("place"), days(rows["week_end"]).rename("week_end")]
    states = numbers(rows["level"]).groupby(keys).median().dropna().reset_index()
    weeks = states.groupby("week_end")["level"]
    nation = weeks.median()[weeks.count() >= STATES_FOR_A_NATIONAL_LEVEL].reset_index().assign(place="USA")
    levels = pd.concat([nation, states], ignore_index=True)
    return observations("wastewater", "wastewater_level", levels["place"], levels["week_end"], levels["level"])


def _place(name: str) -> str | None:
    return region_named(name, "USA") or iso_code(name)


PUBLISHER = Publisher(
    "CDC",
    "US Centers for Disease Control and Prevention, public domain.",
    "https://data.cdc.gov/resource/",
    {
        "visits": File(f"rdmq-nq56.json?{urlencode(VISITS_QUERY)}", ("rdmq-nq56.*",), read_visits, by_offset),
        "wastewater": File(
            f"atcp-73re.json?{urlencode(LEVELS_QUERY)}",
            ("atcp-73re.*", "NWSSWVALStateActivityLevel.*", "nwsssc2stateactivitylevelDL.*"),
            read_levels,
            by_offset,
        ),
    },
    countries=["USA"],
)
