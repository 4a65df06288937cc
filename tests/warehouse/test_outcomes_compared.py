import duckdb
import pytest

from warehouse.database import MIGRATIONS
from warehouse.outcomes import compare_outcomes
from warehouse.views import create_views


def warehouse_with(observed):
    """Each event of 100 people was scored at a mean of 5, a median of 4 and a top of 20. Half were followed up."""
    db = duckdb.connect()
    for migration in MIGRATIONS:
        db.execute(migration.read_text(encoding="utf-8"))
    create_views(db)
    for number, infections in enumerate(observed):
        db.execute("INSERT INTO store.outcomes VALUES (?, ?, NULL, 50)", [str(number), infections])
    db.execute(
        """INSERT INTO store.scores (event_id, attendance, value, expected_infections, infections_p50, infections_p975)
           SELECT event_id, 100, 0.05, 5, 4, 20 FROM store.outcomes"""
    )
    db.execute("INSERT INTO store.outcomes VALUES ('never scored', 30, NULL, NULL)")
    return db


def test_each_outcome_is_placed_in_its_prediction():
    db = warehouse_with([1, 2, 10, 11])
    standings = [standing for (standing,) in db.execute("SELECT standing FROM outcomes ORDER BY event_id").fetchall()]
    assert standings == ["below the median", "at the median", "above the median", "above the 97.5% quantile", None]
    found = compare_outcomes(db)
    assert (found.events, found.observed, found.expected, found.above_p975) == (4, 24, 10, 1)
    assert compare_outcomes(warehouse_with([])) is None


@pytest.mark.parametrize(
    ("observed", "verdict"),
    [
        ([0] * 5, "consistent"),
        ([0] * 6, "lower"),
        ([3] * 6, "higher"),
        ([0, 1, 40], "consistent"),
        ([0, 15, 40], "higher"),
    ],
)
def test_only_a_pattern_rarer_than_one_in_forty_counts(observed, verdict):
    assert compare_outcomes(warehouse_with(observed)).verdict == verdict
