import pytest

from warehouse.columns import CALENDAR


def test_importing_again_updates_and_does_not_duplicate(user):
    user.plan({"event_id": "a"}, {"event_id": "b"})
    assert (
        "1 added, 1 updated, 1 unchanged"
        in user.plan({"event_id": "a", "attendance": 7}, {"event_id": "b"}, {"event_id": "c"}).err
    )
    assert user.sql("select event_id, attendance from events") == [("a", 7), ("b", 500), ("c", 500)]


def test_every_bad_row_is_listed_and_nothing_is_imported(user):
    user.plan({"event_id": "kept"})
    file = user.write(
        {"event_id": "a", "location": "Germny"}, {"event_id": "b"}, {"event_id": "c", "attendance": "many"}
    )
    refused = user.run("events", "import", file)
    assert refused.code == 2
    assert all(text in refused.err for text in ("row 2, location", "Did you mean Germany?", "row 4, attendance"))
    assert user.sql("select event_id from events") == [("kept",)]
    user.ok("events", "import", file, "--skip-invalid")
    assert user.sql("select event_id from events") == [("b",), ("kept",)]


def test_replace_never_removes_an_event_whose_row_is_bad(user):
    user.plan({"event_id": "a"}, {"event_id": "b"}, {"event_id": "gone"})
    user.ok(
        "events",
        "import",
        user.write({"event_id": "a"}, {"event_id": "b", "attendance": -1}),
        "--replace",
        "--skip-invalid",
    )
    assert user.sql("select event_id, attendance from events") == [("a", 500), ("b", 500)]
    user.ok(
        "events",
        "import",
        user.write({"event_id": "a"}, {"event_id": None, "date": "soon"}),
        "--replace",
        "--skip-invalid",
    )
    assert user.sql("select count(*) from events") == [(2,)]


def test_the_listed_calendar_imports_unchanged_and_cannot_run(user, tmp_path):
    awkward = {"event_id": "007", "name": '=cmd|"x"; drop table events --', "duration_hours": 1.125, "outdoor": False}
    user.plan(
        awkward,
        {"event_id": "b", "origins": "UK:70; France:30", "mask_share": "80%", "mask": "FFP2", "duration_hours": 2.5},
    )
    before, listed = user.rows("events", "list"), user.ok("events", "list", "--format", "csv").out
    (tmp_path / "again.csv").write_text(listed)
    assert "0 added, 0 updated, 2 unchanged" in user.ok("events", "import", tmp_path / "again.csv").err
    assert user.rows("events", "list") == before
    assert (before[0]["name"], list(before[0])) == (awkward["name"], [column.name for column in CALENDAR])
    assert ",\"'=cmd" in listed


def test_removing_suggests_the_identifier(user):
    user.plan({"event_id": "spring-gala"})
    assert 'Did you mean "spring-gala"?' in user.run("events", "remove", "sprig-gala").err
    user.ok("events", "remove", "spring-gala")
    assert user.rows("events", "list") == []


@pytest.mark.parametrize("name", ["season.xlsx", "season.csv"])
def test_the_template_imports(user, tmp_path, name):
    user.ok("events", "template", "--output", tmp_path / name)
    user.ok("events", "import", tmp_path / name)
    assert user.rows("events", "list")


def test_a_signal_defines_a_place_that_events_can_name(user, tmp_path, feed):
    (tmp_path / "s.csv").write_text(
        "location,parent,date,infections_per_million\nCampus,UK,2026-04-19,50\nCampus,UK,2026-04-26,50\n"
    )
    events = user.write({"event_id": "a", "location": "campus", "date": "2026-04-27"})
    assert user.run("events", "import", events).code == 2
    for _ in range(2):
        user.ok("signals", "import", tmp_path / "s.csv")
    assert [row["measurements"] for row in user.rows("signals", "list")] == [2]
    [score] = user.rows("score", events, "--feed", feed, "--as-of", "2026-04-27")
    assert (score["evidence"], score["infections_per_million"]) == ("measured", pytest.approx(50, rel=0.1))
    user.ok("signals", "remove", "Campus")
    assert user.rows("signals", "list") == []


@pytest.mark.parametrize(
    "arguments",
    [
        ["nonsense"],
        ["events", "import", "missing.csv"],
        ["forecast", "GBR", "--as-of", "soon"],
        ["forecast"],
        ["sql"],
        ["serve", "--cron", "daily"],
        ["serve", "--timezone", "Mars"],
    ],
)
def test_bad_input_exits_2_with_one_line(user, arguments):
    result = user.run(*arguments)
    assert (result.code, result.out, result.err.count("\n")) == (2, "", 1)


def test_a_stored_place_needs_no_parent_or_population_again(user, tmp_path):
    for text in ("cases,parent,population\nYork,2026-04-19,9,UK,200000", "cases\nYork,2026-04-19,7\nYork,2026-04-26,8"):
        (tmp_path / "s.csv").write_text(f"location,date,{text}\n")
        user.ok("signals", "import", tmp_path / "s.csv")
    assert user.sql("select parent, population, value from signals") == [("GBR", 200_000, 7), ("GBR", 200_000, 8)]


def test_slips_that_would_mislead_are_named(user, home):
    user.plan({"event_id": "a", "mask": "ffp2"})
    (home / "eventrisk.toml").write_text("[portfolios.touring]\nthreshold = 0.1")
    said = user.plan({"event_id": "a", "threshold": 5, "portfolio": "Tourng", "Notes": "Cancelled"}).err
    for warning in ("no column mask,", "never exceeds", "Did you mean touring?", "cancelled are still scored"):
        assert warning in said
    assert "Warning" not in user.plan({"event_id": "a", "threshold": "1 in 2,000", "portfolio": "Touring"}).err
    assert user.sql("select threshold from events") == [(0.0005,)]


def test_the_report_cannot_overwrite_a_calendar(user):
    file = user.write({"event_id": "a"})
    assert (user.run("report", "--output", file).code, file.read_text()[:5]) == (2, "name,")
