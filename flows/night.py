"""One night's steps against the warehouse. `flows.nightly` runs them as Prefect tasks."""

import hashlib
import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from typing import Self

import pandas as pd

from flows import alerting, pulling
from flows.delivery import deliver, destinations
from flows.home import DEMO_MARK
from flows.inputs import Inputs
from flows.settings import Settings, load_settings, salvaged_settings
from reports import alerts as text
from reports.words import counted
from risk.scoring import Scorer
from warehouse import calendar, last_good, outbox, runs
from warehouse.database import now
from warehouse.download import label_of
from warehouse.errors import EventriskError, InputError
from warehouse.feeds import Feed
from warehouse.files.calendar import read_calendar
from warehouse.outbox import Alert

log = logging.getLogger("eventrisk")


class Night:
    def __init__(self, settings: Settings, as_of: date | None) -> None:
        self.settings, self.warehouse = settings, settings.warehouse()
        self.as_of, self.started_at = as_of or date.today(), now()
        self.faults: dict[str, str] = {}  # What the run got past: details by title.
        self.backdated = False

    @classmethod
    def begin(cls, home: str | Path | None, as_of: date | None) -> Self:
        """Wrong settings fail the run, and that is notified too, to whichever destinations can still be read."""
        try:
            return cls(load_settings(home), as_of)
        except InputError as error:
            cls(salvaged_settings(home), as_of).fail(error)
            raise

    def try_to_pull(self, name: str, address: str | None) -> Feed | EventriskError | None:
        try:
            return pulling.pull(self.settings, name, address) if address else None
        except EventriskError as error:
            return error
        except OSError as error:
            return EventriskError(f"The feed could not be unpacked: {error.strerror}. Check the disk's free space.")

    def follow_files(self) -> None:
        """Imports the signals and the calendar that the settings name. A refused file changes nothing."""
        with self.warehouse.reading() as db:
            self.backdated = runs.is_backdated(db, self.as_of)
        if self.backdated:
            return
        for secret in self.settings.signals:
            address = secret.get_secret_value()
            self._attempt(f"Signals refused: {label_of(address)}", self._import_signals, address)
        if self.settings.calendar:
            self._attempt("Calendar refused", self._import_calendar, self.settings.calendar.get_secret_value())

    def gather(
        self, cases: Feed | EventriskError | None, doses: Feed | EventriskError | None
    ) -> tuple[Inputs, pd.DataFrame]:
        """The best feeds that there are, the signals, and the upcoming events."""
        with self.warehouse.reading() as db:
            latest = runs.latest_run(db)
            events, signals = calendar.read_events(db, self.as_of), calendar.signal_rows(db)
        calendar.warn_of_thresholds(events, self.settings.risk_policy())
        feed = self._or_last_good("cases", cases)
        assert feed
        if feed.simulated and not (self.settings.home / DEMO_MARK).exists():
            raise InputError(f"{feed.source} is simulated, and this is a real warehouse. Give a real feed.")
        if not feed.simulated and latest and latest["simulated"]:
            raise InputError(f"{self.settings.home} holds simulated results. Give real data a --home of its own.")
        return Inputs(self.settings, self.as_of, feed, self._or_last_good("vaccinations", doses), signals), events

    def advise(self, scorer: Scorer, events: pd.DataFrame, scores: pd.DataFrame) -> pd.DataFrame:
        return alerting.advised(self.settings, self.warehouse, scorer, events, scores)

    def record(
        self, given: Inputs, scorer: Scorer, scores: pd.DataFrame, events: pd.DataFrame, data_through: date | None
    ) -> list[Alert]:
        """The feeds, forecasts, scores and alerts, in one transaction."""
        if len(unscored := scores[scores["value"].isna()]):
            lines = [f"{row.name} ({row.event_id}): {row.note}" for row in unscored.itertuples()]
            self.faults[f"{counted(len(unscored), 'event')} could not be scored"] = "\n".join(lines)
        run = replace(
            self._run("degraded" if self.faults else "completed", self.faults),
            simulated=given.cases.simulated,
            events=len(events),
            data_through=data_through,
            feed=given.cases.source,
            feed_sha256=given.cases.sha256,
            vaccinations_sha256=given.vaccinations.sha256 if given.vaccinations else None,
            signals_sha256=hashlib.sha256(given.signals.to_csv().encode()).hexdigest() if len(given.signals) else None,
        )
        alerts: list[Alert] = []
        with self.warehouse.writing() as db:
            if not self.backdated:
                alerts += [text.fault_alert(t, self.faults[t]) for t in outbox.new_faults(db, self.faults, True)]
                alerts += alerting.event_alerts(db, self.settings, scorer, events, scores)
                if run.simulated:
                    alerts = [replace(alert, title=f"(Simulated) {alert.title}") for alert in alerts]
            run_id = runs.store_run(db, run)
            runs.store_scores(db, run_id, scores)
            runs.store_forecasts(db, run_id, scorer.outlooks, events)
            if not self.backdated:
                outbox.store_alerts(db, run_id, alerts)
                runs.store_weekly_totals(db, scorer.outlooks)
                runs.thin_history(db, min(self.as_of, date.today()) - timedelta(self.settings.history_days))
                for name, feed in (("cases", given.cases), ("vaccinations", given.vaccinations)):
                    if feed:
                        last_good.store_feed(db, name, feed)
        return alerts

    def deliver(self) -> list[str]:
        return [] if self.backdated else deliver(self.warehouse, destinations(self.settings))

    def fail(self, error: BaseException) -> None:
        """Tells people that tonight's run failed, through the outbox if it can be written and directly if not."""
        title = f"The run for {self.as_of} failed"
        reason = str(error) if isinstance(error, EventriskError) else f"{type(error).__name__}: {error}"
        alert = text.fault_alert(title, reason)
        self.warehouse.wait_seconds = min(self.warehouse.wait_seconds, 2)
        try:
            with self.warehouse.writing() as db:
                self.backdated = runs.is_backdated(db, self.as_of)
                run_id = runs.store_run(db, self._run("failed", {title: reason}))
                if not self.backdated and outbox.new_faults(db, [title], False):
                    outbox.store_alerts(db, run_id, [alert])
        except EventriskError:
            with suppress(EventriskError), self.warehouse.reading() as db:
                self.backdated = runs.is_backdated(db, self.as_of)
            for target in [] if self.backdated else destinations(self.settings):
                target.send([vars(alert)])
        else:
            with suppress(EventriskError):
                self.deliver()

    def _run(self, state: str, problems: dict[str, str]) -> runs.Run:
        lines = "\n".join(f"{title}. {detail.splitlines()[0]}" for title, detail in problems.items())
        return runs.Run(
            self.as_of, self.started_at, state, lines, self.backdated, settings=self.settings.scoring_json()
        )

    def _or_last_good(self, name: str, pulled: Feed | EventriskError | None) -> Feed | None:
        with self.warehouse.reading() as db:
            try:
                if isinstance(pulled, EventriskError):
                    raise pulled
                if pulled and not pulled.simulated and not self.backdated:
                    last_good.check_history(db, name, pulled, self.as_of, self.settings.least_feed_history)
                return pulled
            except EventriskError as error:
                if not (stored := last_good.load_feed(db, name)) and name == "cases":
                    raise
                fallback = "The last good copy is in use." if stored else "Those in the feed of cases are in use."
                self.faults[f"The feed of {name} failed"] = f"{error} {fallback}"
                return stored

    def _attempt(self, title: str, step: Callable[[str], None], address: str) -> None:
        try:
            step(address)
        except EventriskError as error:
            self.faults[title] = f"{error}\nWhat was imported before stays in use."

    def _import_signals(self, address: str) -> None:
        with self.warehouse.writing() as db:
            places = calendar.places_of(calendar.signal_rows(db))
            calendar.import_signals(db, pulling.pull_signals(self.settings, address, places))

    def _import_calendar(self, address: str) -> None:
        with self.warehouse.writing() as db, self.settings.downloads().fetched(address) as path:
            places = calendar.places_of(calendar.signal_rows(db))
            table = read_calendar(path, places, self.settings.calendar_options.read_options(), label_of(address))
            if table.require_valid().empty:
                raise InputError(f"{label_of(address)} holds no events. Restore them, or remove the setting.")
            for warning in table.warnings:
                log.warning("%s", warning)
            calendar.import_events(db, table, followed_from=self.as_of)
