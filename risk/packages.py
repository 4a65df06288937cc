"""Searches the combinations of measures, for many events at once."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from risk.measures import FAMILIES, LADDER, STRONGEST, Measure, ruled_out
from risk.scoring import Scorer

Steps = NDArray[np.intp]  # The last axis is the family: the step taken in each, 0 for none.

_STEPS = np.array(list(product(*(range(len(family.steps) + 1) for family in FAMILIES))))
_EFFORTS = sum(np.array([0, *(m.effort for m in family.steps)])[_STEPS[:, f]] for f, family in enumerate(FAMILIES))
# The rounds of a search, which stops after the round that finds enough. The lightest packages come first.
EVERY_PACKAGE = np.split(_STEPS[np.argsort(_EFFORTS, kind="stable")], [100, 500, 1500])
RUNGS = [np.array([package]) for package in LADDER]


@dataclass(frozen=True)
class Package:
    steps: Steps
    value: float
    status: str


class Search:
    """Rows are positions in `events`. A step that is ruled out for an event, or that it already takes, is dropped."""

    def __init__(self, scorer: Scorer, events: pd.DataFrame) -> None:
        self.scorer, self.events, self.filled = scorer, events, scorer.resolve(events)
        self._changes = cache(lambda measure: measure.changes(self.filled))
        allowed = ruled_out(self.filled, scorer.policy).isna()
        self.feasible = [  # For each family, [event, step], from step 1 on.
            np.c_[*((allowed[f.name] & m.applies(self.filled)).to_numpy(bool, na_value=False) for m in f.steps)]
            for f in FAMILIES
        ]

    def feasible_measures(self, row: int) -> list[Measure]:
        return [
            family.steps[step]
            for family, feasible in zip(FAMILIES, self.feasible, strict=True)
            for step in np.flatnonzero(feasible[row])
        ]

    def strongest(self, rows: Sequence[int]) -> dict[int, Package]:
        """For each row, the package that leaves it the lowest value."""
        best: dict[int, Package] = {}
        for row, package in self._tried(rows, np.array(STRONGEST)):
            if row not in best or package.value < best[row].value:
                best[row] = package
        return best

    def first_ok(self, rows: Sequence[int], rounds: Iterable[Steps], wanted: int) -> dict[int, list[Package]]:
        """For each row, the first packages that reach `ok` and do not just add to an earlier one."""
        found: dict[int, list[Package]] = {row: [] for row in rows}
        for candidates in rounds:
            left = [row for row in rows if len(found[row]) < wanted]
            for row, package in self._tried(left, candidates):
                hits = found[row]
                is_wanted = package.status == "ok" and len(hits) < wanted
                if is_wanted and not any((package.steps >= hit.steps).all() for hit in hits):
                    hits.append(package)
        return found

    def _tried(self, positions: Sequence[int], candidates: Steps) -> list[tuple[int, Package]]:
        """What is feasible of each candidate at each event, in the candidates' order and without repeats."""
        if not positions:
            return []
        rows, packages = np.repeat(positions, len(candidates)), np.tile(candidates, (len(positions), 1))
        for steps, feasible in zip(packages.T, self.feasible, strict=True):
            steps[~feasible[rows, steps - 1]] = 0
        distinct = ~pd.DataFrame(np.c_[rows, packages]).duplicated().to_numpy()
        rows, packages = rows[distinct], packages[distinct]
        verdicts = self.scorer.judge(self._applied(rows, packages), columns=())
        tried = map(Package, packages, verdicts["value"].tolist(), verdicts["status"].tolist())
        return list(zip(rows.tolist(), tried, strict=True))

    def _applied(self, rows: NDArray[np.intp], packages: Steps) -> pd.DataFrame:
        """A calendar with one row a package, applied to the event at the same position of `rows`."""
        trials = self.events.iloc[rows].reset_index(drop=True)
        for steps, family in zip(packages.T, FAMILIES, strict=True):
            for step in np.unique(steps[steps > 0]):
                for name, values in self._changes(family.steps[step - 1]).items():
                    new = values.to_numpy()[rows] if isinstance(values, pd.Series) else values
                    trials[name] = trials[name].mask(steps == step, new)
        return trials


def measures_of(steps: Steps) -> list[Measure]:
    return [family.steps[step - 1] for family, step in zip(FAMILIES, steps, strict=True) if step]


def notice_days(steps: Steps) -> int:
    return max((family.notice_days for family, step in zip(FAMILIES, steps, strict=True) if step), default=0)


def in_words(measures: Sequence[Measure]) -> str:
    *rest, last = [measure.words for measure in measures] or [""]
    return f"{', '.join(rest)} and {last}" if rest else last
