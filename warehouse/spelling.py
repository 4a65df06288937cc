"""Compares words as people mean them, and quotes them in messages."""

import difflib
import re
import unicodedata
from collections.abc import Mapping

_ACCENTS = re.compile("[\u0300-\u036f]")
_WORD = re.compile(r"[^\W_]+")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


def fold(text: str) -> str:
    """The words of a text, without case, accents or punctuation."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", _ACCENTS.sub("", unicodedata.normalize("NFKD", text)))
    return " ".join(_WORD.findall(text.casefold()))


def closest(key: str, known: Mapping[str, str]) -> str | None:
    """What the spelling in `known` that is most like `key` stands for, if any is near."""
    near = difflib.get_close_matches(key[:80], known, n=1, cutoff=0.75)
    return known[near[0]] if near else None


def quoted(cell: object) -> str:
    """A user's value, short and on one line."""
    text = str(cell)
    return '"' + _UNPRINTABLE.sub(" ", text if len(text) <= 60 else text[:59] + "…") + '"'
