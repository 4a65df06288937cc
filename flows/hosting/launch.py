"""Starts the nightly flow, once or on a schedule. Run as a module, it is the process of one scheduled run."""

import hashlib
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from datetime import UTC, date, datetime
from pathlib import Path
from typing import TYPE_CHECKING
from uuid import UUID

from pydantic import SecretStr

from flows.home import DEMO_MARK
from flows.hosting.server import prefect_server, use_configured_server
from flows.hosting.watchdog import watched
from flows.settings import Settings

if TYPE_CHECKING:
    from flows.steps import Summary

STOP_SECONDS = 30


def run_once(
    home: Path, feed: str | None, vaccinations: str | None, as_of: date | None, sources: str | None = None
) -> "Summary":
    if not (home / DEMO_MARK).exists():
        use_configured_server()
    with prefect_server(home) as wait:
        from flows.failures import notified_if_it_fails
        from flows.nightly import nightly
        from warehouse.download import label_of

        with notified_if_it_fails(home, as_of) as attempt:
            wait()
        cases_at, doses_at = (SecretStr(address) if address else None for address in (feed, vaccinations))
        if sources and "://" in sources:  # It will be refused, but Prefect would store it first.
            sources = label_of(sources)
        with watched(attempt, report_a_kill=False):
            try:
                return nightly(str(home), cases_at, doses_at, as_of, sources)
            finally:
                finish_reporting()


def serve(settings: Settings, tell: Callable[[str], None]) -> None:
    """Until SIGINT or SIGTERM."""
    stop = _set_by_a_signal()
    settings.epidemiology()  # A wrong setting should stop this command, not tonight's run.
    use_configured_server()
    # On a shared server, two homes under one name would take each other's runs.
    is_shared = bool(os.environ.get("PREFECT_API_URL"))
    name = f"nightly-{hashlib.sha256(bytes(settings.home)).hexdigest()[:6]}" if is_shared else "nightly"
    with prefect_server(settings.home, settings.port) as wait:
        from flows import sources
        from flows.hosting.schedule import due_times, keep_schedule
        from warehouse.download import label_of

        due_times(settings, datetime.now(UTC))
        sources.chosen(settings, None, None)
        tell(f"Prefect's UI is at {label_of(wait())}")
        keep_schedule(settings, name, stop, tell)


def _set_by_a_signal() -> threading.Event:
    """An exception raised by a signal can be swallowed wherever it lands. This cannot, and it has a deadline."""
    stop = threading.Event()

    def stop_soon() -> None:
        stop.set()
        time.sleep(STOP_SECONDS)
        os._exit(0)

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: threading.Thread(target=stop_soon, daemon=True).start())
    return stop


def finish_reporting() -> None:
    """Sends Prefect's queued logs and events, while the server is still there."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    APILogWorker.drain_all()
    EventsWorker.drain_all()


def _run_scheduled(flow_run_id: UUID) -> int:
    """The exit code."""
    from prefect import get_client
    from prefect.flow_engine import run_flow

    from flows.nightly import nightly

    with get_client(sync_client=True) as client:
        flow_run = client.read_flow_run(flow_run_id)
    run_flow(nightly, flow_run, return_type="state")
    finish_reporting()
    with get_client(sync_client=True) as client:
        state = client.read_flow_run(flow_run_id).state
    return 0 if state and state.is_completed() else 1


if __name__ == "__main__":
    sys.exit(_run_scheduled(UUID(sys.argv[1])))
