"""What the readers share: bytes to a table of text, and columns to observations."""

import io
import json
import unicodedata
from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
import pycountry

from warehouse.publishers.publisher import Pages

COLUMNS = ("source", "indicator", "kind", "location", "date", "value", "sample_size")
SERIES = ["source", "indicator", "location"]
KEY = [*SERIES, "date"]
FRACTIONS = ("positivity", "visit_share")
PERCENT = 100
SUNDAY = 6


def table(pages: Pages, *columns: str, aliases: Mapping[str, str] | None = None) -> pd.DataFrame:
    """Those of `columns` that the pages have, from CSV, TSV or JSON records. `aliases` maps other titles to them."""
    titles = {name: name for name in columns} | dict(aliases or {})
    parts = [_page(content, titles).rename(columns=titles) for content in pages.values()]
    return pd.concat(parts, ignore_index=True)


def whole_lines(content: bytes) -> bytes:
    """Without a last line that has no end, since a number that was cut short would read as a fall."""
    return content[: content.rfind(b"\n") + 1]


def numbers(column: pd.Series) -> pd.Series:
    return pd.to_numeric(column, errors="coerce").astype(float)


def days(column: pd.Series, form: str = "%Y-%m-%d") -> pd.Series:
    """Any time of day is ignored."""
    return _by_distinct(column, lambda texts: _dates(texts.str[:10], form))


def iso_week_ends(column: pd.Series) -> pd.Series:
    """The Sunday of each week such as 2026-W03."""
    return _by_distinct(column, lambda texts: _dates(texts + "-7", "%G-W%V-%u"))


def codes(column: pd.Series, code_of: Callable[[str], str | None]) -> pd.Series:
    return _by_distinct(column, lambda texts: texts.map(code_of))


def region_finder(country: str, others: Mapping[str, str]) -> Callable[[str], str | None]:
    """Gives the ISO 3166-2 code for a name in the country with this two-letter code, whatever its accents."""
    regions = {region.name: region.code for region in pycountry.subdivisions if region.country_code == country}
    by_letters = {_letters(name): code for name, code in (regions | dict(others)).items()}
    return lambda name: by_letters.get(_letters(name))


def observations(
    indicator: str,
    kind: str,
    location: pd.Series | str,
    date: pd.Series,
    value: pd.Series,
    sample_size: pd.Series | float = np.nan,
) -> pd.DataFrame:
    """Rows without a known place, a date or a possible value are left out."""
    columns = {"indicator": indicator, "kind": kind, "location": location, "date": date, "value": value}
    rows = pd.DataFrame(columns | {"sample_size": sample_size})
    possible = value.between(0, 1 if kind in FRACTIONS else np.finfo(float).max)
    return rows[possible & date.notna() & rows["location"].notna()]


def _page(content: bytes, titles: Mapping[str, str]) -> pd.DataFrame:
    content = content.removeprefix(b"\xef\xbb\xbf").lstrip()
    if content.startswith((b"[", b"{")):
        reply = json.loads(content)
        records = reply["results"] if isinstance(reply, dict) else reply
        present = [title for title in titles if any(title in record for record in records)]
        return pd.DataFrame({title: [record.get(title) for record in records] for title in present})
    header = content[: content.find(b"\n")]
    return pd.read_csv(
        io.BytesIO(whole_lines(content)),
        sep=max(",;\t", key=lambda mark: header.count(mark.encode())),
        usecols=lambda title: title in titles,
        dtype=object,
        na_filter=False,
        encoding_errors="replace",
    )


def _dates(texts: pd.Series, form: str) -> pd.Series:
    return pd.to_datetime(texts, format=form, errors="coerce", cache=False).dt.as_unit("us")


def _by_distinct(column: pd.Series, convert: Callable[[pd.Series], pd.Series]) -> pd.Series:
    """A file repeats each date and place thousands of times."""
    positions, distinct = pd.factorize(column, use_na_sentinel=False)
    return convert(pd.Series(distinct, dtype=str).fillna("")).take(positions).set_axis(column.index)


def _letters(name: str) -> bytes:
    return unicodedata.normalize("NFKD", name.casefold()).encode("ascii", "ignore")
