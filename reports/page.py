"""Writes the report: one HTML file that needs no network."""

import base64
import gzip
import json
from collections.abc import Mapping
from datetime import date, timedelta
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd

from forecasting.outlook import LEAD_DAYS, Outlook
from forecasting.surveillance import MILLION, Array
from reports import decisions, evidence, overview, trends, words
from risk.advice import ranked
from risk.columns import SCORE_COLUMNS
from risk.scoring import Scorer
from risk.thresholds import STATUSES
from risk.waves import TREND_DAYS, Wave
from warehouse.database import Connection, replacing
from warehouse.errors import EventriskError
from warehouse.outcomes import compare_outcomes
from warehouse.places import name_of
from warehouse.runs import inputs_of, latest_run

CARDS, PLACES_OPEN = 6, 18
STEP_DAYS, PAST_DAYS = 3, 180  # Of an event's incidence chart.
MOST_NIGHTS, FEWEST_NIGHTS, MOST_POINTS = 90, 14, 150_000
COMPRESSION = 4
TEXTS = ["event_id", "name", "portfolio", "status", "threshold_metric", "evidence", "note"]
FIGURES = [
    *("attendance", "value", "threshold", "breakeven_infections_per_million", "infections_per_million"),
    *("infectious_ticket_holders", "infectious_admitted", "aerosol_infections", "close_range_infections"),
    *("expected_infections", "background_infections", "infections_p50", "infections_p975", "infections_p99"),
]
WORDED = [  # What `reports.decisions` reads.
    *("date", "as_of", "status", "threshold_metric", "threshold", "value", "probability_over", "attendee_risk"),
    *("expected_infections", "background_infections", "relative_risk", "evidence", "data_through", "note"),
    *("main_place", "standing", "advice", "advice_value", "advice_status", "decide_by"),
]
TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("reports"), autoescape=True, undefined=jinja2.StrictUndefined
)
TEMPLATES.globals |= {"words": words, "decisions": decisions, "overview": overview, "trends": trends}


def write_page(path: Path, db: Connection, scorer: Scorer, events: pd.DataFrame, scores: pd.DataFrame) -> Path:
    """`scores` also has the columns of `flows.alerting.with_advice`, and shares its index with `events`."""
    run = latest_run(db)
    assert run
    scores = ranked(scores.join(scorer.without_event(events).set_axis(scores.index)))
    events, scores = events.loc[scores.index].reset_index(drop=True), scores.reset_index(drop=True)
    own_names = dict(db.execute("SELECT DISTINCT location, name FROM signals").fetchall())
    names = {code: own_names.get(code) or name_of(code) for code in {*scores["location"], *scorer.outlooks}}
    waves = {code: Wave.of(outlook) for code, outlook in scorer.outlooks.items()}
    without_data = {code for code, outlook in scorer.outlooks.items() if outlook.evidence == "borrowed"}
    due = scores[scores["status"].isin(("over", "unknown"))]
    compared = scores[[*SCORE_COLUMNS, "main_place"]].join(
        scores["inputs"] if "inputs" in scores else inputs_of(events)
    )
    page = TEMPLATES.get_template("page.html").render(
        run=run,
        names=names,
        total=len(scores),
        counts={status: int((scores["status"] == status).sum()) for status in STATUSES},
        borrowed=int((scores["evidence"] == "borrowed").sum()),
        policy_note=decisions.default_threshold_note(scorer.policy, scores),
        attention=len(due),
        curable=int((due["advice_status"] == "ok").sum()),
        cards=due.head(CARDS).to_dict("records"),
        season=overview.season(scores, waves, scorer.as_of),
        last_week=overview.last_week(db, run, compared, waves),
        places=_places(scorer.outlooks, waves, scores),
        without_data=without_data,
        moves=overview.moves({code: wave for code, wave in waves.items() if code not in without_data}),
        places_open=PLACES_OPEN,
        outcomes=compare_outcomes(db),
        portfolios=sorted(scores["portfolio"].dropna().unique()),
        credits=evidence.credits(scorer.outlooks.values(), run["simulated"]),
        data=_packed(_script_data(db, scorer, scores, waves, names)),
        plotly=_plotly(),
    )
    try:
        with replacing(path) as partial:
            partial.write_text(page, encoding="utf-8")
    except OSError as error:
        raise EventriskError(f"{path} could not be written: {error.strerror}. Check the folder and the disk.") from None
    return path


def _places(outlooks: Mapping[str, Outlook], waves: Mapping[str, Wave], scores: pd.DataFrame) -> list[dict[str, Any]]:
    """The place with the most pressing event first."""
    codes = dict.fromkeys([*scores["main_place"].dropna().unique(), *outlooks])
    return [
        {
            "code": code,
            "outlook": outlooks[code],
            "wave": waves[code],
            "trend": words.trend(waves[code].change(TREND_DAYS)),
            "chart": trends.chart(outlooks[code], waves[code]),
            "indicators": evidence.indicators(outlooks[code]),
        }
        for code in codes
        if code in outlooks
    ]


