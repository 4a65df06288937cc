"""Reads a publisher's files, from a folder or from its site, into one table of observations.

A row has `source`, `indicator`, `kind`, `location`, `date` (the last of the seven days that it covers), `value` and
`sample_size`. `value * sample_size` is the number of events behind it, where that is known.
"""

import csv
import gzip
import logging
import zlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd

from warehouse.errors import EventriskError
from warehouse.feeds import EARLIEST
from warehouse.publishers import cdc, ecdc, jihs, phac, phf_science, respicast, rki, sante_publique_france, ukhsa, who
from warehouse.publishers.publisher import File, Get, Pages, Publisher
from warehouse.publishers.tables import COLUMNS, KEY

log = logging.getLogger("eventrisk")

PUBLISHERS: Mapping[str, Publisher] = {
    "cdc": cdc.PUBLISHER,
    "ecdc": ecdc.PUBLISHER,
    "jihs": jihs.PUBLISHER,
    "phac": phac.PUBLISHER,
    "phf-science": phf_science.PUBLISHER,
    "respicast": respicast.PUBLISHER,
    "rki": rki.PUBLISHER,
    "sante-publique-france": sante_publique_france.PUBLISHER,
    "ukhsa": ukhsa.PUBLISHER,
    "who": who.PUBLISHER,
}
MOST_PAGES = 300
TYPES: dict[str, Any] = dict(zip(COLUMNS, (str, str, str, str, "datetime64[us]", float, float), strict=True))


@dataclass(frozen=True)
class Pull:
    """What one publisher gave. `problems` has a sentence for each file that could not be used."""

    source: str
    rows: pd.DataFrame
    problems: tuple[str, ...] = ()


def no_observations() -> pd.DataFrame:
    return pd.DataFrame(columns=list(COLUMNS)).astype(TYPES)


def joined(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    filled = [table for table in tables if len(table)]
    return pd.concat(filled, ignore_index=True) if filled else no_observations()


def read_folder(path: Path | str) -> pd.DataFrame:
    """Every publisher that has a folder in `path`. A file that cannot be read is left out, with a warning."""
    pulls = [from_folder(source, Path(path, source)) for source in PUBLISHERS if Path(path, source).is_dir()]
    for pull in pulls:
        for problem in pull.problems:
            log.warning("%s: %s", PUBLISHERS[pull.source].name, problem)
    return joined(pull.rows for pull in pulls)


def from_folder(source: str, folder: Path) -> Pull:
    """A file that is not there is no fault, so long as another is."""
    found = {name: _matching(folder, file) for name, file in PUBLISHERS[source].files.items()}
    if not any(found.values()):
        return Pull(source, no_observations(), (f"{folder} holds none of its files.",))
    return _read(source, {name: partial(_contents, paths) for name, paths in found.items() if paths})


def from_site(source: str, get: Get, addresses: Mapping[str, str]) -> Pull:
    """`addresses` replaces a publisher's address, under a key such as `rki`, or one file's, as `rki/wastewater`."""
    publisher, requests = PUBLISHERS[source], count()

    def page(url: str) -> bytes:
        if next(requests) > MOST_PAGES:
            raise EventriskError("Its pages never end.")
        return _plain(get(url))

    site = addresses.get(source, publisher.address).rstrip("/")
    return _read(
        source,
        {
            name: partial(file.fetch, page, addresses.get(f"{source}/{name}", f"{site}/{file.path}"))
            for name, file in publisher.files.items()
        },
    )


def _matching(folder: Path, file: File) -> list[Path]:
    """Those of the first pattern that has any, so that two layouts are never mixed."""
    return next(filter(None, (sorted(folder.glob(pattern)) for pattern in file.patterns)), [])


def _contents(paths: list[Path]) -> Pages:
    return {path.name: _plain(path.read_bytes()) for path in paths}


def _plain(content: bytes) -> bytes:
    if content.startswith(b"\x1f\x8b"):
        content = gzip.decompress(content)
    if content[:100].removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"<"):
        raise EventriskError("It is a web page, so its address may have moved.")
    return content


def _read(source: str, files: Mapping[str, Callable[[], Pages]]) -> Pull:
    tables, problems = [], []
    for name, pages in files.items():
        try:
            tables.append(_observations(PUBLISHERS[source].files[name], pages).assign(source=source))
        except EventriskError as error:
            problems.append(f"The {name} file cannot be used. {error}")
    rows = joined(tables).drop_duplicates(KEY, keep="last").sort_values(KEY, ignore_index=True)[list(COLUMNS)]
    return Pull(source, rows, tuple(problems))


def _observations(file: File, pages: Callable[[], Pages]) -> pd.DataFrame:
    """Whatever a changed or garbled file does to a reader becomes one kind of error."""
    try:
        rows = file.read(pages())
    except EventriskError:
        raise
    except KeyError as error:
        raise EventriskError(f"It has no column {error}, so its layout may have changed.") from None
    except (ValueError, TypeError, AttributeError, IndexError, EOFError, gzip.BadGzipFile, zlib.error, csv.Error):
        raise EventriskError("It is truncated or damaged.") from None
    except OSError as error:
        raise EventriskError(f"{error.strerror}.") from None
    rows = rows[rows["date"].between(pd.Timestamp(EARLIEST), pd.Timestamp(date.today() + timedelta(weeks=1)))]
    if rows.empty:
        raise EventriskError("It holds no figures for COVID-19.")
    return rows
