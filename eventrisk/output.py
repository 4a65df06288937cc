"""Prints data to stdout as a table, CSV or JSON, and everything else to stderr."""

import json
import math
import shutil
import sys
import textwrap
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Literal

from rich.cells import cell_len

from reports.words import counted, number, one_line
from warehouse.export import write_csv

if TYPE_CHECKING:
    import pandas as pd

Format = Literal["table", "csv", "json"]

BRIEF = (
    *("event_id", "name", "date", "location", "status", "threshold_metric", "value", "threshold"),
    *("expected_infections", "evidence"),
)
MOST_NOTES = 8
USUAL_WIDTH, NARROWEST, WIDEST_ITEM = 110, 70, 50


def tell(text: str) -> None:
    print("\n".join(map(one_line, text.split("\n"))), file=sys.stderr, flush=True)


def tell_wrapped(paragraphs: Iterable[str]) -> None:
    for paragraph in paragraphs:
        tell(f"\n{textwrap.fill(paragraph, _width(), break_long_words=False, break_on_hyphens=False)}")


def show(columns: Sequence[str], rows: Iterable[Sequence[object]], form: Format) -> None:
    if form == "csv":
        write_csv(columns, rows, sys.stdout)
    elif form == "json":
        records = (dict(zip(columns, map(_json_value, row), strict=True)) for row in rows)
        print("[" + ",\n ".join(json.dumps(record, default=str, ensure_ascii=False) for record in records) + "]")
    else:
        sys.stdout.writelines(_table_lines(columns, list(rows)))
    sys.stdout.flush()


def show_frame(frame: "pd.DataFrame", form: Format) -> None:
    columns = [values.dt.date if values.dtype.kind == "M" else values for _, values in frame.items()]
    cells = [values.astype(object).where(values.notna(), None).tolist() for values in columns]
    show(list(frame.columns), zip(*cells, strict=True), form)


def show_scores(scores: "pd.DataFrame", form: Format, most: int | None = None) -> None:
    """A table has the main columns, and then says why any evidence is weak. Past `most`, it has the most pressing."""
    from risk.advice import ranked

    if form != "table":
        show_frame(scores, form)
    elif len(scores):
        mixed = (scores["threshold_metric"] != "attendee_risk").any()
        columns = [name for name in BRIEF if mixed or name != "threshold_metric"]
        if most and len(scores) > most:
            show_frame(ranked(scores)[columns][:most], form)
            tell(f'And {len(scores) - most:,} less pressing: eventrisk sql "from latest_scores"')
        else:
            show_frame(scores[columns], form)
    tell_notes(scores)


def tell_notes(table: "pd.DataFrame") -> None:
    notes = table[table["note"] != ""].groupby("note", sort=False)["location"].unique()
    for note, codes in notes[:MOST_NOTES].items():
        tell(f"{', '.join(codes) if len(codes) <= MOST_NOTES else counted(len(codes), 'place')}: {note}")
    if len(notes) > MOST_NOTES:
        tell(f"And {len(notes) - MOST_NOTES} more like these, in the note column.")


def show_sections(frame: "pd.DataFrame", form: Format) -> None:
    """Rows of `section`, `item` and `words`, as headed lists."""
    if form != "table":
        show_frame(frame, form)
        return
    width = _width()
    for section, rows in frame.groupby("section", sort=False):
        print(f"\n{one_line(str(section))}")
        indent = min(rows["item"].str.len().max(), WIDEST_ITEM) + 4
        for row in rows.to_dict("records"):
            item, text = f"  {one_line(row['item'])}  ", one_line(row["words"])
            if len(item) > indent:
                print(textwrap.fill(item, width, subsequent_indent="  "))
            start = " " * indent if len(item) > indent else item.ljust(indent)
            print(textwrap.fill(text, width, initial_indent=start, subsequent_indent=" " * indent))
            if row.get("changes") and isinstance(row["changes"], str) and not _is_brief(row):
                print(f"    --set {row['changes'].replace(' ', ' --set ')}")


def _width() -> int:
    return max(shutil.get_terminal_size((USUAL_WIDTH, 0)).columns, NARROWEST)


def _is_brief(row: Mapping[Hashable, Any]) -> bool:
    """Whether its words already say the one thing to set."""
    return row["section"] == "One measure at a time" or str(row["changes"]).startswith("date=")


def _table_lines(columns: Sequence[str], rows: Sequence[Sequence[object]]) -> Iterator[str]:
    texts = [list(map(one_line, columns)), *([_cell(value) for value in row] for row in rows)]
    widths = [max(map(cell_len, column)) for column in zip(*texts, strict=True)]
    numeric = [any(type(row[at]) in (int, float, Decimal) for row in rows) for at in range(len(columns))]
    texts.insert(1, ["-" * width for width in widths])
    for line in texts:
        gaps = (" " * (width - cell_len(text)) for text, width in zip(line, widths, strict=True))
        cells = (gap + text if right else text + gap for gap, text, right in zip(gaps, line, numeric, strict=True))
        yield "  ".join(cells).rstrip() + "\n"


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 100 else number(value, 3)
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S}"
    return "" if value is None else one_line(str(value))


def _json_value(value: Any) -> object:
    if isinstance(value, Decimal):
        return float(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value
