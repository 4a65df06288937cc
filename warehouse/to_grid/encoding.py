"""Finds the character encoding of a text file."""

import codecs
import re

from warehouse.errors import InputError
from warehouse.spelling import quoted

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
LATIN_PAGES = ["cp1252", "cp1250", "cp1254", "cp1257"]
OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "cp936", "cp949", "cp950"]
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][@-~\x80-\xff]{0,60}")
# In Western text, accented letters come in ones and twos, and no symbol stands inside a word. The rest are
# what Polish, Czech and Turkish look like when read as Western.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0]{4}|\ufffd|[^\W\d][ƒ†‡ˆ‰˜¢-¬¯±-³µ¶¸¹¼-¾×÷][^\W\d]"
    r"|Ÿ|[£¯][a-zó]{2}|[a-z]{2}[³¹]|ø[áí]|ì[a-z]|[ýþð].{0,99}[üç]|[üç].{0,99}[ýþð]"
)


def decode(content: bytes, label: str, encoding: str | None) -> tuple[str, list[str]]:
    """The text, and a warning if its code page had to be guessed. A byte-order mark outranks the option."""
    known = next((name for mark, name in MARKS if content.startswith(mark)), encoding or _unmarked(content))
    try:
        text = content.decode(known or "utf-8")
    except LookupError:
        raise InputError(f"--encoding {known} is not known. Try utf-8, utf-16 or cp1252.") from None
    except UnicodeError as error:
        # A file in a code page has next to no valid UTF-8. One with much of it is damaged or mixed.
        lenient = content[:1_000_000].decode(errors="replace")
        if not known and len(re.findall("[^\x00-\x7f\ufffd]", lenient)) < max(lenient.count("\ufffd"), 1):
            return _from_code_page(content, label)
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{label}, line {line}: the text is not valid {known or 'utf-8'}. "
            "Save the file as UTF-8, or name its encoding with --encoding."
        ) from None
    return text.lstrip("\ufeff"), []


def _unmarked(content: bytes) -> str | None:
    """UTF-16 without a mark shows in the zero half of each Latin letter."""
    even, odd = content[0:400:2].count(0), content[1:400:2].count(0)
    if max(even, odd) > len(content[:400]) / 4 > 2 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _from_code_page(content: bytes, label: str) -> tuple[str, list[str]]:
    start = re.search(rb"[\x80-\xff]", content)
    sample = content[max(start.start() - 20, 0) if start else 0 :][:200_000]
    words = b" ".join(dict.fromkeys(_FOREIGN_WORD.findall(sample)))
    page = "cp1252"
    if _NOT_WESTERN.search(words.decode(page, errors="replace")):
        page = _detected(words, label)
    try:
        text = content.decode(page)
    except UnicodeError:
        raise _unknown(label, []) from None
    examples = ", ".join(map(quoted, words.decode(page, errors="replace").split()[:3]))
    return text, [f"{label} is not UTF-8 and is read as {page}: {examples}. If that is wrong, give --encoding."]


def _detected(words: bytes, label: str) -> str:
    """A few words often fit several code pages equally well. Then only the user can tell."""
    from charset_normalizer import from_bytes

    latin = len(re.findall(rb"[A-Za-z]", words)) > len(re.findall(rb"[\x80-\xff]", words))
    matches = list(from_bytes(words, cp_isolation=LATIN_PAGES + ([] if latin else OTHER_PAGES)))
    pages = [
        match.encoding
        for match in matches
        if match.chaos <= matches[0].chaos and match.coherence >= matches[0].coherence - 0.1
    ]
    pages = [page for page in pages if page != "cp1252"] or pages
    cyrillic = pages[:1] == ["cp1251"] and re.search(r"\b[А-Я][а-я]{3,}\b", str(matches[0]))
    if len(pages) != 1 and not cyrillic:
        raise _unknown(label, pages)
    return pages[0]


def _unknown(label: str, candidates: list[str]) -> InputError:
    return InputError(
        f"{label} is not UTF-8, and its encoding cannot be told. Save it as CSV UTF-8, "
        f"or name the encoding, as in --encoding {' or '.join(candidates[:4]) or 'cp1250'}."
    )
