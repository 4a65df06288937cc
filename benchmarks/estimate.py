"""Measures the estimate of true infections against real data. Each night uses only the rows dated up to it.

Usage: python -m benchmarks.estimate [DATA_FOLDER [MEASURE ...]]
"""

import sys
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from forecasting.indicators import from_agencies
from forecasting.indicators.surveys import STUDIES, SURVEYS
from forecasting.outlook import LEAD_DAYS
from forecasting.situation import Epidemiology, situation_of
from forecasting.surveillance import MILLION
from warehouse.feeds import read_cases, surveillance_of
from warehouse.geography import gazetteer
from warehouse.publishers import read_folder

DATA = Path(sys.argv[1] if len(sys.argv) > 1 else "../shared/data")
FEED = surveillance_of(read_cases(DATA / "feed-2026-04.csv.gz"))
ROWS = read_folder(DATA / "sources")
NIGHTS = pd.date_range("2024-02-05", "2026-01-19", freq="21D").date
CONSTANTS_SAW = date(2025, 2, 15)
OWN = {
    "DEU": ("rki", "wastewater"),
    "FRA": ("sante-publique-france", "emergency visits"),
    "GBR": ("ukhsa", "cases"),
    "JPN": ("jihs", "patients per clinic"),
    "USA": ("cdc", "emergency visits"),
    "NZL": ("phf-science", "wastewater"),
}
GOOD_WEEKS, GOOD_EVENTS = 80, 20  # A good indicator has so many weeks in the period, with a median of so many events.


def situation(day, rows=ROWS, feed=FEED, surveys=SURVEYS, model=None):
    return situation_of(feed, day, [*from_agencies(rows, day), *surveys], gazetteer(feed), model)


def tonight(known, code):
    """The paths of infections per million on the night itself."""
    return known.outlook(code, 1).incidence[:, LEAD_DAYS] * MILLION


def that_week(code, source, indicator):
    """The log of a place's indicator in the week that holds each night."""
    own = ROWS.query("location == @code and source == @source and indicator == @indicator and value > 0")
    logs = np.log(own.set_index("date")["value"].sort_index())
    return logs.reindex(pd.DatetimeIndex(NIGHTS), method="bfill", tolerance="6D").set_axis(NIGHTS)


def good_indicators():
    """For each country, its indicator with the most events, beside those named above."""
    rows = ROWS[ROWS["date"].between("2024-02-01", "2026-01-31") & (ROWS["location"].str.len() == 3)]
    events = (rows["value"] * rows["sample_size"]).groupby([rows["location"], rows["source"], rows["indicator"]])
    good = events.median()[(events.count() >= GOOD_WEEKS) & (events.median() >= GOOD_EVENTS)].sort_values()
    return {code: (source, name) for code, source, name in good.index} | OWN


def correlations(title, estimates, truths):
    later = estimates.index > CONSTANTS_SAW
    table = pd.DataFrame(
        {"all": estimates.corrwith(truths), "later": estimates[later].corrwith(truths[later])}
    ).dropna()
    print(f"\n{title}\n{table.T.assign(median=table.median()).round(2).to_string()}", flush=True)


def left_out(known, code):
    """The same night if the place and its regions had no indicator at all. No place is its own neighbour."""
    kept = {name: one for name, one in known.estimates.known.items() if code not in (name, one.place.country)}
    return replace(known, estimates=replace(known.estimates, known=kept))


def tracking():
    good = good_indicators()
    truths = pd.DataFrame({code: that_week(code, *own) for code, own in good.items()})
    every, without_agency, without_place, sds = {}, {}, {}, {}
    for night in NIGHTS:
        known = situation(night)
        every[night] = {code: np.median(np.log(tonight(known, code))) for code in OWN}
        paths = pd.DataFrame({code: np.log(tonight(left_out(known, code), code)) for code in good})
        scale_sd = known.estimates.usual.sds[-1, 1]
        without_place[night], sds[night] = paths.median(), np.sqrt(paths.var() - scale_sd**2)
        european = ("DEU", "FRA", "GBR")
        known = situation(night, ROWS[~ROWS["source"].isin([OWN[code][0] for code in european])])
        without_agency[night] = {code: np.median(np.log(tonight(known, code))) for code in european}
    for title, estimates in (
        ("Correlation with the place's own indicator", every),
        ("Without the three agencies", without_agency),
        ("With the place left out", without_place),
    ):
        correlations(title, pd.DataFrame(estimates).T, truths)
    errors, sds = pd.DataFrame(without_place).T - truths, pd.DataFrame(sds).T
    scores = ((errors - errors.mean()) / sds).stack().dropna()
    width = np.exp(1.96 * np.median(sds))
    print(f"The shape's 95% interval, ×/÷ {width:.1f}, holds {(scores.abs() < 1.96).mean():.0%} of {len(scores)}")


