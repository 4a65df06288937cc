"""Compares scores with an earlier run's, and says what moved each."""

import json
from collections.abc import Mapping
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd

from warehouse.database import Connection

BEFORE = (
    *("status", "value", "threshold_metric", "threshold", "infections_per_million", "immune_share", "evidence"),
    "inputs",
)
# Calendar columns and settings that can change without moving an event's value.
NOT_INPUTS = {"event_id", "name", "portfolio", "cancelled", "threshold_metric", "threshold", "rule_out"}
NOT_OF_THE_MODEL = {"policy", "threshold_metric", "threshold", "portfolios"}
WHERE_AND_WHEN = {"date", "location", "origins", "infections_per_million"}  # The inputs that choose the incidence.


def since(db: Connection, run: Mapping[str, Any] | None, scores: pd.DataFrame, settings: str) -> pd.DataFrame:
    """`scores`, which has each event's `inputs`, with that run's figures as `*_before` and what has moved since.

    `moved` lists it, and `cause` is the first. The wave is named only where nothing else could explain a change
    in incidence. `settings` is the JSON that a run stores.
    """
    columns = ", ".join(f"{name} AS {name}_before" for name in BEFORE)
    sql = f"SELECT event_id, {columns} FROM score_history WHERE run_id = ?"
    before = db.execute(sql, [run["run_id"] if run else None]).df().astype({"event_id": "str"})
    table = scores.join(before.set_index("event_id"), on="event_id")

    def differs(column: str) -> "pd.Series[bool]":
        return table[column] != table[f"{column}_before"]

    edited = [edits(old, new) for old, new in zip(table["inputs_before"], table["inputs"], strict=True)]
    is_new = table["status_before"].isna()
    release = bool(run and run["version"] != version("eventrisk"))
    resettled = bool(run and not release and _of_the_model(run["settings"]) != _of_the_model(settings))
    elsewhere = np.array([bool(names.keys() & WHERE_AND_WHEN) for names in edited], bool)
    moved = pd.DataFrame(
        {
            "release": release,
            "settings": resettled,
            "threshold": differs("threshold") | differs("threshold_metric"),
            "event": np.array([bool(names) for names in edited], bool),
            "evidence": differs("evidence") & ~elsewhere & (not release),
            "wave": ~(differs("evidence") | elsewhere | release | resettled),
        }
    )
    names = moved.columns.to_numpy()
    lists = [("new",) if new else tuple(names[row]) for new, row in zip(is_new, moved.to_numpy(), strict=True)]
    return table.assign(
        moved=pd.Series(lists, table.index, object),
        cause=pd.array([causes[0] for causes in lists], "str"),
        version_before=run["version"] if run else None,
    )


def edits(before: object, now: str) -> dict[str, tuple[object, object]]:
    """The inputs that differ between two calendar rows in JSON, with both values. None is a blank."""
    if not isinstance(before, str) or before == now:
        return {}
    old, new = json.loads(before), json.loads(now)
    pairs = {name: (old.get(name), new.get(name)) for name in old | new if name not in NOT_INPUTS}
    return {name: pair for name, pair in pairs.items() if pair[0] != pair[1]}


def _of_the_model(settings: str) -> dict[str, object]:
    return {name: value for name, value in json.loads(settings).items() if name not in NOT_OF_THE_MODEL}
