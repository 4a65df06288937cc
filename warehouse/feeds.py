"""Reads Our World in Data's files, in the current or the older layout, and refuses damaged ones."""

import csv
import gzip
import hashlib
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

from forecasting.surveillance import Array, Place, Surveillance
from warehouse.errors import InputError

DOSES = ("people_vaccinated", "people_fully_vaccinated", "total_boosters")
COUNTS = ("new_cases", "new_deaths")
OLDER_NAMES = {"country": "location", "code": "iso_code"}
TEXT_TYPES = {"country": "VARCHAR", "code": "VARCHAR", "continent": "VARCHAR", "date": "DATE"}
OWID = "https://catalog.ourworldindata.org/garden/covid/latest"
CASES_URL = f"{OWID}/compact/compact.csv"
VACCINATIONS_URL = f"{OWID}/vaccinations_global/vaccinations_global.csv"
EARLIEST = date(2019, 12, 1)  # A row dated before the virus was known is a typing error.


@dataclass(frozen=True)
class Feed:
    """`places` has a row a country. `days` has `place` (a position there), `date`, the counts and the doses."""

    places: pd.DataFrame
    days: pd.DataFrame
    source: str
    sha256: str
    simulated: bool

    def history(self, as_of: date) -> int:
        """How many months of how many places hold a figure above zero."""
        held = self.days[(self.days[[*COUNTS, *DOSES]] > 0).any(axis=1) & (self.days["date"] <= pd.Timestamp(as_of))]
        return held.groupby(["place", held["date"].to_numpy().astype("datetime64[M]").astype(int)]).ngroups


def read_cases(path: Path, label: str | None = None) -> Feed:
    """The countries of a file of cases and deaths, with any vaccinations that it holds."""
    # Aggregates have no code or one like OWID_WRL. Kosovo's looks the same, but it is a country.
    countries = "code = 'OWID_KOS' OR code NOT LIKE 'OWID%'"
    return _read(path, label or path.name, ("country", "code", "date", "population", *COUNTS), countries)


def read_vaccinations(path: Path, label: str | None = None) -> Feed:
    return _read(path, label or path.name, ("country", "date", *DOSES[:2]), "country IS NOT NULL")


def surveillance_of(cases: Feed, vaccinations: Feed | None = None) -> Surveillance:
    """The feeds as arrays. Vaccinations come from the feed of cases unless given."""
    start, end = cases.days["date"].min(), cases.days["date"].max()
    names, codes = pd.Index(cases.places["country"]), pd.Index(cases.places["code"])
    shape = (len(names), (end - start).days + 1)

    def grids(feed: Feed, columns: tuple[str, ...]) -> list[Array]:
        days = feed.days
        # The older and the current layout spell some countries differently, so a code is tried first.
        by_code = codes.get_indexer(pd.Index(feed.places["code"]))
        rows = np.where(by_code >= 0, by_code, names.get_indexer(pd.Index(feed.places["country"])))[days["place"]]
        offsets = (days["date"] - start).dt.days.to_numpy()
        inside = (rows >= 0) & (offsets >= 0) & (offsets < shape[1])
        values = np.full((len(columns), *shape), np.nan)
        values[:, rows[inside], offsets[inside]] = days[list(columns)].to_numpy(float)[inside].T
        return list(values)

    places = tuple(
        Place(row["code"], row["country"], row["population"], row["median_age"], row["continent"])
        for row in cases.places.to_dict("records")
    )
    return Surveillance(start.date(), places, *grids(cases, COUNTS), *grids(vaccinations or cases, DOSES))


def _read(path: Path, label: str, required: tuple[str, ...], keep: str) -> Feed:
    with _uncompressed(path, label) as plain, duckdb.connect() as db:
        header = _header(plain, label)
        wanted = ("country", "code", "continent", "date", "population", "median_age", *COUNTS, *DOSES)
        found = {name: name if name in header else OLDER_NAMES.get(name) for name in wanted}
        if missing := [name for name in required if found[name] not in header]:
            raise InputError(f"{label} has no column {', '.join(missing)}. Give a file in OWID's layout.")
        # Columns are read by position, so that nothing from the file becomes SQL.
        types = {f"c{position}": "VARCHAR" for position in range(len(header))}
        select = []
        for name, title in found.items():
            column, kind = f"c{header.index(title)}" if title in header else "NULL", TEXT_TYPES.get(name)
            select.append(f"{column}::{kind or 'DOUBLE'} AS {name}")
        try:
            db.execute(
                f"""CREATE TABLE feed AS FROM (
                        SELECT {", ".join(select)}
                        FROM read_csv(?, columns = ?, header = true, auto_detect = false, compression = 'none')
                    ) WHERE ({keep}) AND date BETWEEN ? AND current_date + INTERVAL 5 YEARS""",
                [str(plain), types, EARLIEST],
            )
        except duckdb.Error as error:
            detail = str(error).splitlines()[0].split(": ", 1)[-1][:120]
            raise InputError(f"{label} is truncated or damaged ({detail}). Fetch it again.") from None
        finite = ", ".join(f"if(isfinite({name}), {name}, NULL) AS {name}" for name in (*COUNTS, *DOSES))
        db.execute(
            """CREATE TABLE places AS
               SELECT row_number() OVER (ORDER BY country) - 1 AS place, country,
                      replace(min(code), 'OWID_KOS', 'XKX') AS code, coalesce(min(continent), '') AS continent,
                      arg_min(population, date) AS population, arg_min(median_age, date) AS median_age
               FROM feed WHERE country IS NOT NULL GROUP BY country"""
        )
        places = db.execute("SELECT * EXCLUDE (place) FROM places ORDER BY place").df()
        days = db.execute(
            f"""SELECT place, date, {finite} FROM feed JOIN places USING (country)
                WHERE coalesce({", ".join((*COUNTS, *DOSES))}) IS NOT NULL ORDER BY feed.rowid"""
        ).df()
    if len(twice := places["code"][places["code"].duplicated()].dropna()):
        raise InputError(f"{label} gives the code {twice.iloc[0]} to more than one country. Fetch it again.")
    if days.empty:
        raise InputError(f"{label} holds no figures for any country. Fetch it again.")
    with path.open("rb") as file:
        return Feed(places, days, label, hashlib.file_digest(file, "sha256").hexdigest(), "simulated" in header)


@contextmanager
def _uncompressed(path: Path, label: str) -> Iterator[Path]:
    """Python's gzip checks the length and checksum at the end of the stream, so it sees a cut."""
    try:
        with path.open("rb") as file:
            compressed = file.read(2) == b"\x1f\x8b"
    except OSError as error:
        raise InputError(f"{label} cannot be opened: {error.strerror}. Check the path.") from None
    if not compressed:
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="eventrisk-") as folder:
        plain = Path(folder, "feed.csv")
        try:
            plain.write_bytes(gzip.decompress(path.read_bytes()))  # In one call, so that other threads go on.
        except (EOFError, gzip.BadGzipFile, zlib.error):
            raise InputError(f"{label} is a truncated or damaged gzip file. Fetch it again.") from None
        yield plain


def _header(path: Path, label: str) -> list[str]:
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        start = file.read(1 << 16).lstrip()
    if not start:
        raise InputError(f"{label} is empty. Fetch it again.")
    if start.startswith("<"):
        raise InputError(f"{label} is an HTML page, not a feed. Check the address.")
    return [title.strip() for title in next(csv.reader(start.splitlines()[:1]))]
