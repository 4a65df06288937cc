"""The steps of one run, against the warehouse. `flows.nightly` puts them in order, as Prefect tasks."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from flows import alerting, following, pulling, sources
from flows.delivery import deliver, destinations
from flows.failures import Attempt, reason_of
from flows.home import DEMO_MARK
from flows.inputs import Inputs
from flows.settings import load_settings
from forecasting.indicators import repairs
from reports.alerts import fault_alert
from reports.decisions import opening
from reports.page import write_page
from reports.stories import told
from reports.words import counted
from risk.columns import SCORE_COLUMNS
from risk.scoring import Scorer
from warehouse import calendar, deliveries, last_good, outbox, runs
from warehouse.database import Connection
from warehouse.errors import EventriskError, InputError, is_interruption
from warehouse.feeds import Feed
from warehouse.kept_outlooks import keep_outlooks
from warehouse.outbox import Alert
from warehouse.publishers.history import Source
from warehouse.publishers.reading import Pull
from warehouse.releases import load_releases, store_releases

UNPUBLISHED = "The results could not all be published"
PulledFeed = Feed | EventriskError | None


@dataclass(frozen=True)
class Summary:
    as_of: date
    backdated: bool
    scores: pd.DataFrame
    alerts: pd.Series  # Their titles.
    warnings: list[str]
    report: Path | None
    stories: list[str]  # The alerts' titles as they are sent, one for all that share a cause.
    opening: list[str]  # The first decisions, in words.


class Steps:
    def __init__(self, attempt: Attempt, feed: str | None, vaccinations: str | None, named_sources: str | None) -> None:
        self.attempt, self.as_of = attempt, attempt.as_of
        self.settings = load_settings(attempt.home)
        self.warehouse = self.settings.warehouse()
        cases_at, doses_at = pulling.addresses(self.settings, feed, vaccinations)
        self.addresses = {"cases": cases_at, "vaccinations": doses_at}
        self.choice = sources.chosen(self.settings, named_sources, feed)
        self.faults: dict[str, str] = {}  # What the run got past and alerts on: details by title.
        self.unsent: list[str] = []  # Why a message or the heartbeat did not arrive.
        self.sources: list[Source] = []
        self.data_through: date | None = None
        self.repairs = pd.DataFrame()
        self.backdated, self.run_id = False, 0

    def wanted_sources(self) -> list[str]:
        return sources.wanted(self.settings, self.choice)

    def pull_source(self, source: str) -> Pull:
        return sources.pull(self.settings, self.choice, source)

    def pull_feed(self, name: str) -> PulledFeed:
        try:
            return pulling.pull(self.settings, name, address) if (address := self.addresses[name]) else None
        except EventriskError as error:
            return error
        except OSError as error:
            return EventriskError(f"The feed could not be unpacked: {error.strerror}. Check the disk's free space.")

    def follow_files(self) -> None:
        with self.warehouse.reading() as db:
            self.backdated = runs.is_backdated(db, self.as_of)
        if not self.backdated:
            self.faults |= following.import_named_files(self.settings, self.warehouse, self.as_of)

    def gather(self, cases: PulledFeed, doses: PulledFeed, pulls: Sequence[Pull]) -> tuple[Inputs, pd.DataFrame]:
        """The best feeds and sources that there are, the signals, and the upcoming events."""
        with self.warehouse.reading() as db:
            feed, vaccinations = self._or_last_good(db, "cases", cases), self._or_last_good(db, "vaccinations", doses)
            assert feed
            self._keep_simulated_apart(db, feed)
            self.sources = sources.best_copies(self.settings, self.as_of, pulls, last_good.load_observations(db))
            events, signals = calendar.read_events(db, self.as_of), calendar.signal_rows(db)
            releases = load_releases(db, self.as_of)
        calendar.warn_of_thresholds(events, self.settings.risk_policy())
        observations = sources.observations(self.sources, self.as_of)
        return Inputs(self.settings, self.as_of, feed, vaccinations, signals, observations, releases), events

    def forecast(self, inputs: Inputs, events: pd.DataFrame) -> Scorer:
        self.data_through, self.repairs = inputs.situation.data_through, repairs(inputs.feed.until(self.as_of))
        scorer = inputs.scorer(events, for_a_run=True)
        self.faults |= sources.faults(self.sources, scorer.outlooks, self.as_of)
        return scorer

    def advise(self, scorer: Scorer, events: pd.DataFrame, scores: pd.DataFrame) -> pd.DataFrame:
        if len(unscored := scores[scores["value"].isna()]):
            lines = [f"{row.name} ({row.event_id}): {row.note}" for row in unscored.itertuples()]
            self.faults[f"{counted(len(unscored), 'event')} could not be scored"] = "\n".join(lines)
        return alerting.advised(self.settings, self.warehouse, scorer, events, scores)

    def store(self, inputs: Inputs, scorer: Scorer, events: pd.DataFrame, scores: pd.DataFrame) -> list[Alert]:
        """The run, its forecasts, scores and alerts, and the data behind them, in one transaction."""
        with self.warehouse.writing() as db:
            alerts = [] if self.backdated else self._alerts(db, inputs, scorer, events, scores)
            self.run_id = runs.store_run(db, self._row(inputs, len(events)))
            last_good.record_use(db, self.run_id, self.choice, inputs.observations)
            runs.store_scores(db, self.run_id, scores)
            runs.store_forecasts(db, self.run_id, scorer.outlooks, events)
            if not self.backdated:
                outbox.store_alerts(db, self.run_id, alerts)
                runs.store_weekly_totals(db, scorer.outlooks)
                runs.thin_history(db, min(self.as_of, date.today()) - timedelta(self.settings.history_days))
                last_good.store_repairs(db, self.run_id, self.repairs)
                last_good.store_sources(db, self.run_id, self.sources, self.as_of)
                store_releases(db, self.as_of, inputs.observations, inputs.feed)
                for name, feed in (("cases", inputs.cases), ("vaccinations", inputs.vaccinations)):
                    if feed:
                        last_good.store_feed(db, name, feed)
        return alerts

    def deliver(self) -> None:
        self.unsent = [] if self.backdated else deliver(self.warehouse, destinations(self.settings))

    def publish(self, inputs: Inputs, scorer: Scorer, events: pd.DataFrame, scores: pd.DataFrame) -> Path | None:
        """The report and the snapshot. The alerts have gone by now, so a fault here gets a message of its own."""
        if self.backdated:
            return None
        keep_outlooks(self.settings.home, inputs.fingerprint, scorer.outlooks)
        report, problems = None, []
        try:
            with self.warehouse.reading() as db:
                report = write_page(self.settings.home / "report.html", db, scorer, events, scores)
        except Exception as error:
            if is_interruption(error):
                raise
            problems.append(f"The report could not be written. {reason_of(error)}")
        if problem := self.warehouse.publish():
            problems.append(problem)
        self._note_publishing("\n".join(problems))
        return report

    def send_heartbeat(self) -> None:
        if self.settings.heartbeat and not self.backdated:
            try:
                self.settings.downloads().content(self.settings.heartbeat.get_secret_value())
            except (EventriskError, OSError) as error:
                self.unsent.append(f"The heartbeat was not received. {error}")

    def summary(self, scores: pd.DataFrame, alerts: Sequence[Alert], report: Path | None) -> Summary:
        warnings = [f"{title}. {detail}" for title, detail in self.faults.items()] + self.unsent
        titles = pd.Series([alert.title for alert in alerts])
        stories = [story["title"] for story in told([vars(alert) for alert in alerts])]
        words = [] if self.backdated else opening(self.settings.risk_policy(), scores)
        return Summary(
            self.as_of, self.backdated, scores[list(SCORE_COLUMNS)], titles, warnings, report, stories, words
        )

    def _or_last_good(self, db: Connection, name: str, pulled: PulledFeed) -> Feed | None:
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

    def _keep_simulated_apart(self, db: Connection, feed: Feed) -> None:
        if feed.simulated and not (self.settings.home / DEMO_MARK).exists():
            raise InputError(f"{feed.source} is simulated, and this is a real warehouse. Give a real feed.")
        if not feed.simulated and (latest := runs.latest_run(db)) and latest["simulated"]:
            raise InputError(f"{self.settings.home} holds simulated results. Give real data a --home of its own.")
        sources.refuse_if_simulated(self.choice, feed)

    def _alerts(
        self, db: Connection, inputs: Inputs, scorer: Scorer, events: pd.DataFrame, scores: pd.DataFrame
    ) -> list[Alert]:
        standing = [*self.faults, *deliveries.known_faults(db) & {UNPUBLISHED}]  # Only `publish` can end that one.
        alerts = [fault_alert(title, self.faults[title]) for title in outbox.new_faults(db, standing, True)]
        alerts += alerting.event_alerts(db, self.settings, scorer, events, scores)
        if inputs.cases.simulated:
            return [
                replace(alert, title=f"(Simulated) {alert.title}", story=alert.story and f"(Simulated) {alert.story}")
                for alert in alerts
            ]
        return alerts

    def _row(self, inputs: Inputs, events: int) -> runs.Run:
        signals = inputs.signals
        return replace(
            self.attempt.row(self.settings, "degraded" if self.faults else "completed", self.faults, self.backdated),
            simulated=inputs.cases.simulated,
            events=events,
            data_through=self.data_through,
            feed=inputs.cases.source,
            feed_sha256=inputs.cases.sha256,
            vaccinations_sha256=inputs.vaccinations.sha256 if inputs.vaccinations else None,
            signals_sha256=hashlib.sha256(signals.to_csv().encode()).hexdigest() if len(signals) else None,
        )

    def _note_publishing(self, problems: str) -> None:
        with self.warehouse.reading() as db:
            was_known = UNPUBLISHED in deliveries.known_faults(db)
        if problems:
            self.faults[UNPUBLISHED] = problems
            with self.warehouse.writing() as db:
                deliveries.degrade_run(db, self.run_id, f"{UNPUBLISHED}. {problems.splitlines()[0]}")
                if outbox.new_faults(db, [UNPUBLISHED], others_ended=False):
                    outbox.store_alerts(db, self.run_id, [fault_alert(UNPUBLISHED, problems)])
            if not was_known:
                self.deliver()
        elif was_known:
            with self.warehouse.writing() as db:
                deliveries.end_fault(db, UNPUBLISHED)
