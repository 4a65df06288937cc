"""What a publisher's module declares: its name, its credit, and how each of its files is fetched and read."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

Pages = Mapping[str, bytes]  # By name or address. Most files are one page.
Get = Callable[[str], bytes]


def one_page(get: Get, url: str) -> Pages:
    return {url: get(url)}


@dataclass(frozen=True)
class File:
    """`path` follows the publisher's address. In a folder, the file is whatever matches one of `patterns`."""

    path: str
    patterns: tuple[str, ...]
    read: Callable[[Pages], pd.DataFrame]
    fetch: Callable[[Get, str], Pages] = one_page


@dataclass(frozen=True)
class Publisher:
    """`countries` are those that miss it before it has ever been read.

    One that `forgets` drops past weeks from its live file, so a shorter history is no sign of damage.
    """

    name: str
    credit: str
    address: str
    files: Mapping[str, File]
    countries: Sequence[str]
    forgets: bool = False
