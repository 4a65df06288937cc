"""Sets tonight's scores against the last run's, for advice and alerts."""

import pandas as pd

from flows.settings import Settings
from reports import alerts as text
from risk.advice import recommend
from risk.crowd import sources as origins
from risk.gathering import mixing_of
from risk.inputs import resolve
from risk.scoring import Scorer
from warehouse import outbox, runs
from warehouse.database import Connection, Warehouse
from warehouse.outbox import Alert


def advised(
    settings: Settings, warehouse: Warehouse, scorer: Scorer, events: pd.DataFrame, scores: pd.DataFrame
) -> pd.DataFrame:
    """The scores, with what is stored beside them and a recommendation for each that is not `ok`."""
    mixing = mixing_of(resolve(events, scorer.eras))
    scores = scores.assign(**runs.inputs_of(events), contacts=mixing.contacts, hours_with_each=mixing.hours_with_each)
    with warehouse.reading() as db:
        routed = [name for name, portfolio in settings.portfolios.items() if portfolio.notify]
        scores = scores.join(outbox.crossings(db, scores, scorer.as_of, routed))
    return scores.join(recommend(scorer, events, scores, first=scores["kind"] == "raised"))


def event_alerts(
    db: Connection, settings: Settings, scorer: Scorer, events: pd.DataFrame, scores: pd.DataFrame
) -> list[Alert]:
    """For places that lost their evidence and events that crossed their threshold. `scores` come from `advised`."""
    alerts: list[Alert] = []
    for code, had in outbox.lost_evidence(db, scorer.outlooks).items():
        there = events["portfolio"].iloc[origins(events).query("code == @code")["event"]]
        alerts.append(text.evidence_alert(scorer.outlooks[code], had, [*there.dropna().unique()]))
    alerts += map(text.crossing_alert, scores[scores["kind"].notna()].to_dict("records"))
    return alerts
