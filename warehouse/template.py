"""Writes a starter calendar that imports as it is."""

import io
from datetime import date, timedelta
from pathlib import Path

from warehouse.columns import CALENDAR, Column
from warehouse.errors import InputError
from warehouse.export import write_csv

ROWS_WITH_CHECKS = 5_000
TITLES = [column.name for column in CALENDAR]


def template_csv() -> str:
    out = io.StringIO()
    write_csv(TITLES, _examples(), out)
    return out.getvalue()


def write_template(path: Path) -> None:
    """Never overwrites, because the file may by now be someone's calendar."""
    if path.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError(f"{path.name} is neither .xlsx nor .csv. Give a name with one of those endings.")
    content = _workbook() if path.suffix.lower() == ".xlsx" else template_csv().encode()
    try:
        with path.open("xb") as file:
            file.write(content)
    except FileExistsError:
        raise InputError(f"{path} exists already. Give another name, or delete it first.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Check the path.") from None


def allowed_values(column: Column) -> str:
    bounds = " to ".join(f"{bound:,.2f}".rstrip("0").rstrip(".") for bound in (column.low, column.high))
    return {
        "text": "text",
        "date": "a date",
        "integer": f"whole number, {bounds}",
        "number": bounds,
        "share": "0 to 1, or 80%",
        "boolean": "yes, no",
        "choice": ", ".join(column.choices),
        "place": "a place",
        "origins": "places with weights",
    }[column.kind]


def _examples() -> list[list[object]]:
    """One event with the least that is needed and a type, and one with measures."""
    soon = date.today() + timedelta(days=14)
    events: list[dict[str, object]] = [
        {"event_id": "example-1", "name": "Example concert", "date": soon, "location": "United Kingdom"}
        | {"attendance": 800, "type": "concert"},
        {"event_id": "example-2", "name": "Example conference", "date": soon + timedelta(days=7)}
        | {"location": "DEU", "attendance": 250, "type": "conference", "duration_hours": 7.5}
        | {"volume_m3": 2400, "mask": "ffp2", "mask_share": 0.8, "test": "antigen", "symptom_check": "yes"},
    ]
    return [[event.get(title) for title in TITLES] for event in events]


def _workbook() -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.datavalidation import DataValidation

    book = Workbook()
    book.remove(book.worksheets[0])
    events, guide = book.create_sheet("Events"), book.create_sheet("Allowed values")
    lists = book.create_sheet("Lists")  # Excel allows only 255 characters in a list written into the rule.
    lists.sheet_state = "hidden"
    for row in (TITLES, *_examples()):
        events.append(row)
    guide.append(("Column", "Required", "Allowed values", "Meaning"))
    for number, column in enumerate(CALENDAR, 1):
        letter, about = get_column_letter(number), column.about.replace("`", "")
        guide.append((column.name, "yes" if column.required else None, allowed_values(column), about))
        rule = DataValidation(allow_blank=True, showInputMessage=True, prompt=about, showErrorMessage=True)
        if choices := ("yes", "no") if column.kind == "boolean" else column.choices:
            for line, choice in enumerate(choices, 1):
                lists.cell(line, number, choice)
            rule.type, rule.formula1 = "list", f"Lists!${letter}$1:${letter}${len(choices)}"
        elif column.kind in ("integer", "number", "share"):
            rule.type = "whole" if column.kind == "integer" else "decimal"
            rule.formula1, rule.formula2 = str(column.low), str(column.high)
        rule.error = f"Allowed: {allowed_values(column)}"[:255]
        rule.add(f"{letter}2:{letter}{ROWS_WITH_CHECKS}")
        events.add_data_validation(rule)
        events.column_dimensions[letter].width = 26 if column.name == "name" else max(len(column.name) + 3, 16)
        if code := {"text": "@", "date": "yyyy-mm-dd"}.get(column.kind):  # Text keeps an id's leading zeros.
            events.column_dimensions[letter].number_format = code
            for cell in events[letter][1:]:
                cell.number_format = code
        if column.required:
            events.cell(1, number).fill = PatternFill("solid", start_color="FFE699")
    for letter, width in zip("ABCD", (28, 10, 60, 80), strict=True):
        guide.column_dimensions[letter].width = width
    for sheet in (events, guide):
        sheet.freeze_panes = "A2"
        for cell in sheet[1]:
            cell.font = Font(bold=True)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()
