"""`explain` and `advise` as tables. Each row has a `section`, an `item`, a figure, and the same in `words`."""

import numpy as np
import pandas as pd

from reports import decisions, evidence, planning, words
from reports.alerts import evidence_line
from risk import explanation
from risk.advice import Option, advise, by_week
from risk.columns import SCORE_COLUMNS
from risk.crowd import sources
from risk.scoring import NEVER, UNSCORED, Scorer
from risk.waves import main_places, standings
from warehouse.changes import NOT_INPUTS
from warehouse.columns import CALENDAR
from warehouse.errors import EventriskError
from warehouse.export import number_text
from warehouse.places import name_of

DOUBTS_SHOWN = 3
HOW_TO_MEASURE = {
    "air_changes_per_hour": " (ask the venue, or give co2_ppm from a monitor at a full house)",
    "quanta_per_hour": " (it cannot be measured on site, but voice and activity set it)",
    "breathing_m3_per_hour": " (activity sets it)",
}
FUNNEL_NOTES = {"caught at the door": " (with the ill who stay at home)"}
VERDICTS = {"masks": "masks (halving β)", "distance": "distance (halving k)", "bubbles": "bubbles (no mixing)"}
MEASURE_OF = {"masks": "masks", "distance": "spacing"}

Line = tuple[str, str, float, str]


def explain(scorer: Scorer, event: pd.DataFrame) -> pd.DataFrame:
    score = _scored(scorer.score(event))
    lines = [*_verdict(scorer, event, score), *_evidence(scorer, event)]
    funnel = {
        "incidence, per million a day": score["infections_per_million"],
        "infectious ticket holders": score["infectious_ticket_holders"],
        "caught at the door": max(0, round(score["infectious_ticket_holders"] - score["infectious_admitted"], 12)),
        "infectious and admitted": score["infectious_admitted"],
        "susceptible": score["susceptible"],
        "infected by aerosol": score["aerosol_infections"],
        "infected at close range": score["close_range_infections"],
        "infected in all": score["expected_infections"],
        "on a bad day (1 in 40)": score["infections_p975"],
        "infected with no event": score["background_infections"],
    }
    lines += [
        ("Funnel", step, figure, words.number(figure, 3) + FUNNEL_NOTES.get(step, ""))
        for step, figure in funnel.items()
    ]
    for who, person in explanation.ticket_holders(scorer, event).items():
        risks = f"{words.one_in(person.at_event)} at the event, {words.one_in(person.ordinary_day)} on an ordinary day"
        lines.append(("One ticket holder", who, person.at_event, risks))
    lines += _inputs(scorer, event, score)
    for rank, (name, low, high) in enumerate(explanation.doubts(scorer, event).head(DOUBTS_SHOWN).itertuples()):
        span = " to ".join(words.metric_value(score["threshold_metric"], end) for end in (low, high))
        text = f"could put the score anywhere from {span}{'' if rank else '; start here'}{HOW_TO_MEASURE.get(name, '')}"
        lines.append(("Most worth measuring", name, high - low, text))
    return pd.DataFrame(lines, columns=["section", "item", "value", "words"])


