"""Checks what a title suggests against the cells under it, and picks among the columns that could be one of ours."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from warehouse.places import Places
from warehouse.places.addresses import EVERYDAY_WORDS
from warehouse.places.names import is_letters, iso_code, regions_called, states_lettered
from warehouse.spelling import fold, quoted
from warehouse.to_events.held import is_called_off
from warehouse.to_events.titles import PLACE_COLUMNS
from warehouse.to_events.wording import rough_number
from warehouse.to_grid.grid import Cell
from warehouse.to_table.cells import Value
from warehouse.to_table.clocks import times_in
from warehouse.to_table.dates import readings
from warehouse.to_table.parsing import column_flag, require
from warehouse.to_table.ranges import ends_of
from warehouse.to_table.sheet import FileColumn, Sheet, text_of

_NUMBER = re.compile(r"[\d.,' \xa0\u202f]+")
_ADMINISTRATIVE = re.compile(r"appl|creat|updat|modif|issu|submi|publi|sale|deadline|regist|receiv|approv|\bend")
_OPENING_TIME = re.compile(r"(0?[89]|[12]\d):\d\d.*|.*\d ?([ap]\.?m|uhr).*|\d.*:\d\d ?[-–] ?\d.*", re.IGNORECASE)


def pick_columns(sheet: Sheet, defaults: Mapping[str, Value], places: Places) -> None:
    """Settles `sheet.chosen`. A file that then lacks a column is refused."""
    _pick_opening_hours(sheet)
    _pick_day_and_time(sheet, "date", "start_time")
    _pick_day_and_time(sheet, "end_date", "end_time")
    _pick_attendance(sheet, "attendance" in defaults)
    _pick_places(sheet)
    _pick(sheet, "days", sheet.offers.get("days", []), _is_number)
    given = {*sheet.chosen, *defaults}
    if given & {*PLACE_COLUMNS} - {"postcode"}:
        given.add("location")
    if given >= {"home_team", "away_team"}:
        given.add("name")
    if missing := [name for name in ("name", "date", "location", "attendance") if name not in given]:
        require(sheet, missing, _likely_titles(sheet, missing, places))


def is_days(cell: Cell) -> bool:
    return bool(readings(cell) or ends_of(str(cell)))


def _is_number(cell: Cell) -> bool:
    return bool(_NUMBER.fullmatch(str(cell).strip()))


def _pick(sheet: Sheet, name: str, offers: Iterable[FileColumn], fits: Callable[[Cell], object]) -> FileColumn | None:
    """Takes the first column that the user mapped, or whose cells fit, or else none."""
    sheet.chosen.pop(name, None)
    for column in offers:
        if sheet.layout.mapped_to(column.title) == name or column.mostly(fits):
            return sheet.chosen.setdefault(name, column)
    return None


def _pick_opening_hours(sheet: Sheet) -> None:
    """Under the bare title Hours, 19:30 is when an event starts."""
    column = sheet.chosen.get("duration_hours")
    if not column or column.is_stated or fold(column.title) != "hours":
        return
    if column.mostly(lambda cell: _OPENING_TIME.fullmatch(str(cell).strip())):
        del sheet.chosen["duration_hours"]
        sheet.offers.setdefault("start_time", []).append(replace(column, unit=""))
        remark = f"column {quoted(column.title)} holds times such as {quoted(column.filled[0])}, and is read as such"
        sheet.draft.guess(
            "start_time", [remark], f"If they are durations, give {column_flag(column.title, 'duration_hours')}."
        )


def _pick_day_and_time(sheet: Sheet, day: str, time: str) -> None:
    """Start and End can each hold a date, a time or both. Local times come before the same in UTC."""
    by_day, by_time = sheet.offers.get(day, []), sheet.offers.get(time, [])
    offers = sorted(by_day + by_time, key=lambda column: "utc" in column.title.lower())
    if by_day and by_day[0].is_stated and day == "date":
        offers = by_day[:1]
    if days := _pick(sheet, day, offers, is_days):
        sheet.chosen[day] = _with_siblings(sheet, days, by_day)
    elif by_day and (day == "date" or not by_day[0].mostly(_is_time)):
        sheet.chosen[day] = by_day[0]  # So that its cells are named.
    has_times = days and days.mostly(lambda cell: times_in(cell).start)
    others = [column for column in by_time + by_day if column is not days and (column in by_time or not has_times)]
    if not _pick(sheet, time, others, _is_time) and by_time and by_time[0] is not days:
        sheet.chosen[time] = by_time[0]


def _is_time(cell: Cell) -> bool:
    times = times_in(cell)
    return times.start is not None and not (readings(cell) and times.offset is not None)


def _with_siblings(sheet: Sheet, column: FileColumn, offers: list[FileColumn]) -> FileColumn:
    """JSON can have start.date for some events and start.dateTime for the others."""
    holder = column.title.rpartition(".")[0]
    for other in offers:
        if holder and other is not column and other.title.rpartition(".")[0] == holder:
            pairs = list(zip(column.cells, other.cells, strict=True))
            if not any(text_of(own) and text_of(cell) for own, cell in pairs):
                column = replace(column, cells=[own or cell for own, cell in pairs])
                sheet.helping[other.position] = f"with {column.title}"
    return column


def _pick_attendance(sheet: Sheet, has_default: bool) -> None:
    """Audience can be "Families" or "18+", and the crowd is then in another column or the default."""
    offers = sheet.offers.get("attendance", [])
    if not offers or offers[0].is_stated or not offers[0].filled:
        return

    def is_crowd(cell: Cell) -> bool:
        is_age = re.fullmatch(r"(1?\d|21) ?\+", str(cell).strip())
        return not is_age and bool(_is_number(cell) or rough_number(str(cell)))

    has_no_crowd = has_default and not any(map(is_crowd, offers[0].filled))
    if not _pick(sheet, "attendance", offers, is_crowd) and not has_no_crowd:
        sheet.chosen["attendance"] = offers[0]


def _pick_places(sheet: Sheet) -> None:
    """State can be a status, and Region a sales area. A second column of places is taken to hold the towns."""
    offers = sheet.offers.get("region", [])
    region = _pick(sheet, "region", offers, _is_region)
    statuses = [column for column in offers if column is not region and any(map(is_called_off, column.filled))]
    sheet.offers["status"] = sheet.offers.get("status", []) + statuses
    for second in sheet.offers.get("location", [])[1:2]:
        sheet.chosen.setdefault("town", second)


def _is_region(cell: Cell) -> bool:
    text = str(cell).strip()
    if is_letters(text):
        return bool(states_lettered(text))
    return bool(iso_code(text) or regions_called(text)) and not EVERYDAY_WORDS.fullmatch(fold(text))


def _likely_titles(sheet: Sheet, missing: list[str], places: Places) -> dict[str, str]:
    """For each missing column, the first unused one whose cells would do."""
    tests: dict[str, Callable[[FileColumn], bool]] = {
        "date": lambda column: column.mostly(is_days) and not _ADMINISTRATIVE.search(fold(column.title)),
        "location": lambda column: replace(column, cells=column.filled[:5]).mostly(
            lambda cell: _is_place(cell, places)
        ),
        "attendance": lambda column: column.mostly(_is_number) and not _counts_rows(column),
        "name": lambda column: column.mostly(lambda cell: re.search(r"[^\W\d]{2}", str(cell)) and not is_days(cell)),
    }
    spare = [column for column in sheet.spare() if column.title]
    likely = {}
    for name in (name for name in tests if name in missing):
        if column := next(filter(tests[name], spare), None):
            likely[name] = column.title
            spare.remove(column)
    return likely


def _is_place(cell: Cell, places: Places) -> bool:
    try:
        return bool(places.code(str(cell)))
    except ValueError:
        return False


def _counts_rows(column: FileColumn) -> bool:
    """A running number, a year or a price is no crowd."""
    by_title = re.search(r"\b(id|no|nr|number|ref|year|round|week|price|cost|fee)\b", fold(column.title))
    return bool(by_title) or column.filled[:2] == ["1", "2"]
