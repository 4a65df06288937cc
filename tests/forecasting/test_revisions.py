"""Every release here is simulated."""

from datetime import date, timedelta

import duckdb
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from forecasting.surveillance import Place, Surveillance
from warehouse.database import MIGRATIONS
from warehouse.releases import as_revised, load_releases, store_releases

START = date(2025, 1, 5)


def release(week, shares, value=1000.0, scale=1.0):
    """What a source and the feed show after `week` weeks, if the newest have `shares` of their final value."""
    values = np.full(week, value * scale)
    values[week - len(shares) :] *= shares
    rows = pd.DataFrame({"date": pd.date_range(START, periods=week, freq="7D"), "value": values})
    counts = np.kron(values, [1, 0, 0, 0, 0, 0, 0])[None]
    feed = Surveillance(START, (Place("DEU", "Germany"),), counts, *np.zeros((4, *counts.shape)))
    return START + timedelta(weeks=week), rows.assign(source="rki", indicator="a", location="DEU"), feed


@pytest.fixture
def db():
    with duckdb.connect() as db:
        for migration in MIGRATIONS:
            db.execute(migration.read_text())
        yield db


def after(db, releases):
    for one in releases:
        store_releases(db, *one)
    return as_revised(load_releases(db, releases[-1][0]), *releases[-1])


def test_late_reports_are_added_beforehand(db):
    rows, feed = after(db, [release(week, [0.9, 0.8, 0.5]) for week in range(20, 26)])
    assert_allclose(rows["value"], 1000, rtol=0.002)
    assert_allclose(feed.cases[0, ::7], 1000, rtol=0.002)
    assert not feed.cases[0, 1::7].any()


def test_a_first_release_is_taken_as_it_is(db):
    rows, feed = after(db, [release(20, [0.5])])
    assert rows["value"].iloc[-1] == feed.cases[0, -7] == 500


def test_a_week_that_is_mostly_still_to_come_is_left_out(db):
    rows, feed = after(db, [release(week, [0.02]) for week in range(20, 25)])
    assert_allclose(rows["value"], np.full(23, 1000))
    assert np.isnan(feed.cases[0, -7])


def test_a_rescaled_history_is_no_revision(db):
    rows, _ = after(db, [release(week, [1], 0.37, scale=3 if week > 23 else 1) for week in range(20, 26)])
    assert_allclose(rows["value"], 1.11)


@pytest.mark.parametrize("scale", [0.5, 2, 10])
def test_a_rescaled_count_is_no_revision_either(db, scale):
    rows, _ = after(db, [release(week, [1], scale=scale if week == 25 else 1) for week in range(20, 26)])
    assert_allclose(rows["value"], np.full(25, 1000 * scale))


def test_one_odd_release_teaches_nothing(db):
    rows, _ = after(db, [release(20, [0.3]), release(21, [1])])
    assert_allclose(rows["value"], 1000)


def test_a_release_is_kept_once_and_for_half_a_year(db):
    as_of, rows, feed = release(20, [0.5])
    for night in range(3):
        store_releases(db, as_of + timedelta(night), rows, feed)
    assert len(load_releases(db, as_of + timedelta(7))) == 2 * 16
    store_releases(db, *release(50, [0.5]))
    assert db.sql("SELECT DISTINCT as_of FROM store.releases").fetchall() == [(START + timedelta(weeks=50),)]