def advice(scorer: Scorer, event: pd.DataFrame) -> pd.DataFrame:
    """`changes` holds the calendar values that give the row's `value`, as `column=value` separated by spaces."""
    score, found = _scored(scorer.judge(event)), advise(scorer, event)
    metric = score["threshold_metric"]

    def row(section: str, option: Option) -> dict[str, object]:
        notes = [f"{words.metric_value(metric, option.value)} ({option.status})"]
        if option is found.now:
            notes.append(f"the threshold is {words.metric_value(metric, score['threshold'], 3)}")
        if option.decide_by:
            notes.append(f"decide {decisions.when({'decide_by': option.decide_by, 'as_of': scorer.as_of})}")
        if turned_away := round(option.turned_away):
            notes.append(f"turns away about {words.number(turned_away)} who are healthy")
        return {
            "section": section,
            "item": option.words,
            "value": option.value,
            "status": option.status,
            "changes": " ".join(f"{column}={_cell(value)}" for column, value in option.changes.items()),
            "turned_away": option.turned_away,
            "words": "; ".join(notes),
        }

    rows = [row("Now", found.now), *(row("Lightest packages that reach ok", option) for option in found.packages)]
    if found.now.status != "ok" and not found.packages:
        rows.append(row("Nothing is enough among the feasible measures. This is the best", found.best))
    if found.largest_crowd:
        rows.append(row("Largest attendance", found.largest_crowd))
    elif found.now.status != "ok" and "fewer" not in found.ruled_out:
        rows.append({"section": "Largest attendance", "item": "none", "words": "even a tenth of the crowd is not ok"})
    rows += [row("One measure at a time", option) for option in found.measures]
    if "date" not in found.ruled_out:
        weeks = by_week(scorer, event)
        for section, chosen in planning.extremes(weeks).items():
            for day, value, status in chosen[["date", "value", "status"]].itertuples(index=False):
                rows.append(row(section, Option(words.day(day), {"date": day}, value, status)))
        if note := planning.flat_note(weeks):
            rows.append({"section": "Weeks of the next twelve months", "item": "any", "words": note})
    rows += [{"section": "Ruled out", "item": name, "words": why} for name, why in found.ruled_out.items()]
    best = min(VERDICTS, key=lambda name: found.event_r[name])
    for name, figure in found.event_r.items():
        verdict = f"{words.number(figure)} infections from one infector{'; helps most' if name == best else ''}"
        if MEASURE_OF.get(name) in found.ruled_out:
            verdict += "; ruled out here"
        item = VERDICTS.get(name, f"as planned ({found.regime})")
        rows.append({"section": "Event R, a stress case", "item": item, "value": figure, "words": verdict})
    return pd.DataFrame(rows)


def _verdict(scorer: Scorer, event: pd.DataFrame, score: pd.Series) -> list[Line]:
    metric, breakeven = score["threshold_metric"], score["breakeven_infections_per_million"]
    value, limit = words.against(metric, score["value"], score["threshold"])
    reach = {0: "over at any incidence", NEVER: "not over at any incidence"}.get(breakeven)
    status = "unknown: it could be over, with no data to say" if score["status"] == "unknown" else score["status"]
    basis = evidence_line(score["evidence"], score["data_through"], score["note"]).removeprefix("Evidence: ")
    there = {"main_place": main_places(event).item(), "standing": standings(scorer, event).item()}
    lines = [
        ("status", np.nan, status),
        (metric, score["value"], f"{value}, against a threshold of {limit}"),
        ("breakeven", breakeven, reach or f"{words.number(breakeven)} infections per million a day"),
        ("evidence", np.nan, basis),
        ("probability_over", score["probability_over"], f"{words.percent(score['probability_over'])} on the day"),
        ("in plain words", np.nan, f"{decisions.risk(score.to_dict())} {decisions.standing(there)}".strip()),
    ]
    return [("Verdict", *line) for line in lines]


def _evidence(scorer: Scorer, event: pd.DataFrame) -> list[Line]:
    """The indicators behind each place that the crowd comes from, unless the event gives its own incidence."""
    codes: list[str] = [*sources(event)["code"]] if event["infections_per_million"].isna().item() else []
    return [
        (f"Indicators behind the estimate for {name_of(code)}", name, np.nan, last_date)
        for code in codes
        for name, last_date in evidence.indicators(scorer.outlooks[code])
    ]


def _scored(scores: pd.DataFrame) -> pd.Series:
    if scores["value"].hasnans:
        raise EventriskError(f"{UNSCORED} Import the event again.")
    return scores.iloc[0]


def _inputs(scorer: Scorer, event: pd.DataFrame, score: pd.Series) -> list[Line]:
    filled, lines = scorer.resolve(event).iloc[0], []
    for name in (column.name for column in CALENDAR if column.name not in NOT_INPUTS):
        value = score[name] if name in SCORE_COLUMNS else filled[name]
        if pd.isna(value):
            continue
        if event[name].notna().item():
            origin = "given"
        elif name == "air_changes_per_hour" and event["co2_ppm"].notna().item():
            origin = "from the CO₂ given"
        else:
            origin = "estimated" if name in SCORE_COLUMNS else "assumed"
        is_number = isinstance(value, float)
        text = words.number(value, 7 if origin == "given" else 3) if is_number else _cell(value)
        lines.append(("Inputs", name, value if is_number else np.nan, f"{text} ({origin})"))
    return lines


def _cell(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}"
    return number_text(value) if isinstance(value, float) else str(value)
