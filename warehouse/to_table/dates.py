"""Reads dates as people and Excel write them. The order of day and month is decided for the whole file."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache

from warehouse.errors import InputError
from warehouse.spelling import fold, quoted
from warehouse.to_grid.grid import Cell
from warehouse.to_grid.limits import YEARS
from warehouse.to_grid.options import DateOrder

# In the languages of western and northern Europe, and Polish. Any clear abbreviation counts.
MONTHS = (
    "january januar janner janvier enero gennaio januari janeiro stycznia",
    "february februar fevrier febrero febbraio februari fevereiro lutego",
    "march marz mrz mars marzo maart mrt marco marts marca",
    "april avril abril aprile kwietnia",
    "may mai mayo maggio mei maio maja",
    "june juni juin junio giugno junho czerwca",
    "july juli juillet julio luglio julho lipca",
    "august aout agosto augustus augusti sierpnia",
    "september septembre septiembre settembre setembro wrzesnia",
    "october oktober octobre octubre ottobre outubro pazdziernika",
    "november novembre noviembre novembro listopada",
    "december dezember decembre diciembre dicembre dezembro desember grudnia",
)
WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag freitag "
    "samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes miercoles jueves "
    "viernes sabado domingo"
)
FILLERS = frozenset(
    (
        "st",
        "nd",
        "rd",
        "th",
        "er",
        "of",
        "the",
        "at",
        "de",
        "den",
        "um",
        "a",
        "kl",
        "from",
        "du",
        "vom",
        "del",
        "dal",
        "van",
    )
)
EXCEL_EPOCH, UNIX_EPOCH = datetime(1899, 12, 30), datetime(1970, 1, 1, tzinfo=UTC)
COUNT = re.compile(r"\d{5}([.,]\d+)?|\d{10}|\d{13}")  # Of days in Excel, and of seconds or milliseconds in JSON.
_CLOCK = r"""(?: \d{1,2}[:h]\d\d(?::\d\d(?:[.,]\d+)?)?(?:\s*(?:[ap]\.?m\.?|uhr))?  # 19:30:00, 7:30 pm, 19h30
               | \d{1,2}(?:\.\d\d)?\s*(?:[ap]\.?m\.?|uhr|h\b) )                    # 7pm, 19.30 Uhr