def _script_data(
    db: Connection, scorer: Scorer, scores: pd.DataFrame, waves: Mapping[str, Wave], names: Mapping[str, str]
) -> bytes:
    """JSON for the table and for the event in detail."""
    nights, history = _history(db, scores, scorer.as_of)
    texts = pd.DataFrame(map(_in_words, decisions.rows(scores[WORDED]))).assign(
        **scores[TEXTS],
        place=scores["location"].map(names),
        chart=scores["main_place"],
        assumed=scores["assumed"].map({text: words.inputs(text) for text in scores["assumed"].unique()}),
    )
    figures = scores[[*FIGURES, "background_p50", "background_p975", "background_p99"]]
    data = {
        "asOf": str(scorer.as_of),
        "events": {name: column.fillna("").tolist() for name, column in texts.items()}
        | {name: _rounded(column.to_numpy(float)) for name, column in figures.items()}
        | {"attendance": scores["attendance"].tolist()},
        "places": {code: _fan(names[code], outlook, waves[code]) for code, outlook in scorer.outlooks.items()},
        "metrics": words.METRIC_NAMES,
        "evidence": words.EVIDENCE_MEANS,
        "nights": nights,
        "history": history,
    }
    return json.dumps(data, separators=(",", ":"), allow_nan=False).encode()


def _in_words(row: decisions.Row) -> dict[str, str]:
    metric = row["threshold_metric"]
    texts = {
        "date": str(row["date"].date()),
        "day": words.day(row["date"]),
        "through": words.day(row["data_through"]) if pd.notna(row["data_through"]) else "",
    }
    if pd.isna(row["value"]):
        limit = words.metric_value(metric, row["threshold"])
        return texts | {"value_words": "no score", "threshold_words": limit, "advice": row["note"]}
    value, limit = words.against(metric, row["value"], row["threshold"])
    if row["status"] != "ok":
        texts |= {"decide_by": str(row["decide_by"].date()), "decide": decisions.when(row)}
    return texts | {
        "value_words": value,
        "threshold_words": limit,
        "verdict": f"{decisions.risk(row)} {decisions.verdict(row)}. {decisions.standing(row)}",
        "advice": decisions.recommendation(row),
    }


def _history(db: Connection, scores: pd.DataFrame, as_of: date) -> tuple[list[str], list[list[float | None]]]:
    """Each event's value on recent nights, while it was judged by the metric that it has now."""
    nights = int(np.clip(MOST_POINTS // max(len(scores), 1), FEWEST_NIGHTS, MOST_NIGHTS))
    rows = db.execute(
        """SELECT event_id, threshold_metric, as_of, value FROM store.scores WHERE run_id IN (
               SELECT max(run_id) FROM runs WHERE state != 'failed' AND as_of < ?
               GROUP BY as_of ORDER BY as_of DESC LIMIT ?
           )""",
        [as_of, nights - 1],
    ).df()
    keys = ["event_id", "threshold_metric"]
    earlier = rows.pivot(index=keys, columns="as_of", values="value").reindex(pd.MultiIndex.from_frame(scores[keys]))
    values = np.c_[earlier.to_numpy(float), scores["value"]]
    return [*(str(night)[:10] for night in earlier.columns), str(as_of)], _rounded(values)


def _fan(name: str, outlook: Outlook, wave: Wave) -> dict[str, Any]:
    low, middle, high = np.quantile(outlook.incidence[:, ::STEP_DAYS], (0.025, 0.5, 0.975), axis=0) * MILLION
    past = wave.past[: -LEAD_DAYS - 1][-PAST_DAYS:]
    return {
        "name": name,
        "step": STEP_DAYS,
        "pastStart": str(outlook.start - timedelta(len(past))),
        "past": _rounded(past[::STEP_DAYS]),
        "start": str(outlook.start),
        "low": _rounded(low),
        "middle": _rounded(middle),
        "high": _rounded(high),
    }


def _rounded(values: Array) -> Any:
    """Nested lists with four significant figures, and None for NaN."""
    with np.errstate(divide="ignore", invalid="ignore"):
        scale = 10 ** np.clip(np.nan_to_num(3 - np.floor(np.log10(values))), 0, 20)
    rounded = (np.round(values * scale) / scale).astype(object)
    rounded[np.isnan(values)] = None
    return rounded.tolist()


@cache
def _plotly() -> str:
    package = find_spec("plotly")
    assert package and package.origin
    return _packed((Path(package.origin).with_name("package_data") / "plotly.min.js").read_bytes())


def _packed(content: bytes) -> str:
    """Compressed, as text that cannot end its element. The page unpacks it."""
    return base64.b64encode(gzip.compress(content, COMPRESSION, mtime=0)).decode()
