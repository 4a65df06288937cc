import pandas as pd
import pytest

from warehouse.errors import InputError


def test_dates_as_people_and_programs_write_them(read_columns):
    cells = [
        "2026-05-14",
        "2026/5/14",
        "20260514",
        "14.05.2026",
        "5/14/26",
        "14-May-26",
        "May 14th, 2026",
        "Thu, 14 May 2026",
        "Thursday the 14th of May 2026 at 7pm",
        "14. Mai 2026 19.30 Uhr",
        "jeudi 14 mai 2026 19h30",
        "14 de mayo de 2026",
        "2026-05-14T23:30:00-05:00",
        "2026-05-14T00:00:00.000Z",
        "5/14/2026 7:30:00 PM",
        "14/05/2026 19:30-22:00",
        "2026年5月14日",
        "46156",
        "46156.8125",
        "1778716800000",
        "20260514T193000Z",
        "Thu May 14 19:30:00 UTC 2026",
    ]
    assert set(read_columns(date=cells).require_valid()["date"]) == {pd.Timestamp(2026, 5, 14)}


def test_what_is_not_one_whole_day_is_refused(read_columns):
    cells = ["May 2026", "14 May", "2026", "May 21-23", "31/04/2026", "26-05-14", "19:30", "0226-05-14", "TBC"]
    assert read_columns(date=cells).rows.empty


@pytest.mark.parametrize(
    ("cells", "order", "month"),
    [
        (["05/06/2026", "13/06/2026"], None, 6),
        (["05/06/2026", "06/13/2026"], None, 5),
        (["05/06/2026"], "mdy", 5),
        (["05/05/2026"], None, 5),
        (["05.06.2026"], None, 6),
    ],
)
def test_the_whole_file_or_the_option_settles_the_order(read_columns, cells, order, month):
    assert read_columns({"date_order": order}, date=cells).require_valid()["date"][0].month == month


@pytest.mark.parametrize("others", [[], ["2026-06-13"], ["13/06/2026", "06/13/2026"]])
def test_ambiguous_dates_refuse_the_file(read_columns, others):
    with pytest.raises(InputError, match=r"5 June 2026 or 6 May 2026.*--date-order"):
        read_columns(date=["05/06/2026", *others])


def test_a_cell_against_an_option_is_refused(read_columns):
    table = read_columns({"date_order": "dmy", "decimal": "comma"}, date=["5/14/2026"], duration_hours=["2.5"])
    assert "--date-order" in table.problems[0]
    assert "--decimal" in table.problems[1]


@pytest.mark.parametrize(
    ("column", "cells", "value"),
    [
        ("volume_m3", ["1,234.5", "1.234,5", "1 234,5", "1\u202f234,5", "1’234.5", "1.2345E+03", "1234.5 m³"], 1234.5),
        ("attendance", ["1,200,000", "1.200.000", "12,00,000", "1200000.0", "１２０００００"], 1_200_000),
        ("attendance", ["5.000", "5,000"], 5000),
        ("attendance", ["1.200E+03"], 1200),
        ("duration_hours", ["2:30", "02:30:00", "2h30", "2h 30m", "150 min", "2.5 h", "2.500"], 2.5),
        ("mask_share", ["0.8", ",8", "80%", "80 %", "0.800"], 0.8),
        ("humidity_percent", ["45", "45%", "0.45"], 45),
        ("temperature_c", ["-5", "−5 °C"], -5),
        ("outdoor", ["Yes", "y", "TRUE", "1", "x", "WAHR", "Outdoor"], True),
        ("outdoor", ["No", "false", "0", "nein", "indoor"], False),
        ("type", ["Indoor sport", "INDOOR-SPORT"], "indoor_sport"),
        ("mask", ["None", "no"], "none"),
        ("portfolio", [" NA\xa0", "NA"], "NA"),
        ("origins", ["UK:70;France:30", "gb 70%, fr 30%", "GBR=40 | FRA=30 | England=30"], "GBR:70; FRA:30"),
        ("origins", ["GBR, FRA", "UK; France"], "GBR:1; FRA:1"),
        ("origins", ["Korea, Republic of: 0,5; NA: 0,5"], "KOR:0.5; NAM:0.5"),
    ],
)
def test_spellings_of_one_value(read_columns, column, cells, value):
    assert read_columns(**{column: cells}).require_valid()[column].tolist() == [value] * len(cells)


@pytest.mark.parametrize(
    ("column", "cells"),
    [
        ("attendance", ["2.5", "-3", "200-100", "50%", "1,2,3", "inf", "1e999", "9" * 400, "n/a"]),
        ("volume_m3", ["900 ft3", "#REF!", "12 34"]),
        ("temperature_c", ["50 °F"]),
        ("mask_share", ["80", "120%"]),
        ("outdoor", ["maybe"]),
        ("name", ["\x1b[31m", "x" * 10_001]),
        ("origins", ["GBR:0", "GBR:-1", "GBR:70; FRA", "Atlantis:1", "GBR:1,200; FRA:300", "GBR:70%", ";"]),
    ],
)
def test_bad_values_are_refused(read_columns, column, cells):
    table = read_columns(**{column: cells})
    assert [problem.split(":")[0].split(", ")[-1] for problem in table.problems] == [column] * len(cells)


@pytest.mark.parametrize(
    ("others", "volume"),
    [
        ({"duration_hours": ["2,5"]}, 2500),
        ({"duration_hours": ["2.5"]}, 2.5),
        ({"attendance": ["1.200"]}, 2500),
        ({"options": {"decimal": "point"}}, 2.5),
    ],
)
def test_the_whole_file_or_the_option_settles_the_decimal_mark(read_columns, others, volume):
    assert read_columns(volume_m3=["2.500"], **others).require_valid()["volume_m3"][0] == volume


def test_an_ambiguous_number_names_the_option(read_columns):
    [problem] = read_columns(volume_m3=["2.500"]).problems
    assert problem.startswith('season, row 2, volume_m3: "2.500" could be 2500 or 2.5.')
    assert "--decimal" in problem


def test_a_crowd_of_thousands_never_shrinks_to_five(read_columns):
    assert "could be 5000 or 5" in read_columns(attendance=["5.000"], duration_hours=["2.5"]).problems[0]


def test_a_percent_sign_in_the_title_holds_for_the_column(read_columns):
    assert read_columns(**{"Vaccinated (%)": ["80", "1", "50%"]}).rows["vaccinated_share"].tolist() == [0.8, 0.01, 0.5]
    assert "read as 0.8%" in read_columns(**{"Vaccinated (%)": ["0.8"]}).warnings[0]


def test_minutes_in_the_title_become_hours(read_columns):
    table = read_columns(**{"Duration (min)": ["90", "2 h", "0:45"]})
    assert table.require_valid()["duration_hours"].tolist() == [1.5, 2, 0.75]


def test_words_for_no_value_are_blank_and_never_zero(read_columns):
    assert read_columns(uv_index=["n/a", "-", "NULL", "NA", " "]).require_valid()["uv_index"].isna().all()
