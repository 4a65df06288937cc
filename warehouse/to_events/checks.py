"""The rules that span an event's columns."""

from risk.thresholds import PROBABILITIES
from warehouse.spelling import quoted
from warehouse.to_table.parsing import column_flag
from warehouse.to_table.sheet import Sheet
from warehouse.to_table.table import Draft

# Assumptions: less than this for each person is a crush, and so more likely a column that means something else.
LEAST_SPACE = {"floor_area_m2": (1 / 8, "m²"), "volume_m3": (1 / 4, "m³")}


def check_events(draft: Draft) -> None:
    rows = draft.rows
    draft.refuse(
        rows["threshold_metric"].notna() & draft.blank("threshold"),
        "threshold",
        "a threshold_metric needs a threshold. Give one, or clear the metric.",
    )
    draft.refuse(
        rows["threshold_metric"].isin(PROBABILITIES) & (rows["threshold"] > 1),
        "threshold",
        "this metric is a probability and can never exceed 1. Write 5% as 0.05 or 5%.",
    )
    draft.warn(
        rows.index[(rows["mask_share"] > 0) & draft.blank("mask")],
        "mask",
        "mask_share is given without a mask, so cloth masks are assumed. Name the mask.",
    )


def check_space(sheet: Sheet) -> None:
    """A crowd that cannot fit is a warning under the column's own name, and a bad row under a looser title."""
    draft = sheet.draft
    for name, (least, unit) in LEAST_SPACE.items():
        column, crushed = sheet.chosen.get(name), draft.rows[draft.rows[name] < least * draft.rows["attendance"]]
        if column is None or column.is_stated:
            draft.warn(crushed.index, name, "the crowd cannot fit in this space. Check the value and its unit.")
            continue
        read_as = f"column {quoted(column.title)} is read as {name}"
        step = f"Correct it, or give {column_flag(column.title, '')} to set the column aside."
        for row, people, space in zip(crushed.index, crushed["attendance"], crushed[name], strict=True):
            draft.fault(row, name, f"{read_as}, but {people:,.0f} people cannot fit in {space:g} {unit}. {step}")
