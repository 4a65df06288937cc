import hashlib

import pytest

HEADER = "name,date,location,attendance\n"
MATINEE, EVENING = "Play,2026-12-12 14:30,UK,420\n", "Play,2026-12-12 19:30,UK,610\n"
ICS = "BEGIN:VCALENDAR\n{}BEGIN:VEVENT\nUID:u\n{}\nEND:VEVENT\nEND:VCALENDAR\n"


@pytest.fixture
def load(user, tmp_path):
    def load(text, *flags):
        (tmp_path / "season").write_text(text)
        return user.ok("events", "import", tmp_path / "season", *flags)

    return load


@pytest.mark.parametrize(
    ("place", "in_id", "code"), [("Berlin, Germany", "DEU", "DE-BE"), ("Adelaide, SA", "SAU", "AUS")]
)
def test_a_place_read_better_keeps_the_id_of_the_first_release(user, load, place, in_id, code):
    load(f'{HEADER}Gala,2026-05-14,"{place}",9\n')
    digest = hashlib.sha256(f"gala 2026-05-14 {in_id}".encode()).hexdigest()[:6]
    assert user.sql("select event_id, location from events") == [(f"gala-2026-05-14-{digest}", code)]


def test_a_show_keeps_its_id_while_another_joins_and_leaves(user, load):
    def ids():
        return dict(user.sql("select attendance, event_id from events"))

    load(HEADER + EVENING)
    alone = ids()
    assert "1 added, 0 updated, 1 unchanged" in load(HEADER + MATINEE + EVENING + MATINEE).err
    both = ids()
    assert both[610] == alone[610]
    load(HEADER + MATINEE, "--replace")
    assert ids() == {420: both[420]}


def test_a_title_that_gains_a_mark_cancels_the_stored_event(user, load):
    load(HEADER + EVENING)
    load(f"{HEADER}CANCELLED: {EVENING}")
    assert user.sql("select name, cancelled from events") == [("CANCELLED: Play", True)]


def test_a_notice_without_a_date_cancels_the_stored_series(user, load):
    flags = ("--default", "location=UK", "--default", "attendance=9")
    load(ICS.format("", "SUMMARY:Choir\nDTSTART:20260504T190000\nRRULE:FREQ=DAILY;COUNT=2"), *flags)
    load(ICS.format("METHOD:CANCEL\n", "SEQUENCE:1"), *flags)
    assert user.sql("select name, cancelled from events") == [("Choir", True)] * 2


def test_a_bad_row_keeps_all_its_stored_days(user, load):
    load(f"id,{HEADER}a,Fair,1-2 June 2026,UK,9\nb,{EVENING}")
    load(f"id,{HEADER}a,Fair,soon,UK,9\nb,{EVENING}", "--replace", "--skip-invalid")
    assert user.sql("select event_id from events") == [("a",), ("a/day-2",), ("b",)]


def test_what_was_published_lists_and_imports_unchanged(user, load):
    load(f"{HEADER}{MATINEE}{EVENING}Talk,2026-06-01,Online,\nFair,1-2 June 2026,Lyon,~90\n")
    assert "0 added, 0 updated, 5 unchanged" in load(user.ok("events", "list", "--format", "csv").out).err


def test_a_dry_run_shows_the_reading_and_stores_nothing(user, load, home):
    assert "2 added" in load(HEADER + MATINEE + EVENING, "--dry-run").err
    assert not home.exists()
    load(f"id,{HEADER}a,{MATINEE}b,{EVENING}")
    before = user.rows("events", "list")
    text = "id,Show,date,location,Guests,Price\na,Play,2026-12-12,UK,~450,9\nc,Quiz,2026-12-13,UK,30,0\n"
    assert load(text, "--dry-run", "--replace", "--format", "csv").out.splitlines()[5:] == [
        "column,Guests,attendance",
        "column,Price,not used",
        'cell,attendance,"""~450"" is taken as 450"',
        'add,c,"Quiz, 2026-12-13, GBR, 30 people"',
        "change,a,attendance from 420 to 450",
        'remove,b,"Play, 2026-12-12, GBR, 610 people"',
    ]
    assert user.rows("events", "list") == before


def test_an_outcome_cannot_come_before_its_event(user, load, tmp_path):
    load(f"id,{HEADER}a,Play,2099-01-01,UK,9\n")
    (tmp_path / "seen.csv").write_text("event_id,infections\na,1\n")
    refused = user.run("outcomes", "import", tmp_path / "seen.csv")
    assert (refused.code, "still to come" in refused.err) == (2, True)
