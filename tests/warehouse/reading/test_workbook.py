import io
from datetime import datetime, time

import pytest
from openpyxl import Workbook

from warehouse.errors import InputError
from warehouse.to_grid import limits

HEADER = ["id", "name", "date", "location", "attendance"]
GALA = [7, "Gala", datetime(2026, 5, 14, 19, 30), "UK", 300]


def workbook(*rows, change=lambda sheet: None):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    change(book.active)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def test_cells_are_read_as_they_are_shown(read):
    def style(sheet):
        sheet["A2"].number_format, sheet["F2"].number_format = "000", "0.0%"

    titles, cells = ["Mask share (%)", "duration", "volume_m3", "outdoor"], [0.125, time(2, 30), 1.125, True]
    [event] = read(workbook(HEADER + titles, GALA + cells, change=style)).require_valid().to_dict("records")
    names = ("event_id", "mask_share", "duration_hours", "volume_m3", "outdoor")
    assert [event[name] for name in names] == ["007", 0.125, 2.5, 1.125, True]


@pytest.mark.parametrize("cell", ["#DIV/0!", "=1+1"])
def test_a_formula_without_a_result_is_not_a_blank(read, cell):
    [problem] = read(workbook([], [*HEADER, "volume_m3"], [*GALA, cell])).problems
    assert problem.startswith("season, row 3, volume_m3") and "spreadsheet error" in problem


def test_a_merged_cell_holds_for_its_rows(read):
    content = workbook(HEADER, GALA, [8, *GALA[1:3], None, 9], change=lambda sheet: sheet.merge_cells("D2:D3"))
    assert read(content).require_valid()["location"].tolist() == ["GBR", "GBR"]


def test_two_tables_need_the_option(read):
    def add_sheet(sheet):
        sheet.parent.copy_worksheet(sheet).title = "Autumn"
        sheet.parent["Autumn"]["B2"] = "Ball"

    content = workbook(HEADER, GALA, change=add_sheet)
    for sheet in (None, "Winter"):
        with pytest.raises(InputError, match="--sheet"):
            read(content, sheet=sheet)
    assert read(content, sheet="autumn").rows["name"].tolist() == ["Ball"]


def test_a_far_stray_cell_is_refused_before_the_sheet_is_loaded(read):
    with pytest.raises(InputError, match="limit"):
        read(workbook(HEADER, GALA, change=lambda sheet: sheet.cell(1_000_000, 16_000, "x")))


def test_a_text_counts_each_time_it_is_shown(read, monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", limits.MEGABYTE)
    with pytest.raises(InputError, match="limit of 1 MB"):
        read(workbook(HEADER, *[["x" * 30_000]] * 40))
