"""France and its regions: COVID-19's share of emergency visits, and of SOS Médecins' consultations."""

import pandas as pd

from warehouse.publishers.publisher import File, Pages, Publisher
from warehouse.publishers.tables import days, numbers, observations, table

DATASET = "covid-19-passages-aux-urgences-et-actes-sos-medecins"
PER = 100_000
LABELS = {  # A download from the site has labels where the API has field names.
    "1er jour de la semaine": "date_complet",
    "Région Code": "region",
    "Classe d'âge": "sursaud_cl_age_gene",
    "Taux de passages aux urgences pour COVID-19": "taux_passages_covid_sau",
    "Taux d'actes médicaux SOS médecins pour COVID-19": "taux_actes_covid_sos",
}
REGIONS = {  # By INSEE code. Those overseas are countries in ISO 3166-1.
    **{1: "GLP", 2: "MTQ", 3: "GUF", 4: "REU", 6: "MYT"},
    **{11: "FR-IDF", 24: "FR-CVL", 27: "FR-BFC", 28: "FR-NOR", 32: "FR-HDF", 44: "FR-GES", 52: "FR-PDL"},
    **{53: "FR-BRE", 75: "FR-NAQ", 76: "FR-OCC", 84: "FR-ARA", 93: "FR-PAC", 94: "FR-20R"},
}


def read_nation(pages: Pages) -> pd.DataFrame:
    return _shares(_all_ages(pages), "FRA")


def read_regions(pages: Pages) -> pd.DataFrame:
    rows = _all_ages(pages)
    return _shares(rows, numbers(rows["region"]).map(REGIONS))


def _all_ages(pages: Pages) -> pd.DataFrame:
    rows = table(pages, *LABELS.values(), aliases=LABELS)
    return rows[rows["sursaud_cl_age_gene"] == "Tous âges"]


def _shares(rows: pd.DataFrame, place: pd.Series | str) -> pd.DataFrame:
    week_end = days(rows["date_complet"]) + pd.Timedelta(days=6)
    visits, calls = numbers(rows["taux_passages_covid_sau"]) / PER, numbers(rows["taux_actes_covid_sos"]) / PER
    return pd.concat(
        [
            observations("emergency visits", "visit_share", place, week_end, visits),
            observations("SOS Médecins visits", "consultations", place, week_end, calls),
        ]
    )


EXPORT = "exports/csv?use_labels=false&delimiter=%3B"
PUBLISHER = Publisher(
    "Santé publique France",
    "Santé publique France (Odissé), Licence Ouverte 2.0.",
    "https://odisse.santepubliquefrance.fr/api/explore/v2.1/catalog/datasets/",
    {
        "nation": File(f"{DATASET}-france/{EXPORT}", (f"{DATASET}-france.*",), read_nation),
        "regions": File(f"{DATASET}-region/{EXPORT}", (f"{DATASET}-region.*",), read_regions),
    },
    countries=["FRA"],
)
