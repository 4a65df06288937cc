"""Records a run that failed, and tells people, however little of the home folder still works."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path

from flows.delivery import deliver, destinations
from flows.home import home_folder
from flows.settings import Settings, load_settings, salvaged_settings
from reports.alerts import fault_alert
from warehouse import outbox, runs
from warehouse.database import now, records
from warehouse.download import without_secrets
from warehouse.errors import EventriskError, InputError, is_interruption

LOCK_WAIT_SECONDS = 2  # The failure may be that the lock is taken, and the alert should not wait for it again.


@dataclass(frozen=True)
class Attempt:
    """A run that has begun."""

    home: Path
    as_of: date
    started_at: datetime = field(default_factory=now)

    def settings(self) -> Settings:
        """If they are wrong, whichever destinations can still be read."""
        try:
            return load_settings(self.home)
        except InputError:
            return salvaged_settings(self.home)

    def row(self, settings: Settings, state: str, problems: dict[str, str], backdated: bool) -> runs.Run:
        lines = "\n".join(f"{title}. {detail.splitlines()[0]}" for title, detail in problems.items())
        return runs.Run(self.as_of, self.started_at, state, lines, backdated, settings=settings.scoring_json())


@contextmanager
def notified_if_it_fails(home: str | Path | None, as_of: date | None) -> Iterator[Attempt]:
    """Ctrl-C is no failure, even where a library has turned it into an error."""
    attempt = Attempt(home_folder(home), as_of or date.today())
    try:
        yield attempt
    except Exception as error:
        if is_interruption(error):
            raise KeyboardInterrupt from None
        report_failure(attempt, reason_of(error))
        raise


def reason_of(error: Exception) -> str:
    return str(error) if isinstance(error, EventriskError) else without_secrets(f"{type(error).__name__}: {error}")


def report_failure(attempt: Attempt, reason: str) -> None:
    """Through the outbox if it can be written, and directly if not."""
    settings, title = attempt.settings(), f"The run for {attempt.as_of} failed"
    warehouse, alert, backdated = settings.warehouse(), fault_alert(title, reason), False
    warehouse.wait_seconds = min(warehouse.wait_seconds, LOCK_WAIT_SECONDS)
    try:
        with warehouse.locked():
            with warehouse.writing() as db:
                backdated = runs.is_backdated(db, attempt.as_of)
                run_id = runs.store_run(db, attempt.row(settings, "failed", {title: reason}, backdated))
                if not backdated and outbox.new_faults(db, [title], others_ended=False):
                    outbox.store_alerts(db, run_id, [alert])
            with suppress(EventriskError):
                deliver(warehouse, [] if backdated else destinations(settings))
    except EventriskError:
        with suppress(EventriskError), warehouse.reading() as db:
            backdated = runs.is_backdated(db, attempt.as_of)
        for target in [] if backdated else destinations(settings):
            target.send([vars(alert)])


def report_death(attempt: Attempt, reason: str) -> None:
    """From another process, unless the run lived to report its own failure."""
    with suppress(EventriskError), attempt.settings().warehouse().reading() as db:
        if records(db, "FROM runs WHERE state = 'failed' AND started_at >= ?", attempt.started_at):
            return
    report_failure(attempt, reason)
