"""Gathers what a score rests on, from feeds or from the warehouse. Commands use this without Prefect."""

import logging
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path

import pandas as pd

from flows import sources as agencies
from flows.inputs import Inputs
from flows.settings import Settings, revealed
from forecasting.forecast import fit
from warehouse import calendar
from warehouse.download import label_of
from warehouse.errors import EventriskError
from warehouse.feeds import CASES_URL, VACCINATIONS_URL, Feed, read_cases, read_vaccinations
from warehouse.geography import located
from warehouse.last_good import load_feed, load_observations
from warehouse.places import Places
from warehouse.publishers import PUBLISHERS, no_observations
from warehouse.publishers.history import Source, up_to
from warehouse.releases import load_releases
from warehouse.runs import latest_run
from warehouse.to_table.signals import read_signals

log = logging.getLogger("eventrisk")

READERS: Mapping[str, Callable[[Path, str], Feed]] = {"cases": read_cases, "vaccinations": read_vaccinations}


def addresses(settings: Settings, feed: str | None, vaccinations: str | None) -> tuple[str, str | None]:
    """A feed that is named without vaccinations supplies its own."""
    if feed:
        return feed, vaccinations
    vaccinations = vaccinations or revealed(settings.vaccinations)
    if settings.feed:
        return settings.feed.get_secret_value(), vaccinations
    return CASES_URL, vaccinations or VACCINATIONS_URL


def pull(settings: Settings, name: str, address: str) -> Feed:
    label = address if address in (CASES_URL, VACCINATIONS_URL) else label_of(address)
    with settings.downloads().fetched(address) as path, ThreadPoolExecutor(1) as thread:
        reading = thread.submit(READERS[name], path, label)
        # DuckDB leaves Python idle meanwhile, so the gazetteer and scikit-learn load at no cost.
        located("GBR")
        fit("default", [])
        return reading.result()


def known_signals(settings: Settings, files: Sequence[str | pd.DataFrame] = ()) -> pd.DataFrame:
    """Those in the warehouse, then those that the settings name, then those of `files`. A later row wins."""
    rows = pd.DataFrame(columns=["location", "name", "parent", "population", "date", "kind", "value"])
    if settings.warehouse().record.exists():
        with settings.warehouse().reading() as db:
            rows = calendar.signal_rows(db)

    def adding(address: str | pd.DataFrame) -> pd.DataFrame:
        new = pull_signals(settings, address, calendar.places_of(rows))
        return pd.concat([rows, new], ignore_index=True) if len(rows) else new

    for secret in settings.signals:
        try:
            rows = adding(secret.get_secret_value())
        except EventriskError as error:
            log.warning("%s\nThose signals are left out, except any that a run has stored.", error)
    for address in files:
        rows = adding(address)
    return rows


def pull_signals(settings: Settings, address: str | pd.DataFrame, places: Places) -> pd.DataFrame:
    if isinstance(address, pd.DataFrame):
        table = read_signals(address, places)
    else:
        with settings.downloads().fetched(address) as path:
            table = read_signals(path, places, label=label_of(address))
    for warning in table.warnings:
        log.warning("%s", warning)
    return table.require_valid()


def fresh(
    settings: Settings,
    as_of: date,
    feed: str | None,
    vaccinations: str | None,
    sources: str | None,
    signals: pd.DataFrame,
) -> Inputs:
    """Pulls the feeds. Where one that the caller did not name fails, the warehouse's last good copy stands in."""

    def pulled(name: str, address: str, named: str | None) -> Feed:
        try:
            return pull(settings, name, address)
        except EventriskError as error:
            if named or not settings.warehouse().record.exists():
                raise
            with settings.warehouse().reading() as db:
                if not (stored := load_feed(db, name)):
                    raise
            log.warning("%s The last good copy is used.", error)
            return stored

    choice = agencies.chosen(settings, sources, feed)
    cases_at, doses_at = addresses(settings, feed, vaccinations)
    cases = pulled("cases", cases_at, feed)
    if cases.simulated:
        log.warning("%s is a simulated feed, so these results are simulated.", cases.source)
    agencies.refuse_if_simulated(choice, cases)
    doses = pulled("vaccinations", doses_at, vaccinations) if doses_at else None
    copies = fresh_sources(settings, as_of, choice, named=bool(sources))
    for source in copies:
        if source.state in ("failed", "truncated"):
            log.warning("%s: %s", PUBLISHERS[source.key].name, source.problem)
    releases = pd.DataFrame()
    if settings.warehouse().record.exists() and not cases.simulated:
        with settings.warehouse().reading() as db:
            releases = load_releases(db, as_of)
    return Inputs(settings, as_of, cases, doses, signals, agencies.observations(copies, as_of), releases)


def fresh_sources(settings: Settings, as_of: date, choice: str, named: bool) -> list[Source]:
    """A folder that the caller named is taken as it is. Otherwise the warehouse's copies fill what is missing."""
    pulls, stored = agencies.pull_all(settings, choice), no_observations()
    if pulls and (choice == agencies.AUTO or not named) and settings.warehouse().record.exists():
        with settings.warehouse().reading() as db:
            stored = load_observations(db)
    return agencies.best_copies(settings, as_of, pulls, stored)


def of_last_run(settings: Settings) -> Inputs:
    """The last run's feeds, sources and date, with today's signals and settings."""
    with settings.warehouse().reading() as db:
        if not (run := latest_run(db)) or not (cases := load_feed(db, "cases")):
            raise EventriskError("Nothing has been scored yet. Run `eventrisk refresh` first.")
        doses = load_feed(db, "vaccinations") if run["vaccinations_sha256"] else None
        observations = up_to(load_observations(db, only_last_used=True), run["as_of"])
        signals, releases = calendar.signal_rows(db), load_releases(db, run["as_of"])
        return Inputs(settings, run["as_of"], cases, doses, signals, observations, releases)
