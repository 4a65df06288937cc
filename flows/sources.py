"""Which of the agencies' sources a run uses, where they come from, and which of their faults matter."""

from collections.abc import Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from functools import partial
from pathlib import Path

import pandas as pd

from flows.home import DEMO_MARK
from flows.settings import Settings
from warehouse.download import label_of
from warehouse.errors import InputError
from warehouse.feeds import Feed
from warehouse.places import country_of
from warehouse.publishers.history import Source, best_copy, reporting_places, up_to
from warehouse.publishers.reading import PUBLISHERS, Pull, from_folder, from_site, joined

AUTO, NONE = "auto", "none"


def chosen(settings: Settings, sources: str | None, feed: str | None) -> str:
    """`auto`, `none` or a folder's path."""
    _check_names(settings)
    choice = sources or settings.sources or (NONE if feed or settings.feed else AUTO)
    if choice in (AUTO, NONE):
        return choice
    folder = Path(choice).expanduser()
    if sources and not folder.is_dir():
        raise InputError(f"The sources, {label_of(choice)}, are not a folder. Give auto, none or a folder's path.")
    if sources and any(folder.iterdir()) and not any((folder / source).is_dir() for source in PUBLISHERS):
        raise InputError(f"{folder} has no publisher's folder, such as cdc or rki. Give the folder that holds them.")
    return str(folder.resolve())


def refuse_if_simulated(choice: str, feed: Feed) -> None:
    """The demo's sources go only with a simulated feed, which marks every result as simulated."""
    if choice not in (AUTO, NONE) and (Path(choice).parent / DEMO_MARK).is_file() and not feed.simulated:
        raise InputError(f"{choice} holds simulated sources, and the feed is real. Give real sources.")


def wanted(settings: Settings, choice: str) -> list[str]:
    """A publisher that a folder lacks is absent. If the whole folder has gone, they have all failed."""
    kept = [] if choice == NONE else [source for source in PUBLISHERS if source not in settings.skip_sources]
    if choice == AUTO or not Path(choice).is_dir():
        return kept
    return [source for source in kept if Path(choice, source).is_dir()]


def pull(settings: Settings, choice: str, source: str) -> Pull:
    if choice != AUTO:
        return from_folder(source, Path(choice, source))
    addresses = {name: address.get_secret_value() for name, address in settings.source_addresses.items()}
    return from_site(source, settings.downloads().content, addresses)


def pull_all(settings: Settings, choice: str) -> list[Pull]:
    """Without Prefect. Threads gain nothing on a folder, where no time goes on waiting."""
    with ThreadPoolExecutor(len(PUBLISHERS) if choice == AUTO else 1) as pool:
        return list(pool.map(partial(pull, settings, choice), wanted(settings, choice)))


def best_copies(settings: Settings, as_of: date, pulls: Sequence[Pull], stored: pd.DataFrame) -> list[Source]:
    """One for every publisher, pulled or not."""
    pulled = {pull.source: pull for pull in pulls}
    return [
        best_copy(pulled[key], stored[stored["source"] == key], as_of, settings.least_feed_history)
        if key in pulled
        else Source(key, "skipped" if key in settings.skip_sources else "absent", stored[:0])
        for key in PUBLISHERS
    ]


def observations(sources: Sequence[Source], as_of: date) -> pd.DataFrame:
    return joined(up_to(source.rows, as_of) for source in sources)


def faults(sources: Sequence[Source], places: Collection[str], as_of: date) -> dict[str, str]:
    """Details by title, for the sources whose trouble touches one of `places` or its country.

    A source that is only stale does not matter to a place that another source keeps up to date.
    """
    current = reporting_places(observations(sources, as_of), pd.Timestamp(as_of))
    found = {}
    for source in sources:
        affected = source.affected - current if source.state == "stale" else source.affected
        if any(place in affected or country_of(place) in affected for place in places):
            fallback = "Its last good copy is in use." if len(source.rows) else "There is no earlier copy of it."
            found[f"The source {PUBLISHERS[source.key].name} is not up to date"] = (
                f"{source.problem} {fallback}\n"
                f'If it has moved, set source_addresses. To do without it, add "{source.key}" to skip_sources.'
            )
    return found


def _check_names(settings: Settings) -> None:
    files = [f"{source}/{name}" for source, publisher in PUBLISHERS.items() for name in publisher.files]
    for setting, names, known in (
        ("skip_sources", settings.skip_sources, [*PUBLISHERS]),
        ("source_addresses", settings.source_addresses, [*PUBLISHERS, *files]),
    ):
        if unknown := [name for name in names if name not in known]:
            raise InputError(f"{setting} names {label_of(unknown[0])}, which is unknown. Use {', '.join(known)}.")
