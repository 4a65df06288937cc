"""Reads a CO₂ monitor's export."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pandas as pd

from warehouse.columns import Column
from warehouse.errors import InputError
from warehouse.places import Places
from warehouse.spelling import fold, quoted
from warehouse.to_grid import limits
from warehouse.to_grid.formats import Source, read_grid
from warehouse.to_grid.grid import Cell, Row
from warehouse.to_grid.options import NO_OPTIONS, DateOrder, ReadOptions
from warehouse.to_table.dates import EXCEL_EPOCH, read_date
from warehouse.to_table.header import Layout
from warehouse.to_table.parsing import parse
from warehouse.to_table.table import Draft, Table

HOURS_IN = {"hours": 1, "minutes": 1 / 60, "seconds": 1 / 3600}
LAYOUT = Layout(
    (
        Column("co2_ppm", "number", "The reading.", 0, 100_000),
        Column("time", "text", "When it was taken.", synonyms=("timestamp", "date time", "zeit", "uhrzeit", "heure")),
        Column("day", "text", "Its date, if that has a column of its own.", synonyms=("date", "datum", "fecha")),
        *(Column(unit, "number", "Time since the log began.") for unit in HOURS_IN),
        Column("occupancy", "number", "People in the room.", synonyms=("people", "occupants", "persons", "attendance")),
    )
)
# Monitors add units, formats and sensors' names to their titles.
TITLES = {
    "co2_ppm": r"^(?!.*\b(outdoors?|outside|ambient)\b).*\b(co ?2|carbon dioxide)\b|^ppm$",
    "hours": r"^(elapsed |time |t )*(h|hrs?|hours?)$",
    "minutes": r"^(elapsed |time |t )*(mins?|minutes?)$",
    "seconds": r"^(elapsed |time |t )*(s|secs?|seconds?)$",
    "time": r"^(local |utc )?(time|timestamp|date ?time)\b(?! zone)",
}
LOWEST_PPM = 250  # Monitors write less than this, often 0, when they have no reading.
EXCEL_DAYS, UNIX_SECONDS = (40_000, 70_000), (1e9, 4e9)  # The ranges in which a bare number is a moment.
_CLOCK = re.compile(r"(?<![\d:])T?(\d{1,2}):([0-5]\d)(?::([0-5]\d)(?:[.,]\d+)?)?\s*(?:([ap])\.?m\b\.?)?", re.IGNORECASE)


def read_co2_log(source: Source, options: ReadOptions = NO_OPTIONS) -> Table:
    """`hours` from the first reading, `co2_ppm` and `occupancy`, in order of time and at most one row a minute."""
    if isinstance(source, pd.DataFrame):
        spans = source.select_dtypes("timedelta")
        source = source.assign(**{str(name): pd.Timestamp(0) + span for name, span in spans.items()})
    grid = read_grid(source, lambda rows: LAYOUT.recognise(_retitled(rows[: limits.TITLE_ROWS])), options)
    top = LAYOUT.header_index(titles := _retitled(grid.rows[: limits.TITLE_ROWS]))
    grid.rows = [*grid.rows[:top], titles[top], *grid.rows[top + 1 :]]
    draft = parse(grid, LAYOUT, Places(), options)
    if "co2_ppm" not in draft.given:
        raise InputError(f"{draft.label} has no column co2_ppm. Give the monitor's readings that title.")

    rows = draft.rows
    rows["hours"] = _hours(draft, options.date_order)
    draft.refuse(rows["hours"].isna() & rows["co2_ppm"].notna(), "time", "a reading needs its time. Fill it in.")
    missing = rows["co2_ppm"] < LOWEST_PPM
    draft.warn(rows.index[missing], "co2_ppm", f"no air has under {LOWEST_PPM} ppm, so this is left out.")
    rows["co2_ppm"] = rows["co2_ppm"].mask(missing)

    table = draft.finish()
    log = table.rows[["hours", "co2_ppm", "occupancy"]].sort_values("hours", kind="stable")
    log = log.assign(hours=log["hours"] - log["hours"].min(), occupancy=log["occupancy"].ffill())
    log = log.dropna(subset="co2_ppm")
    return replace(table, rows=log.groupby((60 * log["hours"]).round(6) // 1).mean().reset_index(drop=True))


def _retitled(rows: Sequence[Row]) -> list[Row]:
    def title(cell: Cell) -> Cell:
        words = fold(str(cell)[:100])
        return next((name for name, pattern in TITLES.items() if re.search(pattern, words)), cell)

    return [[title(cell) for cell in row] for row in rows]


def _hours(draft: Draft, order: DateOrder | None) -> "pd.Series[float]":
    rows = draft.rows
    if not draft.given & {"time", "day"}:
        for unit in draft.given & HOURS_IN.keys():
            return rows[unit] * HOURS_IN[unit]
        raise InputError(f"{draft.label} has no column time. Add one, or a column of elapsed minutes.")
    texts = (rows["day"].fillna("") + " " + rows["time"].fillna("")).str.strip()
    texts = texts[texts != ""]
    # A log runs on without a break, so the order of day and month is the one that reads most and makes it shortest.
    orders: tuple[DateOrder, ...] = (order,) if order else ("dmy", "mdy")
    readings = [pd.Series([_moment(text, one) for text in texts], texts.index, float) for one in orders]
    hours = min(readings, key=lambda found: (found.isna().sum(), found.max() - found.min()))
    for index in hours.index[hours.isna()]:
        step = "Write it as 2026-05-14 19:30, or title a column of elapsed time minutes, seconds or hours."
        draft.fault(index, "time", f"{quoted(texts[index])} is not a time. {step}")
    if hours.max() < 24:  # Clock times alone, which start again at midnight.
        hours[hours.notna()] = np.unwrap(hours.dropna(), period=24)
    return hours.reindex(rows.index)


def _moment(text: str, order: DateOrder) -> float:
    """Hours since Excel's first day, or since midnight for a time with no date. NaN if it is neither."""
    start = datetime.combine(EXCEL_EPOCH, datetime.min.time(), UTC)
    with suppress(ValueError):
        number = float(text.replace(",", "."))
        if EXCEL_DAYS[0] < number < EXCEL_DAYS[1]:
            return 24 * number
        seconds = number if number < UNIX_SECONDS[1] else number / 1000
        return seconds / 3600 if UNIX_SECONDS[0] < seconds < UNIX_SECONDS[1] else np.nan
    with suppress(ValueError):
        moment = datetime.fromisoformat(text)
        return (moment.replace(tzinfo=moment.tzinfo or UTC) - start).total_seconds() / 3600
    if not (clock := _CLOCK.search(text)):
        return np.nan
    hour, minute, second = (int(part or 0) for part in clock.group(1, 2, 3))
    if clock[4]:
        hour = hour % 12 + (12 if clock[4].lower() == "p" else 0)
    try:
        days = (read_date(day, order) - start.date()).days if (day := text[: clock.start()].strip(" ,")) else 0
    except InputError:
        return np.nan
    return 24 * days + hour + minute / 60 + second / 3600
