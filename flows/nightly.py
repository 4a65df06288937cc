"""The nightly flow. Its entry point, `flows.nightly:nightly`, and its parameters are public."""

from datetime import date
from functools import partial

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.utilities.annotations import quote
from pydantic import SecretStr

from flows.failures import notified_if_it_fails
from flows.hosting.announce import announce
from flows.hosting.cluster import score
from flows.hosting.watchdog import watched_on_a_worker
from flows.settings import revealed
from flows.steps import Steps, Summary

step = partial(task, cache_policy=NO_CACHE, persist_result=False)


@flow(name="eventrisk-nightly", persist_result=False)
def nightly(
    home: str | None = None,
    feed: SecretStr | None = None,
    vaccinations: SecretStr | None = None,
    as_of: date | None = None,
    sources: str | None = None,
) -> Summary:
    """Pulls the feeds and sources, forecasts, scores every upcoming event, stores the scores and sends the alerts."""
    with notified_if_it_fails(home, as_of) as attempt, watched_on_a_worker(attempt):
        run = Steps(attempt, revealed(feed), revealed(vaccinations), sources)
        pulls = [step(run.pull_source, name=f"pull-{source}").submit(source) for source in run.wanted_sources()]
        cases = step(run.pull_feed, name="pull-cases")("cases")
        doses = step(run.pull_feed, name="pull-vaccinations")("vaccinations")
        pulled = [pull.result() for pull in pulls]
        with run.warehouse.locked():
            step(run.follow_files, name="follow-files")()
            inputs, events = run.gather(cases, doses, pulled)
            scorer = step(run.forecast, name="forecast")(quote(inputs), events)
            scores = score(run.settings, scorer, events, run.faults)
            advised = step(run.advise, name="advise")(quote(scorer), events, scores)
            alerts = step(run.store, name="store")(quote(inputs), quote(scorer), events, advised)
            step(run.deliver, name="deliver")()
            report = step(run.publish, name="publish")(quote(inputs), quote(scorer), events, advised)
        step(run.send_heartbeat, name="heartbeat")()
    summary = run.summary(advised, alerts, report)
    announce(summary, alerts)
    return summary
