"""What came of reading a file: the valid rows, and what is wrong with the others."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from warehouse.errors import InputError


@dataclass(frozen=True)
class Table:
    """`rejected_ids` are the event ids of the bad rows, where they are known. `unidentified` if any is not."""

    rows: pd.DataFrame
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    rejected_ids: list[str] = field(default_factory=list)
    unidentified: bool = False
    given: frozenset[str] = frozenset()  # The columns that the file or a default supplies.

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

    def fault(self, index: int, column: str, message: str) -> None:
        """Only a cell's first fault is kept, since the later ones follow from it."""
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
        for first, *others in groups.values():
            for index, other in ((first, others[0]), *((index, first) for index in others)):
                self.fault(index, keys[-1], step.format(other=self.row_name(other), key=rows.at[index, keys[0]]))

    def warn(self, indexes: Iterable[int], column: str, message: str) -> None:
        if indexes := list(indexes):
            more = f" and {len(indexes) - 1:,} more" if len(indexes) > 1 else ""
            self.warnings.append(self._line(self.row_name(indexes[0]) + more, column, message))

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
        return Table(valid, list(dict.fromkeys(problems)), self.warnings, rejected, ids.hasnans, self.given)

    def _line(self, row: str, column: str, message: str) -> str:
        return f"{', '.join(filter(None, (self.label, row, column)))}: {message}"
