"""Reads a user's own measures of infection, and the US CDC's wastewater file as it is published."""

from dataclasses import replace

import numpy as np
import pandas as pd

from warehouse.columns import SIGNAL_KINDS, SIGNALS, Column
from warehouse.errors import InputError
from warehouse.places import UK_NATIONS, Places, country_of, iso_code, name_of, own_code, region_named
from warehouse.spelling import quoted
from warehouse.to_grid.formats import Source, read_grid
from warehouse.to_grid.grid import Grid
from warehouse.to_grid.options import NO_OPTIONS, ReadOptions
from warehouse.to_table.header import Layout
from warehouse.to_table.parsing import parse
from warehouse.to_table.table import Draft, Table

LAYOUT = Layout(SIGNALS)
# With no other column for the place, "Country" is the place and not its parent.
COUNTRIES = Layout(
    [
        replace(column, synonyms={"location": ("country",), "parent": ()}.get(column.name, column.synonyms))
        for column in SIGNALS
    ]
)
_LEVEL = LAYOUT.columns["wastewater_level"]
CDC = Layout(
    (
        Column("location", "text", "The state.", required=True, synonyms=("State/Territory",)),
        Column("date", "date", "The week's last day.", required=True, synonyms=("Week_Ending_Date",)),
        replace(_LEVEL, synonyms=("State/Territory_WVAL",)),
        replace(_LEVEL, name="national_wval", synonyms=()),
        Column("data_collection_period", "text", "Each week is repeated under shorter periods."),
        Column("wval_category", "text", "The level in words, or that there is no data."),
    )
)
NEEDS_POPULATION = "cases for part of a country need its population. Add it, or give --default population=N."


def read_signals(source: Source, places: Places, options: ReadOptions = NO_OPTIONS, label: str | None = None) -> Table:
    """One row for each place, day and kind that has a value. A blank gives no row."""
    mapped = LAYOUT.with_mapping(options.column)
    grid = read_grid(source, lambda rows: max(mapped.recognise(rows), CDC.recognise(rows)), options, label)
    layout = max((LAYOUT, COUNTRIES, CDC), key=lambda layout: _fit(layout, grid, options))
    draft = parse(grid, layout, places, options)
    if not draft.given & set(SIGNAL_KINDS):
        raise InputError(
            "\n".join([*draft.warnings, f"{grid.label} has no measure. Add a column {' or '.join(SIGNAL_KINDS)}."])
        )
    if layout is CDC:
        _from_cdc(draft)
    _name_places(draft, places)
    _check_values(draft)
    table = draft.finish()
    long = table.rows.melt(
        ["location", "name", "parent", "population", "date"], list(SIGNAL_KINDS), "kind", "value"
    ).dropna(subset="value")
    long = long.astype({"kind": "str"}).drop_duplicates(["location", "kind", "date"])
    return replace(table, rows=long.sort_values(["location", "kind", "date"], ignore_index=True))


def _fit(layout: Layout, grid: Grid, options: ReadOptions) -> tuple[bool, int]:
    """Whether a layout finds the place, and how many columns it finds."""
    if layout is not CDC:
        layout = layout.with_mapping(options.column)
    titles = [*grid.rows[layout.header_index(grid.rows)], *(text.partition("=")[0] for text in options.default)]
    names = {column.name for title in titles if (column := layout.column(title))}
    return "location" in names, len(names)


def _from_cdc(draft: Draft) -> None:
    """Leaves the rows of `All Results` in the layout of a user's file, with the nation as one more place."""
    rows = draft.rows
    rows = rows[rows["data_collection_period"].fillna("All Results").str.casefold() == "all results"]
    if rows.empty:
        raise InputError(f'{draft.label} has no "All Results" rows. Download the whole file.')
    draft.faults = {index: faults for index, faults in draft.faults.items() if index in rows.index}
    draft.warnings = [warning for warning in draft.warnings if "is not used" not in warning]
    no_data = rows["wval_category"].str.contains("no data", case=False)
    states = rows.assign(
        location=rows["location"].map(lambda name: region_named(name, "USA") or name, na_action="ignore"),
        wastewater_level=rows["wastewater_level"].mask(no_data),
    )
    weeks = rows.dropna(subset=["date", "national_wval"]).drop_duplicates("date")
    nation = weeks.assign(location="USA", wastewater_level=weeks["national_wval"])
    nation.index = -nation.index  # Apart from the state that shares its row.
    row_name = draft.row_name
    draft.row_name = lambda index: row_name(abs(index))
    draft.rows = pd.concat([states, nation]).reindex(columns=list(LAYOUT.columns)).astype({"parent": "str"})


