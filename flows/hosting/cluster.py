"""Scores the events here, or on a Dask cluster. Workers only compute: this process stays the one writer."""

from dataclasses import replace
from warnings import filterwarnings

import pandas as pd
from prefect import task
from prefect.cache_policies import NO_CACHE

from flows.settings import Settings
from risk.crowd import days_needed
from risk.scoring import Scorer
from warehouse.download import without_secrets
from warehouse.errors import EventriskError

CLUSTER_BATCH = 2000


@task(cache_policy=NO_CACHE, persist_result=False)
def score_batch(scorer: Scorer, events: pd.DataFrame) -> pd.DataFrame:
    return scorer.score(events).set_axis(events.index)


def score(settings: Settings, scorer: Scorer, events: pd.DataFrame, faults: dict[str, str]) -> pd.DataFrame:
    """A cluster that cannot be reached is added to `faults`."""
    if settings.dask_scheduler and len(events):
        try:
            return _on_cluster(settings.dask_scheduler, scorer, events)
        except OSError as error:
            cause = without_secrets(str(error))
            faults["The Dask cluster failed"] = f"{cause}\nThe events were scored on this machine."
    return score_batch(scorer, events)


def _on_cluster(address: str, scorer: Scorer, events: pd.DataFrame) -> pd.DataFrame:
    try:
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise EventriskError(
            "dask_scheduler is set, but Dask is not installed. Install eventrisk's dask extra."
        ) from None
    filterwarnings("ignore", "Sending large graph")  # Each batch carries its places' outlooks, by design.
    by_place, futures = events.sort_values("location", kind="stable"), []
    with DaskTaskRunner(address=address) as cluster:
        for start in range(0, len(events), CLUSTER_BATCH):
            batch = by_place[start : start + CLUSTER_BATCH]
            needed = days_needed(batch, scorer.as_of).keys() & scorer.outlooks.keys()
            own = replace(scorer, outlooks={code: scorer.outlooks[code] for code in sorted(needed)})
            futures.append(cluster.submit(score_batch, {"scorer": own, "events": batch}))
        batches: list[pd.DataFrame] = [future.result() for future in futures]
        return pd.concat(batches).sort_index()