def survey():
    """Every eighth day, so that each day of the week has its turn: counts arrive on Sundays, and then age."""
    ons = pd.read_csv(DATA / "ons-england-prevalence.csv", parse_dates=["date"])[::8]
    rows = {"with sources": [], "feed alone": [], "paper": []}
    for day in ons["date"].dt.date:
        alone = situation(day, ROWS[:0])
        paper = replace(alone, model=Epidemiology("paper", "paper", "paper"))
        for found, known in zip(rows.values(), (situation(day), alone, paper), strict=True):
            found.append(known.outlook("GBR", 1).table().iloc[0])
    truth = ons["prevalence"].to_numpy()
    for name, found in rows.items():
        middle, low, high = (pd.DataFrame(found)["prevalence" + end].to_numpy(float) for end in ("", "_p025", "_p975"))
        print(
            f"ONS, {name}: {len(truth)} days, within 2× on {np.mean(abs(np.log2(middle / truth)) <= 1):.0%},"
            f" covered on {np.mean((low <= truth) & (truth <= high)):.0%},"
            f" median ratio {np.median(middle / truth):.2f}, median top / bottom {np.median(high / low):.1f}"
        )


def levels():
    """Each study's periods, as estimated four weeks after each without that study, and with it."""
    for study, own in zip(STUDIES, SURVEYS, strict=True):
        ratios = []
        for start, end, figure in study.figures:
            night = date.fromisoformat(end) + timedelta(LEAD_DAYS + 1)
            days = (date.fromisoformat(end) - date.fromisoformat(start)).days + 1
            for surveys in ([one for one in SURVEYS if one is not own], SURVEYS):
                history = situation(night, surveys=surveys).outlook(study.location, 1).history
                ratios.append(history[-days:].mean() * MILLION / (figure * study.unit))
        print(f"{study.name}: left out {np.round(ratios[::2], 2)}, kept in {np.round(ratios[1::2], 2)}", flush=True)


def faults():
    """The estimate for one night, against the night before, when every source has just gone wrong."""
    changes = {}
    for night in NIGHTS[2::6]:
        # The night before had the rows up to the Saturday. A new week's come in on the Monday.
        before = situation(night - timedelta(1), ROWS[ROWS["date"] < pd.Timestamp(night - timedelta(7))])
        new = ROWS["date"] >= pd.Timestamp(night - timedelta(7))
        sound = situation(night)
        rates = ROWS["sample_size"].isna() | (ROWS["kind"] != "positivity")
        for fault, rows, reference in (
            ("stops", ROWS[~new], before),
            ("history × 1.4", ROWS.assign(value=ROWS["value"].mask(rates, ROWS["value"] * 1.4)), sound),
            ("history × 10", ROWS.assign(value=ROWS["value"].mask(rates, ROWS["value"] * 10)), sound),
            ("history ÷ 10", ROWS.assign(value=ROWS["value"].mask(rates, ROWS["value"] / 10)), sound),
            ("new week ÷ 10", ROWS.assign(value=ROWS["value"].mask(rates & new, ROWS["value"] / 10)), before),
        ):
            broken = situation(night, rows)
            for code in (*OWN, "US-MA"):
                ratio = np.median(tonight(broken, code)) / np.median(tonight(reference, code))
                changes[fault, code, night] = max(ratio, 1 / ratio)
    print(f"\nLargest change\n{pd.Series(changes).groupby(level=[0, 1]).max().unstack().round(2).to_string()}")


def dwindling():
    """Each place's cases and deaths fall away to a thirtieth over twelve weeks, one place at a time."""
    night = date(2025, 10, 6)
    sound = situation(night)
    for code in ("GBR", "POL", "BRA", "CHL", "SWE", "THA"):
        fading = np.ones(FEED.cases.shape)
        fading[FEED.rows[code]] = 30 ** -np.clip((np.arange(FEED.days) - FEED.day_of(night)) / 84 + 1, 0, 1)
        feed = replace(FEED, cases=np.round(FEED.cases * fading), deaths=np.round(FEED.deaths * fading))
        ratio = np.median(tonight(situation(night, feed=feed), code)) / np.median(tonight(sound, code))
        print(f"Dwindling reports, {code} ({sound.outlook(code, 1).evidence}): {ratio:.2f} times")


def grades():
    for night in (date(2026, 1, 12), date(2026, 4, 27)):
        known = situation(night)
        table = pd.concat(known.outlook(place.code, 1).table() for place in FEED.places)
        quantiles = table["infections_per_million"].quantile([0, 0.05, 0.5, 0.95]).round().tolist()
        print(night, table["evidence"].value_counts().to_dict(), "lowest, 5%, median, 95%:", quantiles)


if __name__ == "__main__":
    for measure in (tracking, survey, levels, faults, dwindling, grades):
        if measure.__name__ in sys.argv[2:] or not sys.argv[2:]:
            measure()
