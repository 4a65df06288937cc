"""Compares words as people mean them, and quotes them in messages."""

import difflib
import html
import re
import unicodedata
from collections.abc import Mapping

SHORTEST_SLIP = 5  # Letters. A shorter word is one slip away from many others.
_ACCENTS = re.compile("[\u0300-\u036f]")
_WORD = re.compile(r"[^\W_]+")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


def fold(text: str) -> str:
    """The words of a text, without case, accents or punctuation."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", _ACCENTS.sub("", unicodedata.normalize("NFKD", text)))
    return " ".join(_WORD.findall(text.casefold()))


def spaced(text: str) -> str:
    """As `fold`, and with the words of camelCase apart."""
    return fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200]))


def closest(key: str, known: Mapping[str, str]) -> str | None:
    """What the spelling in `known` that is most like `key` stands for, if any is near."""
    near = difflib.get_close_matches(key[:80], known, n=1, cutoff=0.75)
    return known[near[0]] if near else None


def misspelt(key: str, known: Mapping[str, str]) -> str | None:
    """As `closest`, but only for a slip of the hand: a letter more, fewer, wrong or out of place."""
    if len(key) < SHORTEST_SLIP:
        return None
    alike = [spelling for spelling in known if spelling[:1] == key[0] and abs(len(spelling) - len(key)) <= 1]
    near = difflib.get_close_matches(key, alike, n=1, cutoff=0.82)
    return known[near[0]] if near else None


def without_entities(text: str) -> str:
    """Web calendars leave &amp; in their exports. Without its semicolon, "R&reg" is no entity."""
    return re.sub(r"&#?\w+;", lambda entity: html.unescape(entity[0]), text.replace("&amp;", "&"))


def quoted(cell: object) -> str:
    """A user's value, short and on one line."""
    text = str(cell)
    return '"' + _UNPRINTABLE.sub(" ", text if len(text) <= 60 else text[:59] + "…") + '"'
