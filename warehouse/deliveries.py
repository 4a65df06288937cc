"""Tracks which destinations have accepted which alerts."""

from collections.abc import Sequence
from typing import Any

from warehouse.database import Connection, now, records


def undelivered(db: Connection) -> list[dict[str, Any]]:
    """Each has `accepted_by`: the destinations that already have it."""
    return records(
        db,
        """SELECT alert_id, event_id, kind, title, message, story, summary, portfolios,
                  coalesce(accepted_by, []) AS accepted_by
           FROM store.alerts LEFT JOIN (
               SELECT alert_id, list(destination) AS accepted_by FROM store.deliveries GROUP BY ALL
           ) USING (alert_id) WHERE delivered_at IS NULL ORDER BY alert_id""",
    )


def record_delivery(db: Connection, alert_ids: Sequence[int], destination: str) -> None:
    db.execute("INSERT INTO store.deliveries SELECT unnest(?::INT[]), ?, ?", [alert_ids, destination, now()])


def close_alerts(db: Connection, alert_ids: Sequence[int]) -> None:
    db.execute(
        "UPDATE store.alerts SET delivered_at = ? WHERE alert_id IN (SELECT unnest(?::INT[]))", [now(), alert_ids]
    )


def known_faults(db: Connection) -> set[str]:
    """Those that have been alerted on and have not ended."""
    return {fault for (fault,) in db.execute("FROM store.faults").fetchall()}


def end_fault(db: Connection, fault: str) -> None:
    db.execute("DELETE FROM store.faults WHERE fault = ?", [fault])


def degrade_run(db: Connection, run_id: int, problem: str) -> None:
    """For a fault that came after the run was stored."""
    db.execute(
        """UPDATE store.runs SET state = 'degraded', problems = concat_ws(chr(10), nullif(problems, ''), ?)
           WHERE run_id = ?""",
        [problem, run_id],
    )
