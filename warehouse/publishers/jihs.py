"""Japan and its prefectures: patients per sentinel clinic, from files of one week or of the year so far."""

import csv
import re
from collections.abc import Iterator
from datetime import date, timedelta

import pandas as pd

from warehouse.errors import NotFoundError
from warehouse.publishers.publisher import File, Get, Pages, Publisher
from warehouse.publishers.tables import numbers, observations, whole_lines

PLACES = ("JPN", *(f"JP-{number:02}" for number in range(1, 48)))  # In the order of the rows.
DISEASE, TOTAL = "COVID-19", "総数"
WEEKS_TRIED, PAST_YEARS = 8, 2


def year_files(get: Get, address: str) -> Pages:
    """The newest file of the year so far, and the last of each year before. A week not yet published has none."""
    pages = _newest(get, address, date.today())
    if not pages:
        raise NotFoundError(f"None of the last {WEEKS_TRIED} weeks has one, so its address may have moved.")
    newest_year, _ = _week_of(*pages)
    for year in range(newest_year - PAST_YEARS, newest_year):
        pages |= _newest(get, address, date(year, 12, 28), weeks=1)  # That day is always in a year's last week.
    return pages


def read_patients(pages: Pages) -> pd.DataFrame:
    """A later file revises an earlier one. The number of clinics follows from the two figures that are given."""
    cells = [cell for name in sorted(pages, key=_week_of) for cell in _cells(name, pages[name])]
    rows = pd.DataFrame(cells, columns=["place", "day", "patients", "per_clinic"])
    patients, per_clinic = (numbers(rows[title].replace("-", "0")) for title in ("patients", "per_clinic"))
    clinics = (patients / per_clinic.where(per_clinic > 0)).groupby(rows["place"]).ffill()
    week_end = pd.to_datetime(rows["day"], cache=False).dt.as_unit("us")
    return observations("patients per clinic", "consultations", rows["place"], week_end, per_clinic, clinics)


def _newest(get: Get, address: str, day: date, weeks: int = WEEKS_TRIED) -> dict[str, bytes]:
    for back in range(weeks):
        year, week, _ = (day - timedelta(weeks=back)).isocalendar()
        name = f"{year}-{week:02}-teiten-tougai.csv"
        try:
            return {name: get(f"{address}{year}/{week:02}/{name}")}
        except NotFoundError:
            continue
    return {}


def _week_of(name: str) -> tuple[int, int]:
    year, week = re.findall(r"(\d{4})-(\d\d)-teiten", name)[-1]
    return int(year), int(week)


def _cells(name: str, content: bytes) -> Iterator[tuple[str, date, str, str]]:
    """Each place's patients and patients per clinic, which stand side by side under the disease or the week."""
    year, week = _week_of(name)
    lines = _text(whole_lines(content)).splitlines()
    first = next((number for number, line in enumerate(lines) if DISEASE in line), None)
    if first is None:
        return
    titles, subtitles, *rest = csv.reader(lines[first:])
    if titles[0] == DISEASE:
        weeks = {subtitles.index(title): int(title[:-1]) for title in subtitles if title.endswith("週")}
    else:
        weeks = {titles.index(DISEASE): week}
    nation = [row[0] if row else "" for row in rest].index(TOTAL)
    for column, number in weeks.items():
        week_end = date.fromisocalendar(year, number, 7)
        for place, row in zip(PLACES, rest[nation:], strict=False):
            yield place, week_end, row[column], row[column + 1]


def _text(content: bytes) -> str:
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp932")


PUBLISHER = Publisher(
    "JIHS",
    "Japan Institute for Health Security (IDWR), under its site's terms of use; processed by eventrisk.",
    "https://id-info.jihs.go.jp/surveillance/idwr/provisional/",
    {"patients": File("", ("????-??-teiten*",), read_patients, year_files)},
    countries=["JPN"],
    forgets=True,
)
