"""Reads a calendar of events, and changes one event for a what-if."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from warehouse.columns import CALENDAR
from warehouse.errors import InputError
from warehouse.places import Places
from warehouse.spelling import quoted, without_entities
from warehouse.to_events import held, when, where
from warehouse.to_events.checks import check_events, check_space
from warehouse.to_events.columns import pick_columns
from warehouse.to_events.id_places import id_places
from warehouse.to_events.identity import identify
from warehouse.to_events.titles import IN_DEFAULTS, IN_FILES, STORED
from warehouse.to_events.wording import reword
from warehouse.to_events.zones import zone_names
from warehouse.to_grid.formats import Source, read_grid
from warehouse.to_grid.grid import Notice
from warehouse.to_grid.options import NO_OPTIONS, ReadOptions
from warehouse.to_table.cells import Value, read_assignments
from warehouse.to_table.parsing import defaults_of, or_default, type_columns, typed
from warehouse.to_table.sheet import Sheet, sheet_of
from warehouse.to_table.table import Draft, Table


@dataclass(frozen=True)
class Calendar(Table):
    """`marks` has what each row's id was made from. `notices` cancel events that the file itself may not hold."""

    marks: pd.DataFrame = field(default_factory=pd.DataFrame)
    notices: Sequence[Notice] = ()


def read_calendar(
    source: Source, places: Places, options: ReadOptions = NO_OPTIONS, label: str | None = None
) -> Calendar:
    layout, defaults = IN_FILES.with_mapping(options.column), defaults_of(options, IN_DEFAULTS, places)
    place, zone = _text(defaults, "location"), _default_zone(defaults)
    grid = read_grid(source, layout.recognise, options, label)
    sheet = sheet_of(grid, layout)

    pick_columns(sheet, defaults, places)
    not_held = held.reasons_not_held(sheet, places)
    reword(sheet, defaults)
    when.split_ranges(sheet)
    sheet.report_columns()
    draft = _typed(sheet, defaults, not_held, places, options)

    addresses = where.addresses_of(sheet, places)
    by_default = where.locate(sheet, addresses, places, place, grid.is_calendar_export, _positions_off(draft))
    spans = when.spans_of(sheet, addresses, by_default, places, zone)
    check_events(draft)
    check_space(sheet)

    in_ids = pd.Series(id_places(sheet, places, place, grid.is_calendar_export), draft.rows.index, dtype="str")
    in_ids = in_ids.fillna(draft.rows["location"]).mask(lambda found: found.isna() & draft.blank("location"), "")
    spans = spans.assign(id_place=in_ids, spot=where.spots(sheet, addresses))
    draft.rows, facts = when.on_each_day(draft.rows[list(STORED.columns)], spans, grid.label)
    draft.rows = draft.rows.fillna({"duration_hours": defaults.get("duration_hours", float("nan"))})
    marks = identify(draft, facts)
    if grid.is_calendar_export:  # Only now, since ids are derived from names as they are written.
        draft.rows["name"] = draft.rows["name"].map(without_entities, na_action="ignore").astype("str")

    draft.given |= {name for name in ("location", "duration_hours", "cancelled") if draft.rows[name].notna().any()}
    valid_marks = marks[~marks.index.isin(list(draft.faults))].reset_index(drop=True)
    return Calendar(**vars(draft.finish()), marks=valid_marks, notices=grid.notices)


def change_event(event: pd.DataFrame, changes: Sequence[str], places: Places) -> pd.DataFrame:
    """A copy of a one-row calendar with `column=value` changes. An empty value blanks the column."""
    changed = event.copy()
    for name, value in read_assignments(changes, "--set", STORED, places, NO_OPTIONS).items():
        if value is None and (STORED.columns[name].required or name == "event_id"):
            raise InputError(f"--set {name}: every event needs this. Give a value.")
        changed[name] = typed([value] * len(changed), STORED.columns[name])
    for name in ("location", "attendance"):
        if changed[name].isna().any():
            raise InputError(f"The event is cancelled or online, and has no {name}. Give --set {name}=VALUE.")
    draft = Draft("--set", changed.reset_index(drop=True), lambda index: "")
    check_events(draft)
    draft.finish().require_valid()
    return changed


def _typed(
    sheet: Sheet, defaults: Mapping[str, Value], not_held: dict[int, str], places: Places, options: ReadOptions
) -> Draft:
    """The stored columns and `end_date`. A default duration waits, since the row's own times come first."""
    columns = [IN_FILES.columns[name] for name in (*(column.name for column in CALENDAR), "end_date")]
    draft = type_columns(sheet, columns, {**defaults, "duration_hours": None}, places, options)
    draft.given = frozenset({*sheet.chosen, *defaults})
    draft.rows.loc[draft.rows.index[list(not_held)], "cancelled"] = True
    held.name_those_not_held(sheet, dict.fromkeys(_positions_off(draft), "cancelled") | not_held)
    is_held = ~draft.rows["cancelled"].fillna(False)
    needed = f"a value is needed. Fill it in{or_default(['attendance'])}."
    draft.refuse(draft.blank("attendance") & is_held, "attendance", needed)
    return draft


def _positions_off(draft: Draft) -> set[int]:
    return set(draft.rows["cancelled"].fillna(False).to_numpy(bool).nonzero()[0].tolist())


def _text(defaults: Mapping[str, Value], name: str) -> str | None:
    return str(defaults[name]) if name in defaults else None


def _default_zone(defaults: Mapping[str, Value]) -> str:
    zone = _text(defaults, "time_zone") or ""
    if zone and zone not in zone_names():
        raise InputError(f"--default time_zone: {quoted(zone)} is not known. Give a name such as America/Denver.")
    return zone
