"""Puts one night's alerts into one message, of a size that the service accepts."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from reports.stories import told

KINDS = ("degraded", "raised", "cleared")  # In the order that they are read.
IN_FULL = "The command eventrisk alerts lists them in full."
OVERTAKEN = "(since changed)"
FRAMING_BYTES = 16  # What a service puts around the title, when it joins it to the body.
Item = Mapping[str, Any]  # One alert, or a story that stands for its `alerts`.


def size(text: str) -> int:
    """In bytes, which some services count. It is never less than the characters that the others count."""
    return len(text.encode())


def digest(alerts: Sequence[Item], most_bytes: int) -> tuple[str, str]:
    """A title and a body that fit together. What has no room is given by its title, and then only counted."""
    items = told(_marked_if_overtaken(alerts))
    if len(items) == 1:
        title = _cut(f"eventrisk: {items[0]['title']}", most_bytes // 2)
        return title, _first_lines(items[0]["message"], most_bytes - size(title) - FRAMING_BYTES)
    kinds = Counter(alert["kind"] for alert in alerts)
    counts = ", ".join(f"{kinds[kind]:,} {kind}" for kind in KINDS if kinds[kind])
    title = _cut(f"eventrisk: {len(alerts):,} alerts ({counts})", most_bytes // 2)
    items = sorted(items, key=lambda item: KINDS.index(item["kind"]))
    return title, _body(items, most_bytes - size(title) - FRAMING_BYTES)


def _marked_if_overtaken(alerts: Sequence[Item]) -> list[Item]:
    """A backlog can hold several alerts for one event, and only the last says how it stands."""
    last = {alert.get("event_id"): alert for alert in alerts}
    return [
        {**alert, "title": f"{alert['title']} {OVERTAKEN}", "summary": f"{alert['summary']} {OVERTAKEN}"}
        if alert.get("event_id") and last[alert["event_id"]] is not alert
        else alert
        for alert in alerts
    ]


def _body(items: Sequence[Item], room: int) -> str:
    whole = "\n\n".join(f"{item['title']}\n{item['message']}" for item in items)
    if size(whole) <= room:
        return whole
    unnamed = sum(map(_count, items))
    room -= size(f"\n\nAnd {unnamed:,} more. {IN_FULL}")
    for_messages = max(room - sum(size(item["title"]) + 1 for item in items), room // 2)
    parts = []
    for item in items:
        # A story lists its most pressing events first, so the start of one is worth having.
        message = _first_lines(item["message"], for_messages // 2) if _count(item) > 1 else item["message"]
        for_messages -= size(message) + 2
        part = f"{item['title']}\n{message}\n" if message and for_messages >= 0 else item["title"]
        room -= size(part) + 1
        if room < 0:
            break
        parts.append(part)
        unnamed -= _count(item)
    ending = f"And {unnamed:,} more. {IN_FULL}" if unnamed else IN_FULL
    return "\n".join([*parts, "", ending]).strip()


def _count(item: Item) -> int:
    return len(item.get("alerts", [item]))


def _first_lines(message: str, room: int) -> str:
    if size(message) <= room:
        return message
    ending = "\nMore: eventrisk alerts"
    start = _cut(message, room - size(ending))
    return (start.rpartition("\n")[0] or start) + ending if start else ""


def _cut(text: str, room: int) -> str:
    if size(text) <= room:
        return text
    start = text.encode()[: max(0, room - size("…"))].decode(errors="ignore")
    return f"{start}…" if start else ""
