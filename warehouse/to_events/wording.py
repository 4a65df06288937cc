"""Rewrites cells that people word loosely, so that they can be typed: crowds, durations, types and fixtures' names."""

import re
from collections.abc import Mapping
from dataclasses import replace

from warehouse.spelling import fold, misspelt, quoted, spaced
from warehouse.to_events.titles import STORED
from warehouse.to_grid.grid import Cell
from warehouse.to_table.cells import Value, choice_named, spellings_of
from warehouse.to_table.parsing import column_flag
from warehouse.to_table.sheet import FileColumn, Sheet, text_of

# The first that has a word of the text is taken. None is out of doors, where a wrong guess would be reassuring.
TYPE_WORDS = {
    "choir": "choir choral chorus chor chorprobe chorale coro koor",
    "nightclub": "nightclub clubbing disco rave dj",
    "theatre": "theatre theater teatro play drama opera oper musical ballet comedy cabaret cinema film movie screening",
    "concert": "concert konzert concierto concerto konsert gig music musik musique musica recital jazz rock",
    "conference": "conference konferenz conferencia congress kongress congres congreso convention summit "
    "symposium tagung",
    "lecture": "lecture talk seminar vortrag vorlesung lesung presentation",
    "wedding": "wedding hochzeit mariage boda matrimonio",
    "restaurant": "restaurant dinner banquet lunch luncheon supper breakfast brunch",
    "worship": "worship church gottesdienst prayer",
    "gym": "gym fitness yoga workout",
    "indoor_sport": "basketball volleyball handball boxing wrestling",
}
LONGEST_USUAL_HOURS = 14
_COUNT = r"\d+(?:[.,' \xa0\u202f]\d+)*(?: ?k\b)?"
_ABOUT = (
    r"[~≈<>≤≥±=]+|about|approx\w*|around|roughly|circa|ca|c|est\w*|up to|over|under|max\w*|min\w*|at least|"
    r"more than|etwa|rund|bis(?: zu)?|env\w*|aprox\w*|約"
)
_PEOPLE = r"\+|ish|or (so|more)|people|pax|persons?|guests|attendees|seats|expected|personen|personnes|personas|[人名]"
_ROUGH = re.compile(
    rf"(?:(?:{_ABOUT})\.? ?){{0,2}}(?:(?P<low>{_COUNT}) ?(?:[-–—~]|to|bis|à|a) ?)?(?P<high>{_COUNT})"
    rf"(?:[ (]*(?:{_PEOPLE}|{_ABOUT})[.)]*){{0,3}}"
)
_ROUGH_DURATION = re.compile(  # "approx. 2-3 hours (with an interval)"
    rf"(?:(?:{_ABOUT})\.? ?)?(?:[\d.,]+ ?(?:[-–]|to|bis) ?(?=[\d.,]+ ?[^\W\d]))?"
    r"(\d[\w.,: ]*?)(?: ?\(.*\)|,? (?:incl|inkl|with|mit)\b.*)?"
)
_DAYS = re.compile(r"(\d{1,3}) ?(?:d|days?|tage?|jours?|d[ií]as?|giorn[oi]|dag(?:en)?)|p(\d{1,3})d")


def reword(sheet: Sheet, defaults: Mapping[str, Value]) -> None:
    if "attendance" in sheet.chosen:
        _take_rough_crowds(sheet)
    if "duration_hours" in sheet.chosen:
        _take_rough_durations(sheet)
        _move_days(sheet)
        _settle_duration_unit(sheet)
    if "type" in sheet.chosen:
        _take_own_types(sheet, str(defaults.get("type", "other")))
    if {"home_team", "away_team"} <= sheet.chosen.keys():
        _name_fixtures(sheet)


def rough_number(text: str) -> str | None:
    """The number in "~500" or "1.5k". Of a range it is the top, which cannot understate the risk."""
    if not (found := _ROUGH.fullmatch(text[:100].strip().lower())):
        return None
    low, high = (_in_full(found[end] or "0") for end in ("low", "high"))
    return high if int(re.sub(r"\D", "", low)) <= int(re.sub(r"\D", "", high)) else None


def _in_full(count: str) -> str:
    thousands = re.fullmatch(r"(\d+(?:[.,]\d+)?) ?k", count)
    return str(round(1000 * float(thousands[1].replace(",", ".")))) if thousands else count


