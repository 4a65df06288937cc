import pytest
from openpyxl import load_workbook

from warehouse.errors import InputError
from warehouse.places import Places
from warehouse.template import write_template
from warehouse.to_events.read import read_calendar


@pytest.mark.parametrize("name", ["season.xlsx", "season.csv"])
def test_the_template_imports_as_it_is(tmp_path, name):
    write_template(tmp_path / name)
    table = read_calendar(tmp_path / name, Places())
    assert (table.require_valid()["attendance"].tolist(), table.warnings) == ([800, 250], [])


def test_the_workbook_offers_the_allowed_values(tmp_path):
    write_template(tmp_path / "season.xlsx")
    book = load_workbook(tmp_path / "season.xlsx")
    [title] = [cell for cell in book["Events"][1] if cell.value == "mask"]
    [rule] = [rule for rule in book["Events"].data_validations.dataValidation if f"{title.column_letter}2" in rule]
    sheet, cells = rule.formula1.split("!")
    assert [cell.value for (cell,) in book[sheet][cells]] == ["none", "cloth", "surgical", "ffp2"]


@pytest.mark.parametrize(("name", "message"), [("mine.csv", "exists"), ("a.pdf", "neither"), ("no/a.csv", "cannot")])
def test_a_bad_path_is_refused_and_nothing_is_overwritten(tmp_path, name, message):
    (tmp_path / "mine.csv").write_text("my season")
    with pytest.raises(InputError, match=message):
        write_template(tmp_path / name)
    assert (tmp_path / "mine.csv").read_text() == "my season"
