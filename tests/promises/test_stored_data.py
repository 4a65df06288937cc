"""What users stored opens whole in every later release."""

import duckdb


def stored(path, columns=None):
    """Each table's columns and rows. Given `columns`, only those."""
    with duckdb.connect(path, read_only=True) as db:
        sql = """SELECT table_name, list(column_name ORDER BY column_index) FROM duckdb_columns
                 WHERE schema_name = 'store' AND table_name != 'migrations' GROUP BY ALL"""
        columns = columns or dict(db.execute(sql).fetchall())
        rows = {
            table: db.execute(f"SELECT {', '.join(names)} FROM store.{table} ORDER BY ALL").fetchall()
            for table, names in columns.items()
        }
    return columns, rows


def test_a_format_1_home_keeps_every_row(released_home, user):
    columns, before = stored(released_home / "warehouse.duckdb")
    assert [len(before[table]) for table in ("calendar", "scores", "alerts", "deliveries")] == [6, 9, 5, 5]
    for (view,) in user.sql("show tables"):
        user.sql(f"from {view}")
    for file in ("warehouse.duckdb", "scores.duckdb"):
        assert stored(released_home / file, columns)[1] == before
    assert user.sql("select event_id, observed_infections from outcomes") == [("past", 2)]


def test_its_calendar_imports_again_under_the_same_ids(released_home, user):
    assert "0 added, 0 updated, 6 unchanged" in user.ok("events", "import", "calendar.csv").err


def test_its_next_run_repeats_no_alert(released_home, operator, hooks, monkeypatch):
    monkeypatch.setenv("EVENTRISK_NOTIFY", hooks.url("all"))
    operator.refresh("2026-04-28", "feed.csv")
    assert operator.sql("select event_id from latest_scores where status = 'over'") == [("over",), ("city",)]
    assert operator.sql("select count(*) from alerts") == [(5,)]
    assert hooks.received == []
