"""Sets tonight's scores against the last run's, for advice and alerts."""

from collections.abc import Sequence

import pandas as pd

from flows.settings import Settings
from reports import alerts as text
from reports import decisions
from risk.advice import ranked, recommend
from risk.crowd import sources as origins
from risk.gathering import mixing_of
from risk.scoring import Scorer
from risk.waves import Wave, main_places, standings
from warehouse import changes, outbox, runs
from warehouse.database import Connection, Warehouse
from warehouse.outbox import Alert


def advised(
    settings: Settings, warehouse: Warehouse, scorer: Scorer, events: pd.DataFrame, scores: pd.DataFrame
) -> pd.DataFrame:
    """The scores, with what is stored beside them and a recommendation for each that is not `ok`."""
    mixing = mixing_of(scorer.resolve(events))
    scores = scores.assign(**runs.inputs_of(events), contacts=mixing.contacts, hours_with_each=mixing.hours_with_each)
    with warehouse.reading() as db:
        routed = [name for name, portfolio in settings.portfolios.items() if portfolio.notify]
        scores = changes.since(db, runs.latest_run(db), scores, settings.scoring_json())
        scores = scores.assign(**outbox.crossings(db, scores, routed, settings.alert_within_days))
    return with_advice(scorer, events, scores, first=scores.index[scores["kind"] == "raised"].tolist())


def with_advice(scorer: Scorer, events: pd.DataFrame, scores: pd.DataFrame, first: Sequence[int] = ()) -> pd.DataFrame:
    """Adds the columns of `recommend`, and each event's `main_place` and its `standing` there."""
    scores = scores.assign(main_place=main_places(events), standing=standings(scorer, events))
    return scores.join(recommend(scorer, events, scores, first))


def event_alerts(
    db: Connection, settings: Settings, scorer: Scorer, events: pd.DataFrame, scores: pd.DataFrame
) -> list[Alert]:
    """For places that lost their evidence and events that crossed their threshold. `scores` come from `advised`."""
    alerts: list[Alert] = []
    for code, had in outbox.lost_evidence(db, scorer.outlooks).items():
        there = events["portfolio"].iloc[origins(events).query("code == @code")["event"]]
        alerts.append(text.evidence_alert(scorer.outlooks[code], had, [*there.dropna().unique()]))
    crossed = ranked(scores[scores["kind"].notna()])
    waves = {code: Wave.of(scorer.outlooks[code]) for code in set(crossed["main_place"]) & scorer.outlooks.keys()}
    alerts += (text.crossing_alert(row, waves.get(row["main_place"])) for row in decisions.rows(crossed))
    return alerts
