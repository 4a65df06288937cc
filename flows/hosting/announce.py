"""What a run leaves in Prefect: its warnings, an artifact, and an event for each alert."""

import logging
from collections.abc import Sequence
from datetime import UTC, datetime
from uuid import uuid4

import httpx
from prefect import get_client, get_run_logger
from prefect.artifacts import create_markdown_artifact

from flows.steps import Summary
from reports.alerts import inert
from warehouse.outbox import Alert

ALERTS_LISTED, EVENTS_A_REQUEST = 50, 2000


def announce(summary: Summary, alerts: Sequence[Alert]) -> None:
    """The run has done its work by now, so a server that refuses these does not fail it."""
    for warning in summary.warnings:
        get_run_logger().warning(warning)
    try:
        _emit(alerts)
        _leave_artifact(summary, alerts)
    except httpx.HTTPError:
        logging.getLogger("eventrisk").warning("Prefect's server did not take the run's events and artifact.")


def _leave_artifact(summary: Summary, alerts: Sequence[Alert]) -> None:
    scores, warnings = summary.scores, summary.warnings
    heading = f"Scores as of {summary.as_of}{' (backdated)' if summary.backdated else ''}"
    lines = [
        f"# {heading}",
        *(f"- {status}: {count:,}" for status, count in scores["status"].value_counts().items()),
        f"\n{len(alerts):,} new alerts\n",
        *(f"- {inert(line, 400)}" for line in [*warnings, *(alert.title for alert in alerts[:ALERTS_LISTED])]),
    ]
    create_markdown_artifact("\n".join(lines), key="eventrisk-summary")


def _emit(alerts: Sequence[Alert]) -> None:
    """In batches, since `emit_event` takes a millisecond each and a first night can raise thousands."""
    with get_client(sync_client=True) as client:
        for start in range(0, len(alerts), EVENTS_A_REQUEST):
            client.request("POST", "/events", json=list(map(_event, alerts[start : start + EVENTS_A_REQUEST])))


def _event(alert: Alert) -> dict[str, object]:
    subject = alert.facts.get("event_id") or alert.facts.get("location") or "run"
    return {
        "id": str(uuid4()),
        "occurred": datetime.now(UTC).isoformat(),
        "event": f"eventrisk.alert.{alert.kind}",
        "resource": {"prefect.resource.id": f"eventrisk.{inert(subject)}", "prefect.resource.name": alert.title},
        "payload": {"title": alert.title, "message": alert.message},
    }