def _take_rough_crowds(sheet: Sheet) -> None:
    column = sheet.chosen["attendance"]
    worded = [cell for cell in column.distinct if isinstance(cell, str) and not cell.isdigit()]
    taken = {cell: number for cell in worded if (number := rough_number(cell)) and number != cell.strip()}
    sheet.chosen["attendance"] = column.rewritten(dict(taken.items()))
    sheet.draft.guess("attendance", (f"{quoted(cell)} is taken as {number}" for cell, number in taken.items()))


def _take_rough_durations(sheet: Sheet) -> None:
    column = sheet.chosen["duration_hours"]
    matches = ((cell, _ROUGH_DURATION.fullmatch(str(cell).strip().lower()[:100])) for cell in column.filled)
    taken: dict[Cell, Cell] = {cell: found[1] for cell, found in matches if found and found[0] != found[1]}
    sheet.chosen["duration_hours"] = column.rewritten(taken)
    sheet.draft.guess("duration_hours", (f"{quoted(cell)} is taken as {text}" for cell, text in taken.items()))


def _move_days(sheet: Sheet) -> None:
    """A duration of "3 days" is an event on each, and not 72 hours in one room."""
    column = sheet.chosen["duration_hours"]
    days = {cell: found[1] or found[2] for cell in column.filled if (found := _DAYS.fullmatch(text_of(cell).lower()))}
    all_day = [cell for cell in column.filled if fold(str(cell)) in ("all day", "full day", "ganztagig")]
    if days:
        sheet.chosen.setdefault("days", replace(column, cells=[days.get(cell, "") for cell in column.cells]))
    sheet.chosen["duration_hours"] = column.rewritten(dict.fromkeys((*days, *all_day), ""))


def _settle_duration_unit(sheet: Sheet) -> None:
    """Under a title with no unit, the bare numbers together say whether they are hours or minutes."""
    column = sheet.chosen["duration_hours"]
    bare = {
        cell: float(str(cell).replace(",", "."))
        for cell in column.filled
        if re.fullmatch(r"\d+([.,]\d\d?)?", text_of(cell))
    }
    if column.unit or max(bare.values(), default=0) <= LONGEST_USUAL_HOURS:
        return
    numbers = [number for number in bare.values() if number]
    as_hours = all(number <= 24 or number in (36, 48, 72, 96) for number in numbers)
    as_minutes = 5 <= min(numbers) <= 12 * 60 and all(number.is_integer() for number in numbers)
    as_round_minutes = as_minutes and all(number % 5 == 0 for number in numbers)
    hours, minutes = (column_flag(column.title, f"duration_{unit}") for unit in ("hours", "minutes"))
    if as_minutes and not as_hours:
        sheet.chosen["duration_hours"] = replace(column, unit="min")
        remark = f"column {quoted(column.title)} is read as minutes, since it holds {max(numbers):g}"
        sheet.draft.guess("duration_hours", [remark], f"If it is hours, give {hours}.")
    elif as_round_minutes or not as_hours:
        for row, cell in zip(sheet.index, column.cells, strict=True):
            if bare.get(cell, 0) > LONGEST_USUAL_HOURS:
                sheet.draft.fault(
                    row, "duration_hours", f"{quoted(cell)} could be hours or minutes. Give {hours} or {minutes}."
                )


def _take_own_types(sheet: Sheet, fallback: str) -> None:
    """A slip such as "concret" stays, to be refused with its suggestion."""
    column, declared = sheet.chosen["type"], STORED.columns["type"]
    taken: dict[Cell, Cell] = {}
    for cell in column.filled:
        if choice_named(str(cell), declared) or str(cell).startswith("#"):
            continue
        words = {form for word in spaced(str(cell)).split() for form in (word, word.removesuffix("s"))}
        fitting = [preset for preset, known in TYPE_WORDS.items() if words & {*known.split()}]
        fitting += filter(None, [choice_named(text_of(cell).removesuffix("s"), declared)])
        if fitting or not misspelt(fold(str(cell)), spellings_of(declared)):
            taken[cell] = fitting[0] if fitting else fallback
    sheet.chosen["type"] = column.rewritten(taken)
    sheet.draft.guess("type", (f"{quoted(cell)} takes the preset {preset}" for cell, preset in taken.items()))


def _name_fixtures(sheet: Sheet) -> None:
    rows = zip(sheet.cells("name"), sheet.texts("home_team"), sheet.texts("away_team"), strict=True)
    names = [name or " v ".join(filter(None, teams)) for name, *teams in rows]
    column: FileColumn = sheet.chosen.get("name", sheet.chosen["home_team"])
    sheet.chosen["name"] = replace(column, cells=names)
