"""The text of alerts."""

import re
from collections.abc import Sequence
from importlib.metadata import version
from typing import NamedTuple

import pandas as pd

from forecasting.outlook import Outlook
from reports import decisions, words
from reports.decisions import Row
from risk.waves import Wave
from warehouse.changes import edits
from warehouse.outbox import Alert
from warehouse.places import name_of


class Cause(NamedTuple):
    clause: str  # In one event's alert.
    heading: str  # Over the alerts that share it.
    paragraph: str


CAUSES = {
    "release": Cause(
        "a new release of the model",
        "A new release of the model",
        "eventrisk was upgraded, and its model scores these events differently. This is not news about the virus.",
    ),
    "settings": Cause(
        "the model's settings",
        "New settings for the model",
        "The settings changed, and these events score differently. This is not news about the virus.",
    ),
    "threshold": Cause("the threshold", "A new threshold", "The threshold that applies to these events has changed."),
    "event": Cause("the event", "Changed plans", "The calendar's details of these events have changed."),
    "evidence": Cause(
        "the evidence", "Different data", "The estimate rests on other data than before, so its level has moved."
    ),
    "wave": Cause("the wave", "", "The forecast for the days of these events has moved with the wave."),
    "new": Cause("", "Scored for the first time", "These events had no score before. The most pressing come first."),
    "window": Cause(
        "the day drew near, and the alert had been held until now",
        "Now near enough to decide",
        "These events were over already, and their alerts were held until now.",
    ),
    "portfolio": Cause(
        "the event joined this portfolio",
        "New in the portfolio",
        "These events were over already, and have joined a portfolio that has its own destination.",
    ),
}
WAVE_COLUMNS = {"infections_per_million": "infections per million a day", "immune_share": "the immune share"}
LONGEST_NAME, LONGEST_NOTE, LONGEST_LINE, MOST_LINES = 120, 400, 500, 10
# Look-alikes that no chat service or mail reader takes for markup or a mention.
_INERT = str.maketrans("<>[]@*~`|\\", "‹›()＠∗∼'¦⧵")
_EMPHASIS = re.compile(r"(?<![^\W_])_|_(?![^\W_])")


def inert(text: object, longest: int = LONGEST_NAME) -> str:
    """Users' text, so that it stays text."""
    line = _EMPHASIS.sub("‗", words.one_line(str(text)).translate(_INERT))
    return line if len(line) <= longest else line[: longest - 1] + "…"


def crossing_alert(row: Row, wave: Wave | None) -> Alert:
    """`row` is a score with its advice, its `kind` and the columns of `changes.since`. `wave` is its main place's."""
    raised, name = row["kind"] == "raised", inert(row["name"])
    portfolios: list[str] = [row["portfolio"]] if pd.notna(row["portfolio"]) else []
    about = [f"{row['date']:%Y-%m-%d}", _place(row["location"]), f"{row['attendance']:,.0f} people"]
    figures = f"{row['threshold_metric']} {words.number(row['value'], 3)} against {row['threshold']:g}"
    lines = [
        f"{name} ({inert(row['event_id'])}): {', '.join([*about, *map(inert, portfolios)])}.",
        f"{decisions.risk(row)} {decisions.verdict(row)} ({figures}).",
        f"What moved: {what_moved(row)}.",
        decisions.recommendation(row) if raised else "",
        inert(decisions.standing(row), LONGEST_LINE),
        evidence_line(row["evidence"], row["data_through"], inert(row["note"], LONGEST_NOTE)),
    ]
    title = f"{'Over its threshold' if raised else 'Cleared'}: {name}, {words.day(row['date'])}"
    value, limit = words.against(row["threshold_metric"], row["value"], row["threshold"])
    summary = f"{name} ({inert(row['event_id'])}), {words.day(row['date'])}: {value} against {limit}."
    if row["cause"] == "event":
        summary += f" What moved: {what_moved(row)}."
    if raised:
        summary += f" {decisions.recommendation(row)}"
    message = "\n".join(filter(None, lines))
    return Alert(row["kind"], title, message, portfolios, row, "\n".join(story(row, wave)), summary)


