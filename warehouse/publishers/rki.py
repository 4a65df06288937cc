"""Germany: wastewater, admissions in the nation and the Länder, and visits to the doctor."""

import pandas as pd

from warehouse.publishers.publisher import File, Pages, Publisher
from warehouse.publishers.tables import SUNDAY, days, iso_week_ends, numbers, observations, table

WEDNESDAY = 2
LAENDER = ("SH", "HH", "NI", "HB", "NW", "HE", "RP", "BW", "BY", "SL", "BE", "BB", "MV", "SN", "ST", "TH")
PLACES = {0: "DEU"} | {number: f"DE-{land}" for number, land in enumerate(LAENDER, start=1)}
SO_FAR, EXPECTED = "aktualisierte_7T_Hospitalisierung_Faelle", "PS_adjustierte_7T_Hospitalisierung_Faelle"


def read_wastewater(pages: Pages) -> pd.DataFrame:
    """The measured load, since the smoothed one uses later weeks. Weeks end on Wednesday, however they are dated."""
    rows = table(pages, "datum", "viruslast", "typ")
    if "typ" in rows:
        rows = rows[rows["typ"] == "SARS-CoV-2"]
    dated = days(rows["datum"])
    week_end = dated - pd.to_timedelta((dated.dt.day_of_week - WEDNESDAY) % 7, unit="D")
    return observations("wastewater", "wastewater", "DEU", week_end, numbers(rows["viruslast"]))


def read_admissions(pages: Pages) -> pd.DataFrame:
    """With RKI's allowance for late reports. The newest days have none yet, and would read as a fall."""
    rows = table(pages, "Datum", "Bundesland_Id", "Altersgruppe", SO_FAR, EXPECTED)
    rows = rows.assign(day=days(rows["Datum"]))
    rows = rows[(rows["Altersgruppe"] == "00+") & (rows["day"].dt.day_of_week == SUNDAY)]
    expected = numbers(rows[EXPECTED])
    settled = numbers(rows[SO_FAR]).where(rows["day"] < rows["day"][expected.notna()].max())
    place = numbers(rows["Bundesland_Id"]).map(PLACES)
    return observations("admissions", "admissions", place, rows["day"], expected.fillna(settled), sample_size=1.0)


def read_visits(pages: Pages) -> pd.DataFrame:
    rows = table(pages, "date", "agegroup", "are_covid19_incidence")
    rows = rows[rows["agegroup"] == "00+"]
    per_100k = numbers(rows["are_covid19_incidence"])
    return observations("doctor visits", "consultations", "DEU", iso_week_ends(rows["date"]), per_100k)


PUBLISHER = Publisher(
    "RKI",
    "Robert Koch Institute, and for wastewater the Umweltbundesamt, CC BY 4.0.",
    "https://raw.githubusercontent.com/robert-koch-institut/",
    {
        "wastewater": File(
            "Abwassersurveillance_AMELAG/main/amelag_aggregierte_kurve.tsv",
            ("amelag_aggregierte_kurve.*",),
            read_wastewater,
        ),
        "admissions": File(
            "COVID-19-Hospitalisierungen_in_Deutschland/main/"
            "Aktuell_Deutschland_adjustierte-COVID-19-Hospitalisierungen.csv",
            ("Aktuell_Deutschland_adjustierte-COVID-19-Hospitalisierungen.*",),
            read_admissions,
        ),
        "visits": File(
            "COVID-ARE-Konsultationsinzidenz/main/COVID-ARE-Konsultationsinzidenz.csv",
            ("COVID-ARE-Konsultationsinzidenz.*",),
            read_visits,
        ),
    },
    countries=["DEU"],
)