def _name_places(draft: Draft, places: Places) -> None:
    """Puts codes for the locations as written. A parent or a population on one row holds for the place.

    So does one that is stored.
    """
    rows = draft.rows
    written = rows["location"].dropna()
    spellings = written.map({text: own_code(text) for text in written.unique()})
    parents = rows["parent"].fillna(rows["parent"].groupby(spellings).transform("first")).fillna("")
    indexes = rows.index.tolist()
    positions: dict[tuple[str, str], list[int]] = {}
    for position, (text, parent) in enumerate(zip(rows["location"].tolist(), parents.tolist(), strict=True)):
        if isinstance(text, str) and "parent" not in draft.faults.get(indexes[position], {}):
            positions.setdefault((text, parent), []).append(position)
    named = np.full((len(rows), 3), None)
    for (text, parent), found in positions.items():
        try:
            named[found] = _place(text, parent, places)
        except InputError as error:
            for index in rows.index[found]:
                draft.fault(index, "location", str(error))
    cautions = places.cautions(text for text, parent in positions if not parent and places.named(text))
    draft.warnings += [f"{draft.label}: {caution}" for caution in cautions]
    nations = (named[:, 0] == "GBR") & rows["location"].str.lower().isin(UK_NATIONS)
    step = "Give the parent GBR to keep it as a place of its own."
    draft.warn(rows.index[nations], "location", f"this is taken to stand for the whole United Kingdom. {step}")
    draft.refuse(nations & rows["cases"].notna() & draft.blank("population"), "population", NEEDS_POPULATION)
    rows[["location", "name", "parent"]] = pd.DataFrame(named, index=rows.index, dtype="str")
    by_place = rows.groupby("location")
    draft.refuse(
        by_place["parent"].transform("nunique") > 1,
        "parent",
        "this place has another parent in another row. Give places in different countries different names.",
    )
    rows["name"] = by_place["name"].transform("first")
    rows["population"] = rows["population"].fillna(by_place["population"].transform("last"))
    rows["population"] = rows["population"].fillna(rows["location"].map(dict(places.populations)).astype(float))


def _place(text: str, parent: str, places: Places) -> tuple[str, str, str | None]:
    """The code, name and parent of a location. `parent` is a code, or empty."""
    country = country_of(parent) if parent else None
    if parent and not country:
        raise InputError(f"the parent of {quoted(text)} is not a country. Give the country that it lies in.")
    code = (region_named(text, country) or iso_code(text)) if country else places.named(text)
    if code and (within := country_of(code)):
        # An export from R writes a country's missing parent as NA, which is also Namibia.
        if country not in (None, within) and (country, code) != ("NAM", within):
            raise InputError(
                f"{quoted(text)} means {name_of(code)}, which is not in {name_of(parent)}. "
                "Give the place a longer name, or correct its parent."
            )
        return code, name_of(code), None if code == within else within
    if code and code in places.parents and not country:
        return code, text, places.parents[code]
    if not country or not own_code(text):
        hint = places.suggestion(text) if not code else ""
        raise InputError(
            f"{quoted(text)} is not a country or an ISO region. {hint + ' ' if hint.endswith('?') else ''}"
            "For a place of your own, give its country in a column parent or with --default parent=COUNTRY."
        )
    return own_code(text), text, country


def _check_values(draft: Draft) -> None:
    rows = draft.rows
    draft.refuse(
        rows["cases"].notna() & rows["parent"].notna() & draft.blank("population"), "population", NEEDS_POPULATION
    )
    draft.refuse(rows["cases"] > rows["population"], "cases", "this is more than the population. Correct one.")
    draft.warn(rows.index[rows["prevalence"] > 0.2], "prevalence", "this is over 20%. Write half a percent as 0.5%.")
    draft.warn(
        rows.index[rows["date"] > pd.Timestamp.now()], "date", "this is in the future, and is unused until then."
    )
    for kind in SIGNAL_KINDS:
        draft.refuse(
            (rows.groupby(["location", "date"])[kind].transform("nunique") > 1) & rows[kind].notna(),
            kind,
            "another row has a different value for this place and date. Keep one.",
        )
    if len(rows) and rows[list(SIGNAL_KINDS)].isna().all(axis=None) and not draft.faults:
        draft.warnings.append(f"{draft.label}: every measure is blank, so there is nothing to store.")
