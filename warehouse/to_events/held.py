"""Finds the rows that are no gathering: cancelled, postponed or only online. They are kept, and marked `cancelled`."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from warehouse.places import Places, country_of
from warehouse.spelling import fold, quoted, spaced
from warehouse.to_grid.grid import Cell
from warehouse.to_table.cells import answer_in
from warehouse.to_table.parsing import column_flag
from warehouse.to_table.sheet import Sheet

# Each word is written as `fold` gives it. Without its accent, "reporté" is Spanish for a report.
CANCELLED = (
    "cancelled|canceled|called off|abgesagt|entfallt|fallt aus|storniert|annulee?s?|cancelad[oa]|suspendid[oa]|"
    "anulad[oa]|annullat[oa]|afgelast|geannuleerd|installd|installt|aflyst|avlyst|peruttu|odwołan[aey]|zruseno|"
    "отменено?|中止|取消|취소"
)
POSTPONED = (
    "postponed|verschoben|reportee?|aplazad[oa]|pospuest[oa]|rinviat[oa]|adiad[oa]|uitgesteld|uppskjuten|udskudt|"
    "utsatt|延期|연기"
)
ONLINE = (
    "online|on line|virtual|virtually|virtuell|virtuel|virtuelle|virtuale|webinar|webinaire|webcast|en ligne|en linea|"
    "zoom|オンライン"
)
PLATFORMS = (
    "(microsoft |ms )?teams|google meet|(google )?hangouts?|webex|skype|jitsi|discord|youtube|twitch|gotomeeting|"
    "live ?stream(ed|ing)?|remote|internet|digital|(video|tele) ?(call|conference|konferenz)|visio(conference)?"
)
_NOT_HELD = rf"(?P<cancelled>{CANCELLED})|(?P<postponed>{POSTPONED})"
_WHY = r"( (due|because|owing|until|till|to|by|for|wegen|auf|bis|pour|au|por|per|indefinitely)\b.*)?"
_EVENT = "(event|show|concert|meeting|session|class|veranstaltung|evenement|evento)"
_MARK = re.compile(
    rf"((this |the )?{_EVENT} (is |has been )?|now |開催|公演)?({_NOT_HELD})( {_EVENT})?{_WHY}"
    rf"|((now|moved|live|via|on) ){{0,2}}(?P<online>{ONLINE})( only| {_EVENT})?"
)
_SCHEMA = "(https? schema org )?"
_REFUSED = "(?P<refused>denied|rejected|withdrawn|revoked|void)"
_STATUS = re.compile(rf"{_SCHEMA}(event |permit |application )?({_NOT_HELD}|{_REFUSED})\b.*")
_MODE = re.compile(
    rf"{_SCHEMA}(event )?(moved |fully )?({ONLINE}|{PLATFORMS})( (only|event|meeting))?( attendance mode)?"
)
_IN_A_SENTENCE = re.compile(r"\b(is|are|was|were|be|been|being|gets?|got|getting|not|never|nicht|pas|non?|the|and|or)$")
_IN_PERSON = re.compile(r"hybrid|in person|on ?site|vor ort|presen[ct]i|prasenz")
_BREAK = re.compile(r"[:|()\[\]{}【】*!/：（）]|\s[-–—]+|[-–—]+\s|[–—]")
_LINK = re.compile(r"(https?://|www\.)\S+|\b[\w.-]+\.(us|com|si|gg)/\S+", re.IGNORECASE)
_MAP = re.compile(r"map|goo\.gl|osm\.org|w3w|what3words", re.IGNORECASE)
_REMOTE = re.compile(rf"\b({ONLINE}|{PLATFORMS}|en línea)\b", re.IGNORECASE)
_ABOUT_A_CALL = re.compile(
    r"(meeting|event|only|call|session|link|id|passcode|password|join|via|on|in|and|or|und|et|per|uber|sur|live|the|to|be|"
    r"anywhere|after|registration|will|provided|details|email|by|from|home|available|with|your|tickets?|"
    r"sent|follow|see|below|description|tba|tbc|besprechung|reunion|veranstaltung|platform|video|facebook|cisco|\d+| )*"
)
_JOINED = re.compile(
    r"^(\W|and\b|or\b|und\b|et\b|hybrid\b)+|(\W|\b(and|or|und|et|via|on|also|meeting|hybrid))+$", re.IGNORECASE
)


def reasons_not_held(sheet: Sheet, places: Places) -> dict[int, str]:
    """Why, for each row that is no gathering, by its position."""
    reasons = dict(_online(sheet, places))
    names = list(map(str, sheet.cells("name")))
    reasons |= {at: reason for at in _may_be_marked(names) if (reason := marked_title(names[at])[0])}
    for column in sheet.offers.get("status", []):
        sheet.helping[column.position] = "status"
        by_title = is_called_off(column.title.lower().removeprefix("is").strip("_ "))
        said = {cell: by_title if _is_yes(cell) else is_called_off(cell) or _as_mode(cell) for cell in column.filled}
        reasons |= {at: reason for at, cell in enumerate(column.cells) if (reason := said.get(cell))}
    for column in sheet.spare():
        if column.position not in sheet.helping and {"cancelled", "canceled"} & {str(c).lower() for c in column.filled}:
            sheet.draft.warnings.append(
                f"{sheet.draft.label}: the events that column {quoted(column.title)} calls cancelled are still scored. "
                f"If it is their status, give {column_flag(column.title, 'status')}."
            )
    return reasons


def name_those_not_held(sheet: Sheet, reasons: dict[int, str]) -> None:
    names = sheet.cells("name")
    remarks = (f"{quoted(names[at])} is {reason}" for at, reason in sorted(reasons.items()))
    sheet.draft.guess("cancelled", remarks, "Such events are kept, and not scored.")


def marked_title(title: str) -> tuple[str | None, str]:
    """What a mark such as "CANCELLED:" or "(online)" says of an event, and the title without the mark."""
    pieces = [piece.strip() for piece in _BREAK.split(title[:300]) if re.search(r"\w", piece)]
    pieces += _unpunctuated_marks(title[:300])
    marks = [(mark, piece) for piece in pieces if piece.lower() != "reporte" and (mark := _MARK.fullmatch(fold(piece)))]
    for mark, piece in sorted(marks, key=lambda pair: bool(pair[0]["online"])):
        if not (mark["online"] and (_IN_PERSON.search(fold(title)) or len(pieces) == 1 or _is_paired(title, piece))):
            bare = re.sub(r"[(\[【]\s*[)\]】]", "", title.replace(piece, "", 1)).strip(" -–—:|*!：")
            return _reason(mark), bare or title
    return None, title


def _unpunctuated_marks(title: str) -> list[str]:
    """Capitals set a mark apart too: "CANCELLED Gala". So does the end of a bare statement: "Gala cancelled"."""
    words = title.replace("-", " ").split()
    if len(words) < 2:
        return []
    found = [word for word in (words[0], words[-1]) if word.isupper() and (is_called_off(word) or not title.isupper())]
    for count in (1, 2):
        ending = " ".join(words[-count:])
        if re.fullmatch(_NOT_HELD, fold(ending)) and not _IN_A_SENTENCE.search(fold(" ".join(words[:-count]))):
            found.append(ending)
    return found


def is_called_off(status: Cell) -> str | None:
    found = _STATUS.fullmatch(spaced(str(status)))
    return _reason(found) if found else None


@lru_cache(maxsize=100_000)
def physical_part(location: str) -> str:
    """A location without its links and platforms. Nothing is left of one that is only online."""
    rest = _REMOTE.sub(" ", _LINK.sub(lambda link: link[0] if _MAP.search(link[0]) else " ", location[:1000]))
    if rest == location[:1000]:
        return location
    return "" if _ABOUT_A_CALL.fullmatch(fold(rest)) else _JOINED.sub("", rest)


def _online(sheet: Sheet, places: Places) -> Iterator[tuple[int, str]]:
    """A bare yes, or a link, leaves room for a crowd in a named town or venue. A word such as Virtual does not."""
    spots = [sheet.chosen[name] for name in ("venue", "address", "location", "town", "country") if name in sheet.chosen]
    modes = [*sheet.offers.get("online", []), *sheet.offers.get("type", [])[:1]]
    signs = [(column, {cell for cell in column.filled if physical_part(str(cell)) != str(cell)}) for column in spots]
    signs += [(column, set(filter(_is_yes, column.filled))) for column in sheet.offers.get("online", [])]
    sheet.helping |= {column.position: "online" for column in sheet.offers.get("online", [])}
    for column, cells in signs:
        for at in _positions(column.cells, cells):
            said = str(column.cells[at])
            only_so = column in spots and _REMOTE.search(said) and not physical_part(said) and column is spots[0]
            if only_so or not any(_is_somewhere(str(spot.cells[at]), places) for spot in spots):
                yield at, "online"
    for column in modes:
        yield from ((at, "online") for at in _positions(column.cells, set(filter(_as_mode, column.filled))))


def _positions(cells: Sequence[Cell], wanted: set[Cell]) -> list[int]:
    return [at for at, cell in enumerate(cells) if cell in wanted] if wanted else []


def _is_somewhere(text: str, places: Places) -> bool:
    """Whether a text names anything smaller than a country."""
    rest = physical_part(text).strip()
    code = places.named(rest)
    return fold(rest) not in ("", "n a", "none", "global", "worldwide") and not (code and code == country_of(code))


def _may_be_marked(names: list[str]) -> list[int]:
    """A quick sieve, since most calendars have no marks and some have 100,000 titles."""
    stems = {re.sub(r"(\[.*|.\?.*)", "", word) for word in f"{CANCELLED}|{POSTPONED}|{ONLINE}".split("|")}
    plain = [name.lower() if name.isascii() else fold(name) for name in names]
    whole = "\n".join(plain)
    present = "|".join(stem for stem in stems if stem in whole)
    return [at for at, name in enumerate(plain) if re.search(present, name)] if present else []


def _is_paired(title: str, word: str) -> bool:
    """Whether a mark is one of two ways to attend, as in "Hall / online"."""
    return bool(re.search(rf"(/|\+|&|\band|\bor)\s*{re.escape(word)}|{re.escape(word)}\s*[/+&]", title))


def _as_mode(cell: Cell) -> str | None:
    return "online" if _MODE.fullmatch(spaced(str(cell))) else None


def _is_yes(cell: Cell) -> bool:
    return bool(answer_in(str(cell).strip()))


def _reason(mark: re.Match[str]) -> str:
    return next(reason for reason, word in mark.groupdict().items() if word)
