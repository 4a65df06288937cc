"""What came of reading a file: the valid rows, and what is wrong with the others."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from warehouse.errors import InputError

MOST_REMARKS = 10  # In one warning.


@dataclass(frozen=True)
class Table:
    """`rejected_ids` are the event ids of the bad rows, where they are known. `unidentified` if any is not."""

    rows: pd.DataFrame
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    rejected_ids: list[str] = field(default_factory=list)
    unidentified: bool = False
    given: frozenset[str] = frozenset()  # The columns that the file or a default supplies.
    titles: list[tuple[str, str]] = field(default_factory=list)  # Each title in the file, and how it was read.
    guesses: list[tuple[str, str]] = field(default_factory=list)  # A column, and how a doubtful cell was read.

    def require_valid(self) -> pd.DataFrame:
        if self.problems:
            raise InputError("\n".join(self.problems))
        return self.rows


@dataclass
class Draft:
    """Every row of a file while it is checked. The index is the row's place in the file. A bad cell is missing."""

    label: str
    rows: pd.DataFrame
    row_name: Callable[[int], str]
    given: frozenset[str] = frozenset()
    warnings: list[str] = field(default_factory=list)
    faults: dict[int, dict[str, str]] = field(default_factory=dict)
    unread: set[int] = field(default_factory=set)  # Rows with a fault that says all there is to say.
    titles: list[tuple[str, str]] = field(default_factory=list)
    guesses: list[tuple[str, str]] = field(default_factory=list)

    def fault(self, index: int, column: str, message: str) -> None:
        """Only a cell's first fault is kept, since the later ones follow from it."""
        if index not in self.unread:
            self.faults.setdefault(index, {}).setdefault(column, message)

    def refuse(self, where: "pd.Series[bool]", column: str, message: str) -> None:
        for index in where.index[where]:
            self.fault(index, column, message)

    def refuse_repeats(self, keys: list[str], step: str) -> None:
        """Refuses all the rows that share their keys, since nothing says which of them is right."""
        rows = self.rows[keys].dropna()
        groups: dict[tuple[object, ...], list[int]] = {}
        for index, *key in rows[rows.duplicated(keep=False)].itertuples():
            groups.setdefault(tuple(key), []).append(index)
        for shared, (first, *others) in groups.items():
            for index, other in ((first, others[0]), *((index, first) for index in others)):
                self.fault(index, keys[-1], step.format(other=self.row_name(other), key=shared[0]))

    def warn(self, indexes: Iterable[int], column: str, message: str) -> None:
        if indexes := list(indexes):
            more = f" and {len(indexes) - 1:,} more" if len(indexes) > 1 else ""
            self.warnings.append(self._line(self.row_name(indexes[0]) + more, column, message))

    def guess(self, column: str, remarks: Iterable[str], step: str = "") -> None:
        """Says in one warning how doubtful cells were read, and keeps the whole list."""
        if remarks := list(dict.fromkeys(remarks)):
            self.guesses += [(column, remark) for remark in remarks]
            rest = len(remarks) - MOST_REMARKS
            more = f"; and {rest:,} more, which `events import --dry-run` lists" if rest > 0 else ""
            self.warnings.append(self._line("", column, f"{'; '.join(remarks[:MOST_REMARKS])}{more}. {step}".strip()))

    def blank(self, column: str) -> "pd.Series[bool]":
        """Which cells were left empty, as opposed to refused."""
        refused = [index for index, faults in self.faults.items() if column in faults]
        return self.rows[column].isna() & ~self.rows.index.isin(refused)

    def finish(self) -> Table:
        bad = np.asarray(self.rows.index.isin(list(self.faults)))
        problems = [
            self._line(self.row_name(index), column, message)
            for index in sorted(self.faults)
            for column, message in self.faults[index].items()
        ]
        ids = self.rows["event_id"][bad] if "event_id" in self.rows else pd.Series()
        valid, rejected = self.rows[~bad].reset_index(drop=True), ids.dropna().unique().tolist()
        problems = list(dict.fromkeys(problems))
        return Table(valid, problems, self.warnings, rejected, ids.hasnans, self.given, self.titles, self.guesses)

    def _line(self, row: str, column: str, message: str) -> str:
        return f"{', '.join(filter(None, (self.label, row, column)))}: {message}"