def what_moved(row: Row) -> str:
    """Each thing that changed since the earlier run, with its figures, and then the value that the event had."""
    if row["cause"] == "new":
        return "nothing yet, since this is the event's first score"
    parts = [CAUSES[row["cause"]].clause] if row["cause"] in ("window", "portfolio") else []
    for cause in row["moved"]:
        if figures := _figures(cause, row):
            parts.append(f"{CAUSES[cause].clause} ({figures})")
    was = words.metric_value(row["threshold_metric_before"], row["value_before"])
    before: str = f"It was {was} ({row['status_before']})" if pd.notna(row["value_before"]) else "It had no score"
    return f"{'; '.join(parts) or 'the outlook, slightly'}. {before}"


def story(row: Row, wave: Wave | None) -> tuple[str, str]:
    """A heading and a paragraph, which are the same for all the events that one thing moved."""
    cause = CAUSES[row["cause"]]
    if row["cause"] not in ("wave", "evidence"):
        return cause.heading, cause.paragraph
    place = _place(row["main_place"] if pd.notna(row["main_place"]) else row["location"])
    if row["cause"] == "evidence":
        return f"{cause.heading} for {place}", cause.paragraph
    rose, raised = row["infections_per_million"] > row["infections_per_million_before"], row["kind"] == "raised"
    if not wave or rose != raised:
        return f"A new outlook for {place}", "The outlook for immunity or for the course of infection has changed."
    heading = f"{'More' if rose else 'Less'} infection expected in {place}"
    if row["evidence"] == "borrowed":
        return heading, "There is no recent local data, so the forecast has followed the wave in other places."
    return heading, f"{cause.paragraph} Today there: {decisions.today(wave)}."


def evidence_line(evidence: str, data_through: pd.Timestamp, note: str) -> str:
    through = f", data through {data_through:%Y-%m-%d}" if pd.notna(data_through) else ""
    return f"Evidence: {evidence} ({words.EVIDENCE_MEANS[evidence]}){through}. {note}".strip()


def fault_alert(title: str, detail: str) -> Alert:
    lines = detail.splitlines()
    shown = [inert(line, LONGEST_LINE) for line in lines[:MOST_LINES]]
    if len(lines) > MOST_LINES:
        shown.append(f"And {len(lines) - MOST_LINES:,} more lines.")
    return Alert("degraded", inert(title), "\n".join(shown))


def evidence_alert(outlook: Outlook, had: str, portfolios: Sequence[str]) -> Alert:
    name = _place(outlook.code)
    message = (
        f"The evidence for {name} ({outlook.code}) has gone from {had} to {outlook.evidence}."
        f" {inert(outlook.note, LONGEST_NOTE)}\n"
        "Its events are still scored, with less certainty. A recent signal for the place would restore it."
    )
    facts = {"location": outlook.code, "evidence": outlook.evidence}
    return Alert("degraded", f"Evidence lost: {name}", message, portfolios, facts)


def _place(code: str) -> str:
    return inert(name_of(code))


def _figures(cause: str, row: Row) -> str:
    """What changed under one cause. Blank if too little did to show."""
    if cause == "release":
        return f"eventrisk {row['version_before']} to {version('eventrisk')}; this is not news about the virus"
    if cause == "settings":
        return "this is not news about the virus"
    if cause == "event":
        pairs = edits(row["inputs_before"], row["inputs"])
    else:
        columns = {"threshold": ("threshold_metric", "threshold"), "evidence": ("evidence",), "wave": WAVE_COLUMNS}
        pairs = {name: (row[f"{name}_before"], row[name]) for name in columns[cause]}
    figures = 2 if cause == "wave" else 7
    shown = {WAVE_COLUMNS.get(name, name): [_cell(one, figures) for one in pair] for name, pair in pairs.items()}
    return ", ".join(f"{name} went from {old} to {new}" for name, (old, new) in shown.items() if old != new)


def _cell(value: object, figures: int) -> str:
    if value is None:
        return "blank"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return words.number(value, figures) if isinstance(value, float) else inert(value)
