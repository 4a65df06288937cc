import pandas as pd
import pytest

from warehouse.columns import CALENDAR
from warehouse.errors import InputError
from warehouse.places import Places
from warehouse.to_events.read import change_event, read_calendar

HEADER = "name,date,location,attendance"
GALA = "Gala,2026-05-14,GBR,300"


@pytest.mark.parametrize("name", ["excel-german.csv", "excel-us-unicode.txt", "workbook.xlsx"])
def test_the_samples_equal_the_clean_file(calendars, name):
    clean, other = (read_calendar(calendars / file, Places()).require_valid() for file in ("clean.csv", name))
    assert clean["attendance"].tolist() == [5000, 60, 1200, 64000, 1500, 180]
    pd.testing.assert_frame_equal(other, clean)


@pytest.mark.parametrize("content", [f"{HEADER}\n", f"{HEADER}\n{GALA}\n", "[]"])
def test_every_column_comes_typed_and_blanks_stay_missing(read, content):
    rows = read(content).require_valid()
    assert list(rows) == [column.name for column in CALENDAR]
    kinds = rows.dtypes[["event_id", "date", "attendance", "outdoor", "mask"]].astype(str).tolist()
    assert kinds == ["str", "datetime64[s]", "float64", "boolean", "str"]
    assert rows.iloc[:, 5:].isna().all(axis=None)


def test_all_problems_are_listed_and_good_rows_kept(read):
    table = read(f"Season\n\nid,{HEADER},type\na,{GALA},\nb,Ball,2026-02-30,GBR,0,\n\nc,,2026-05-14,GBR,9,concret\n")
    assert [problem.split(":")[0] for problem in table.problems] == [
        "season, row 5, date",
        "season, row 5, attendance",
        "season, row 7, name",
        "season, row 7, type",
    ]
    assert (table.rows["event_id"].tolist(), table.rejected_ids) == (["a"], ["b", "c"])
    with pytest.raises(InputError, match=r"(?s)row 5.*Did you mean concert"):
        table.require_valid()


def test_a_derived_id_ignores_spelling_and_is_known_for_a_bad_row(read):
    [event_id] = read(f"{HEADER}\n{GALA}").rows["event_id"]
    assert event_id == "gala-2026-05-14-5c34ea"  # The start of the SHA-256 of "gala 2026-05-14 GBR".
    assert read(f"{HEADER}\n GALA ,14 May 2026,UK,many").rejected_ids == [event_id]


def test_both_duplicates_are_refused(read):
    table = read(f"{HEADER}\n{GALA}\n{GALA}0\n")
    assert table.rows.empty
    assert "duplicate of row 3" in table.problems[0]


def test_unused_columns_are_named(read):
    table = read(f"{HEADER},mask_shar,Space (ft³),Title,\n{GALA},0.5,90,Ball,note\n")
    assert table.rows[["mask_share", "volume_m3"]].isna().all(axis=None)
    assert table.warnings == [
        'season: column "mask_shar" is not used. Did you mean mask_share?',
        'season: column "Space (ft³)" is not used.',
        'season: column "Title" is not used, because "name" gives the name.',
        "season: column 8 has no title and is not used.",
    ]


@pytest.mark.parametrize(
    ("header", "message"),
    [("name,date,location,atendance", '"atendance" meant to be attendance'), (f"{HEADER},Date", "two columns")],
)
def test_a_faulty_header_refuses_the_file(read, header, message):
    with pytest.raises(InputError, match=message):
        read(f"{header}\n{GALA}\n")


def test_a_venue_beside_a_country_column_takes_the_country(read):
    text = "name,date,Location,Country,attendance\nA,2026-05-14,Town hall,DE,9\nB,2026-05-14,Georgia,US,9\n"
    assert read(text).require_valid()["location"].tolist() == ["DEU", "US-GA"]


def test_defaults_fill_blanks_but_do_not_hide_bad_cells(read):
    text = "name,date,attendance\nA,2026-05-14,\nB,2026-05-14,7\nC,2026-05-14,lots\n"
    table = read(text, default=("attendance=1,200", "Country=France"))
    assert table.rows[["location", "attendance"]].values.tolist() == [["FRA", 1200], ["FRA", 7]]
    assert len(table.problems) == 1


def test_rules_across_columns(read_columns):
    table = read_columns(
        threshold_metric=["event_r", "attendee_risk", "", ""],
        threshold=["", "5", "0.1%", ""],
        mask_share=["", "", "", "0.5"],
    )
    assert [problem.split(":")[0] for problem in table.problems] == [f"season, row {n}, threshold" for n in (2, 3)]
    assert table.rows["threshold"][0] == 0.001
    assert "row 5, mask: mask_share is given without a mask" in table.warnings[0]


def test_a_what_if_changes_a_copy(read):
    event = read(f"{HEADER},volume_m3\n{GALA},900").rows
    changed = change_event(event, ["mask=N95", "volume_m3=", "duration_hours=1.125", "location=Peru"], Places())
    assert changed.loc[0, ["mask", "duration_hours", "location"]].tolist() == ["ffp2", 1.125, "PER"]
    assert changed["volume_m3"].isna().all()
    assert changed.dtypes.equals(event.dtypes)
    assert event["volume_m3"][0] == 900


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("maks=ffp2", "Did you mean mask"),
        ("mask", "column=value"),
        ("attendance=", "every event needs"),
        ("mask_share=80", "0.8 or 80%"),
        ("threshold_metric=event_r", "needs a threshold"),
    ],
)
def test_a_bad_what_if_is_explained(read, change, message):
    with pytest.raises(InputError, match=f"--set.*{message}"):
        change_event(read(f"{HEADER}\n{GALA}").rows, [change], Places())
