"""How the user's own outcomes compare with their scores, all together."""

from dataclasses import dataclass
from typing import Literal

from scipy.special import bdtrc

from warehouse.database import Connection, records

SURPRISE = 0.025  # A pattern with less chance than this is not put down to luck.


@dataclass(frozen=True)
class Comparison:
    """`observed` and `expected` count infections among the people who were followed up."""

    events: int
    observed: int
    expected: float
    below_median: int
    above_median: int
    above_p975: int

    @property
    def verdict(self) -> Literal["higher", "lower", "consistent"]:
        """Where the outcomes stand against the scores. It counts events, so that one outbreak cannot decide it."""
        if min(self._chance_of(self.above_p975, 0.025), self._chance_of(self.above_median, 0.5)) < SURPRISE:
            return "higher"
        return "lower" if self._chance_of(self.below_median, 0.5) < SURPRISE else "consistent"

    def _chance_of(self, at_least: int, chance_each: float) -> float:
        return float(bdtrc(at_least - 1, self.events, chance_each))


def compare_outcomes(db: Connection) -> Comparison | None:
    """None until an event has both a score and an outcome."""
    [totals] = records(
        db,
        """SELECT count(*) AS events, sum(observed_infections)::BIGINT AS observed,
                  sum(expected_infections * coalesce(followed_up, attendance) / attendance) AS expected,
                  count(*) FILTER (standing = 'below the median') AS below_median,
                  count(*) FILTER (standing LIKE 'above%') AS above_median,
                  count(*) FILTER (standing = 'above the 97.5% quantile') AS above_p975
           FROM outcomes WHERE standing IS NOT NULL""",
    )
    return Comparison(**totals) if totals["events"] else None
