"""Keeps the schedule for `serve`. Prefect's server says when a run is due, and each gets a process that is watched.

Prefect's own runner would import the flow from the working folder, and would neither limit a run nor report its death.
"""

import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime
from uuid import UUID
from zoneinfo import ZoneInfo

import httpx
from prefect import get_client, states
from prefect._vendor.croniter import croniter  # type: ignore[attr-defined]
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.responses import FlowRunResponse
from prefect.client.schemas.schedules import CronSchedule
from prefect.exceptions import ObjectNotFound
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from flows.failures import Attempt, report_death, report_failure
from flows.hosting.watchdog import KILLED, hung
from flows.nightly import nightly
from flows.settings import Settings
from warehouse.database import records
from warehouse.errors import EventriskError, InputError

POLL_SECONDS = 5
POLLS_WITHOUT_A_SERVER = 60  # Five minutes, so that a shared server can be restarted.


def due_times(settings: Settings, now: datetime) -> tuple[datetime, datetime]:
    """The last before now and the next, by the parser that Prefect's server uses."""
    try:
        now = now.astimezone(ZoneInfo(settings.timezone))
    except (KeyError, ValueError, OSError):
        raise InputError(f'"{settings.timezone}" is not a time zone. Give a name such as Europe/London.') from None
    try:
        CronSchedule(cron=settings.cron)
        return croniter(settings.cron, now).get_prev(datetime), croniter(settings.cron, now).get_next(datetime)
    except ValueError:
        raise InputError(
            f'"{settings.cron}" is not a cron schedule. Write five fields, such as "30 7 * * *".'
        ) from None


def has_missed(settings: Settings, due: datetime) -> bool:
    """Whether the job has run before, but has not scored since it was last due."""
    if not settings.warehouse().record.exists():
        return False
    with settings.warehouse().reading() as db:
        runs = records(db, "SELECT state, started_at, as_of FROM runs")
    return bool(runs) and not any(
        run["started_at"].replace(tzinfo=UTC) >= due and run["as_of"] >= due.astimezone().date()
        for run in runs
        if run["state"] != "failed"
    )


def keep_schedule(settings: Settings, name: str, stop: threading.Event, tell: Callable[[str], None]) -> None:
    """Until `stop` is set. The schedule is paused on the way out."""
    last_due, next_due = due_times(settings, datetime.now(UTC))
    deployment = nightly.to_deployment(
        name,
        schedule=Cron(settings.cron, timezone=settings.timezone),
        parameters={"home": str(settings.home)},
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    with get_client(sync_client=True) as client:
        schedule = _Schedule(settings, client, deployment.apply(), stop)  # type: ignore[arg-type, union-attr]
        try:
            client.resume_deployment(schedule.deployment)
            when = f'"{settings.cron}" ({settings.timezone}), next at {next_due:%Y-%m-%d %H:%M}'
            tell(f"The job runs on {when}. Ctrl-C stops it.")
            if has_missed(settings, last_due) and not schedule.due_runs():
                tell(f"The run due at {last_due:%Y-%m-%d %H:%M} was missed, so one starts now.")
                client.create_flow_run_from_deployment(schedule.deployment)
            schedule.follow()
        finally:
            with suppress(httpx.HTTPError, ObjectNotFound):
                client.pause_deployment(schedule.deployment)


@dataclass(frozen=True)
class _Schedule:
    settings: Settings
    client: SyncPrefectClient
    deployment: UUID
    stop: threading.Event

    def follow(self) -> None:
        unanswered = 0
        while not self.stop.is_set():
            try:
                for run in self.due_runs()[:1]:
                    self._run(run)
                unanswered = 0
            except (httpx.HTTPError, ObjectNotFound):
                unanswered += 1
            if unanswered > POLLS_WITHOUT_A_SERVER:
                reason = "Prefect's server has stopped answering, so the schedule has ended. Restart `eventrisk serve`."
                report_failure(Attempt(self.settings.home, date.today()), reason)
                raise EventriskError(reason)
            self.stop.wait(POLL_SECONDS)

    def due_runs(self) -> Sequence[FlowRunResponse]:
        """Of the nights that have piled up, only the last is worth running."""
        due = self.client.get_scheduled_flow_runs_for_deployments([self.deployment], datetime.now(UTC))
        passed_over = [run for run in due if run.auto_scheduled][:-1]
        for run in passed_over:
            self.client.set_flow_run_state(run.id, states.Cancelled(message="A later run is due."), force=True)
        return [run for run in due if run not in passed_over]

    def _run(self, run: FlowRunResponse) -> None:
        if self.client.set_flow_run_state(run.id, states.Pending()).status.value != "ACCEPT":
            return
        attempt = Attempt(self.settings.home, date.today())
        minutes = attempt.settings().run_limit_minutes
        deadline = time.monotonic() + 60 * minutes
        # -P keeps the working folder's packages out, and its own session keeps Ctrl-C for this process.
        command = [sys.executable, "-P", "-m", "flows.hosting.launch", str(run.id)]
        with subprocess.Popen(command, stdin=subprocess.DEVNULL, start_new_session=True) as process:
            cancelled = False
            while process.poll() is None and time.monotonic() < deadline and not cancelled:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(1)
                cancelled = self.stop.is_set() or self._state(run) == "CANCELLING"
            overdue = process.poll() is None
            process.kill()
        if process.returncode == 0:
            return
        reason = "It was stopped." if cancelled else hung(minutes) if overdue else KILLED
        if not cancelled:
            report_death(attempt, reason)
        if self._state(run) not in ("COMPLETED", "FAILED"):
            ending = states.Cancelled if cancelled else states.Crashed
            self.client.set_flow_run_state(run.id, ending(message=reason), force=True)

    def _state(self, run: FlowRunResponse) -> str | None:
        with suppress(httpx.HTTPError, ObjectNotFound):
            state = self.client.read_flow_run(run.id).state
            return state.type.value if state else None
        return None