"""
TIME = re.compile(
    rf"""(?:(?<=\d)t|[\s,]+)
        (?: (?:\d\d?(?:\.\d\d)?[-–])? {_CLOCK} (?:\s*(?:[-–—]|to|bis|à)\s*{_CLOCK})?  # 7-9pm, 19:30 to 22:00
          | (?<=t)\d{{4,6}} | (?:(?<=\d{{4}}\s)|(?<=kl\.\s))\d\d\.\d\d$ )             # T193000, 19.30
        \s*(?:z|[a-z]{{3,4}})?                                                        # A zone's name
        \s*(?:[+\-–]\s*\d\d?:?(?:\d\d)?)?(?:\[[\w/]+\])?                              # Its offset
    """,
    re.VERBOSE | re.IGNORECASE,
)
# May 21-23 is three days of an unknown year, and not a day in 2023.
_RANGE_WITHOUT_YEAR = re.compile(r"(\w+,? )?([^\W\d]+\.? ?|\d\d?/)\d\d?(st|nd|rd|th)? ?[-–—&] ?\d\d?(st|nd|rd|th)?")


@lru_cache(maxsize=100_000)  # Each date is read for the order, and again for its value.
def readings(cell: Cell) -> dict[DateOrder, date]:
    """The day that a cell means under each order in which it is a day at all."""
    text = str(cell).strip()[:100].removeprefix("'")
    if COUNT.fullmatch(text):
        day = moment_of_count(text).date()
        return {"dmy": day, "mdy": day} if day.year in YEARS else {}
    words = [] if _RANGE_WITHOUT_YEAR.fullmatch(TIME.sub(" ", text).strip()) else words_of(text)
    if len(words) != 3:
        return {}
    first, second, third = words
    if len(first) == 4 and first.isdigit():
        dmy = mdy = _day(first, second, third)
    elif not (first + second).isdigit():
        dmy = mdy = _day(third, second, first) if first.isdigit() else _day(third, first, second)
    else:
        dmy, mdy = _day(third, second, first), _day(third, first, second)
    orders: dict[DateOrder, date | None] = {"dmy": dmy, "mdy": mdy}
    return {order: day for order, day in orders.items() if day}


def words_of(text: str) -> list[str]:
    """The numbers and the month in a date, without the weekday and the time."""
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", TIME.sub(" ", text).strip())
    words = [word for word in re.findall(r"[0-9]+|[a-z]+", fold(text)) if word not in FILLERS]
    if words and f" {words[0]}" in f" {WEEKDAYS}" and (len(words) == 4 or not month_of(words[0])):
        return words[1:]
    return words


def month_of(word: str) -> int | None:
    named = [number for number, names in enumerate(MONTHS, 1) if len(word) > 2 and f" {word}" in f" {names}"]
    return named[0] if len(named) == 1 else None


def decide_order(cells: Iterable[Cell], label: str) -> tuple[DateOrder | None, list[str]]:
    """The order that the dates prove, with any warning. None when no date depends on it."""
    proof: dict[DateOrder, Cell] = {}
    doubtful = []
    for cell in cells:
        days = readings(cell)
        if len(days) == 1:
            proof.setdefault(next(iter(days)), cell)
        elif len(set(days.values())) == 2:
            doubtful.append(cell)
    if not doubtful:
        return None, []
    if len(proof) == 1:
        return next(iter(proof)), []
    example, days = quoted(doubtful[0]), readings(doubtful[0])
    if not proof and all(re.search(r"\d\. ?\d\d?\. ?\d", str(cell)) for cell in doubtful):
        return "dmy", [
            f"{label}: dates with dots are read day first, so {example} is {_spelt(days['dmy'])}. "
            "If that is wrong, give --date-order mdy."
        ]
    why = f"the file has both {' and '.join(map(quoted, proof.values()))}" if proof else "no other date settles it"
    raise InputError(
        f"{label}: the date {example} is ambiguous. "
        f"It could be {_spelt(days['dmy'])} or {_spelt(days['mdy'])}, and {why}. "
        "Give --date-order dmy or --date-order mdy, or write dates as YYYY-MM-DD."
    )


def read_date(cell: Cell, order: DateOrder | None) -> date:
    days = readings(cell)
    if order in days:
        return days[order]
    if not days and not re.search(r"\d{4}", str(cell)) and _lacks_year(str(cell)):
        raise InputError(f"{quoted(cell)} has no year. Add the year, as in 21-23 May 2027.")
    if not days:
        raise InputError(f"{quoted(cell)} is not a date from {YEARS[0]} to {YEARS[-1]}. Write it as YYYY-MM-DD.")
    if order or len(set(days.values())) > 1:
        doubt = f"is not in the order {order}" if order else "could have the day or the month first"
        raise InputError(f"{quoted(cell)} {doubt}. Write it as YYYY-MM-DD, or check --date-order.")
    return next(iter(days.values()))


def _lacks_year(text: str) -> bool:
    words = words_of(text)
    has_room_for_year = len(words) == 3 and words[-1].isdigit()
    return bool(_RANGE_WITHOUT_YEAR.fullmatch(text)) or (any(map(month_of, words)) and not has_room_for_year)


def moment_of_count(text: str) -> datetime:
    count = float(text.replace(",", "."))
    if count < 100_000:
        return EXCEL_EPOCH + timedelta(seconds=round(count * 86_400))
    return UNIX_EPOCH + timedelta(seconds=count if count < 1e10 else count / 1000)


def _day(year: str, month: str, day: str) -> date | None:
    try:
        found = date(int(year) + (2000 if len(year) == 2 else 0), month_of(month) or int(month), int(day))
    except (ValueError, OverflowError):
        return None
    # 26-05-14 is more likely to have its year first than to lie before the pandemic.
    return found if found.year in YEARS and (len(year) == 4 or found.year >= 2020) else None


def _spelt(day: date) -> str:
    return f"{day.day} {day:%B %Y}"
