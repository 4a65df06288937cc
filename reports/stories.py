"""Tells as one story the alerts that share a cause, such as a wave that lifts twenty events in one place."""

from collections.abc import Mapping, Sequence
from typing import Any

Told = dict[str, Any]

OUTCOMES = {"raised": "over their thresholds", "cleared": "cleared"}


def told(alerts: Sequence[Mapping[str, Any]]) -> list[Told]:
    """Each has a `kind`, `title` and `message`, and the `alerts` that it stands for, in the order given.

    A story's message is a paragraph and then a line for each event. An alert that shares no story stays as it is.
    """
    groups: dict[object, list[Mapping[str, Any]]] = {}
    for position, alert in enumerate(alerts):
        groups.setdefault((alert["kind"], alert["story"]) if alert.get("story") else position, []).append(alert)
    return [_story(group) if len(group) > 1 else {**group[0], "alerts": group} for group in groups.values()]


def _story(alerts: list[Mapping[str, Any]]) -> Told:
    kind = alerts[0]["kind"]
    heading, paragraph = alerts[0]["story"].split("\n", 1)
    return {
        "kind": kind,
        "title": f"{heading}: {len(alerts):,} events {OUTCOMES[kind]}",
        "message": "\n".join([paragraph, *(f"- {alert['summary']}" for alert in alerts)]),
        "alerts": alerts,
    }
