import pytest

from warehouse.errors import InputError
from warehouse.places import Places
from warehouse.to_grid.options import ReadOptions
from warehouse.to_table.signals import read_signals

HEADER = "location,date,cases,prevalence,population,parent\n"


@pytest.fixture
def signals(saved):
    return lambda text, *default: read_signals(saved(text), Places(), ReadOptions(default=default), "mine")


def listed(table, *columns):
    return table.require_valid()[list(columns)].astype(object).fillna("").values.tolist()


def test_each_value_is_a_row_and_a_blank_is_none(signals):
    table = signals(f"{HEADER}São Paulo,2026-04-05,0,1.2%,1000,Brazil\nSAO PAULO,2026-04-12,7,,,\nFR,2026-04-05,9,,,\n")
    assert listed(table, "location", "name", "parent", "population", "kind", "value") == [
        ["FRA", "France", "", "", "cases", 9],
        ["sao-paulo", "São Paulo", "BRA", 1000, "cases", 0],
        ["sao-paulo", "São Paulo", "BRA", 1000, "cases", 7],
        ["sao-paulo", "São Paulo", "BRA", 1000, "prevalence", 0.012],
    ]


@pytest.mark.parametrize(
    ("location", "parent", "expected"),
    [
        ("Georgia", "USA", ["US-GA", "USA"]),
        ("MA", "USA", ["US-MA", "USA"]),
        ("DE-BY", "", ["DE-BY", "DEU"]),
        ("Scotland", "UK", ["GB-SCT", "GBR"]),
        ("England", "", ["GBR", ""]),
        ("France", "NA", ["FRA", ""]),
    ],
)
def test_the_parent_settles_what_a_name_means(signals, location, parent, expected):
    assert listed(signals(f"{HEADER}{location},2026-04-05,,0.01,,{parent}"), "location", "parent") == [expected]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Germny,2026-04-05,,0.01,,", "Did you mean Germany.*parent"),
        ("Leeds,2026-04-05,5,,,GBR", "need its population"),
        ("Scotland,2026-04-05,5,,,", "need its population"),
        ("Peru,2026-04-05,,0.01,,USA", "not in United States"),
        ("FRA,2026-04-05,-5,,,", "not from 0"),
        ("FRA,2026-04-05,5,,,\nFrance,2026-04-05,6,,,", "different value"),
        ("Perth,2026-04-05,,0.01,,GBR\nPerth,2026-04-12,,0.01,,AUS", "another parent"),
    ],
)
def test_bad_rows_are_refused(signals, rows, message):
    with pytest.raises(InputError, match=f"mine, row 2.*{message}"):
        signals(HEADER + rows).require_valid()


def test_a_misspelt_parent_is_the_only_problem_named(signals):
    [problem] = signals(f"{HEADER}Bern,2026-04-05,,0.01,,Switzerlnd").problems
    assert "parent" in problem and "Did you mean Switzerland" in problem


def test_country_is_the_place_unless_there_is_another(signals):
    text = "Country,date,prevalence\nItaly,2026-04-05,0.01\n"
    assert listed(signals(text), "location") == [["ITA"]]
    assert listed(signals(text, "location=Turin"), "location", "parent") == [["turin", "ITA"]]


def test_a_file_needs_a_measure_but_no_rows(signals):
    assert signals(HEADER).require_valid().empty
    with pytest.raises(InputError, match=r"(?s)Did you mean prevalence.*has no measure"):
        signals("location,date,prevalance\nFRA,2026-04-05,0.01\n")


def test_cdc_rows_without_data_or_from_other_periods_are_dropped(signals):
    text = """
State/Territory,Week_Ending_Date,Data_Collection_Period,State/Territory_WVAL,National_WVAL,WVAL_Category
        Georgia,2026-04-18,All Results,2.5,1.5,Low
        Georgia,2026-04-18,45 Days,9,9,High
        Guam,2026-04-18,All Results,3,1.5,Low
        Ohio,2026-04-18,All Results,NA,1.5,Low
        Utah,2026-04-18,All Results,0,1.5,Limited/No Data"""
    assert listed(signals(text), "location", "parent", "value") == [
        ["GUM", "", 3],
        ["US-GA", "USA", 2.5],
        ["USA", "", 1.5],
    ]


def test_cdc_file_as_published(data):
    table = read_signals(data / "cdc-wastewater-2026-04.csv.gz", Places())
    values = table.require_valid().set_index(["location", "date"])["value"]
    assert values["US-MD", "2022-06-04"] == pytest.approx(4.73741)
    assert values["USA", "2022-06-04"] == pytest.approx(7.90270)
    assert (table.rows["location"].nunique(), table.warnings) == (53, [])
