"""The nightly flow. Its entry point, `flows.nightly:nightly`, and its parameters are public."""

from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from pathlib import Path
from warnings import filterwarnings

import pandas as pd
from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.utilities.annotations import quote
from pydantic import SecretStr

from flows.announce import announce, emit_alerts
from flows.inputs import Inputs
from flows.night import Night
from flows.pulling import addresses
from flows.settings import revealed
from reports.page import write_page
from risk.columns import SCORE_COLUMNS
from risk.crowd import days_needed
from risk.scoring import Scorer
from warehouse.errors import EventriskError

CLUSTER_BATCH = 2000
step = partial(task, cache_policy=NO_CACHE, persist_result=False)


@dataclass(frozen=True)
class Summary:
    as_of: date
    backdated: bool
    scores: pd.DataFrame
    alerts: pd.Series  # Their titles.
    warnings: list[str]
    report: Path | None


@flow(name="eventrisk-nightly", persist_result=False)
def nightly(
    home: str | None = None,
    feed: SecretStr | None = None,
    vaccinations: SecretStr | None = None,
    as_of: date | None = None,
) -> Summary:
    """Pulls the feeds, forecasts, scores every upcoming event, stores the scores and sends the alerts."""
    night = Night.begin(home, as_of)
    try:
        cases_at, doses_at = addresses(night.settings, revealed(feed), revealed(vaccinations))
        cases = step(night.try_to_pull, name="pull-cases")("cases", cases_at)
        doses = step(night.try_to_pull, name="pull-vaccinations")("vaccinations", doses_at)
        with night.warehouse.locked():
            step(night.follow_files, name="follow-files")()
            sources, events = night.gather(cases, doses)
            scorer, data_through = forecast(quote(sources), events)
            scores = step(night.advise, name="advise")(quote(scorer), events, score(night, scorer, events))
            alerts = step(night.record, name="store")(quote(sources), quote(scorer), scores, events, data_through)
            emitted = step(emit_alerts, name="emit-alerts").submit(quote(alerts))
            failures = step(night.deliver, name="deliver")()
            report = publish(night, quote(scorer), events, scores)
        emitted.wait()
    except Exception as error:
        night.fail(error)
        raise
    warnings = [f"{title}. {detail}" for title, detail in night.faults.items()] + failures
    announce(f"Scores as of {night.as_of}" + " (backdated)" * night.backdated, scores, alerts, warnings)
    titles = pd.Series([alert.title for alert in alerts])
    return Summary(night.as_of, night.backdated, scores[list(SCORE_COLUMNS)], titles, warnings, report)


@step
def forecast(sources: Inputs, events: pd.DataFrame) -> tuple[Scorer, date | None]:
    world = sources.world()
    return sources.scorer(events, world, checkable=True), world.data_through


@task(cache_policy=NO_CACHE, persist_result=False)
def score_batch(scorer: Scorer, events: pd.DataFrame) -> pd.DataFrame:
    return scorer.score(events).set_axis(events.index)


def score(night: Night, scorer: Scorer, events: pd.DataFrame) -> pd.DataFrame:
    """Here, or on the Dask cluster. Workers only compute: this process stays the one writer."""
    if not (address := night.settings.dask_scheduler) or events.empty:
        return score_batch(scorer, events)
    try:
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise EventriskError(
            "dask_scheduler is set, but Dask is not installed. Install eventrisk's dask extra."
        ) from None
    filterwarnings("ignore", "Sending large graph")  # Each batch carries its places' outlooks, by design.
    by_place, futures = events.sort_values("location", kind="stable"), []
    try:
        with DaskTaskRunner(address=address) as cluster:
            for start in range(0, len(events), CLUSTER_BATCH):
                batch = by_place[start : start + CLUSTER_BATCH]
                needed = days_needed(batch, scorer.as_of).keys() & scorer.outlooks.keys()
                own = replace(scorer, outlooks={code: scorer.outlooks[code] for code in sorted(needed)})
                futures.append(cluster.submit(score_batch, {"scorer": own, "events": batch}))
            batches: list[pd.DataFrame] = [future.result() for future in futures]
            return pd.concat(batches).sort_index()
    except OSError as error:
        night.faults["The Dask cluster failed"] = f"{error}\nThe events were scored on this machine."
        return score_batch(scorer, events)


@step
def publish(night: Night, scorer: Scorer, events: pd.DataFrame, scores: pd.DataFrame) -> Path | None:
    if night.backdated:
        return None
    with night.warehouse.reading() as db:
        return write_page(night.settings.home / "report.html", db, scorer, events, scores)
