"""The events in the three papers and a few well-known others, scored from a feed as a user would score them."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from forecasting.outlook import LEAD_DAYS
from forecasting.surveillance import MILLION, Surveillance
from reports import words
from reports.checks.check import Check, Event, calendar_of, outlook_on
from reports.checks.everyday import given_one_infector
from risk.outcome import Outcome
from risk.scoring import Scorer
from risk.screening import CULTURE_POSITIVE

NOTICE_DAYS = 28


def albert_hall(day: date, mask_share: float) -> dict[str, Any]:
    hall = {
        "date": day,
        "location": "GBR",
        "attendance": 5000,
        "volume_m3": 86_650,
        "duration_hours": 3,
        "type": "concert",
    }
    return hall | {
        "test": "antigen",
        "test_days_before": 2,
        "symptom_check": True,
        "mask": "surgical",
        "mask_share": mask_share,
    }


def uk_immunity(feed: Surveillance) -> Check:
    outlook = outlook_on(feed, date(2021, 3, 8), "GBR", form="paper")
    return Check("% of the UK immune on 2021-03-08", 100 * (1 - 4036.5 / 5000), 100 * outlook.immunity.share[LEAD_DAYS])


def royal_albert_hall(feed: Surveillance) -> Iterator[Check]:
    note = (
        "Not reproduced. Activity and ventilation are not given, so the concert preset stands in, with everyone masked."
        " The preprint's tables disagree with each other, and the journal version (PMID 34583317) revised them."
    )
    for day, median in ((date(2020, 8, 3), 0.5), (date(2021, 1, 18), 20), (date(2021, 3, 8), 5.4)):
        outcome = _outcome(feed, albert_hall(day, 1), NOTICE_DAYS, "paper")
        yield Check(f"{day} preprint median, paper's model", median, outcome.infections_p50.item(), note)
        note = ""
    for day, mean, p99 in ((date(2020, 8, 20), 0.06, 1), (date(2021, 1, 20), 2.38, 19), (date(2021, 3, 20), 0.67, 6)):
        for form, name in (("paper", "paper's model"), ("default", "default model")):
            outcome = _outcome(feed, albert_hall(day, 1), NOTICE_DAYS, form)
            yield Check(f"{day} journal mean, {name}", mean, outcome.expected_infections.item())
            yield Check(f"{day} journal 99th percentile, {name}", p99, outcome.infections_p99.item())


def known_outcomes(feed: Surveillance) -> Iterator[Check]:
    concert = {"type": "concert", "test": "antigen"}
    barcelona = concert | {"date": date(2020, 12, 12), "location": "ESP", "attendance": 465, "floor_area_m2": 1024}
    barcelona |= {"duration_hours": 5, "test_days_before": 0, "mask": "ffp2"}
    yield _placed("Barcelona, 2020-12-12", 0, _outcome(feed, barcelona), "the concert preset")
    paris = concert | {
        "date": date(2021, 5, 29),
        "location": "FRA",
        "attendance": 3917,
        "test_days_before": 2,
        "mask": "surgical",
    }
    assumed = (
        "the concert preset, surgical masks, a test two days before, and that all 3 later positives came from the event"
    )
    yield _placed("Paris, 2021-05-29", 3, _outcome(feed, paris), assumed)

    # Kolen et al., Table 4.
    immune = outlook_on(feed, date(2021, 3, 7), "NLD").immunity.share[LEAD_DAYS]
    for name, kind, people, hours, prevalence, confirmed, possible in (
        ("I", "theatre", 815, 4.4, 0.0056, 0, 0),
        ("II", "concert", 2341, 4.3, 0.0061, 0, 4),
        ("III", "stadium", 1692, 3, 0.0056, 0, 0),
        ("IV", "festival", 2960, 7, 0.0077, 4, 12),
    ):
        event = {
            "date": date(2021, 3, 7),
            "location": "NLD",
            "type": kind,
            "attendance": people,
            "duration_hours": hours,
        }
        event |= {"test": "pcr", "test_days_before": 1, "symptom_check": True, "immune_share": immune}
        outcome = _outcome(feed, event | {"infections_per_million": MILLION * prevalence / CULTURE_POSITIVE.sum()})
        assumed = f"the {kind} preset on 2021-03-07, no masks, a test the day before, and the paper's prevalence"
        yield _placed(f"Fieldlab type {name}, confirmed", confirmed, outcome, assumed)
        if possible != confirmed:
            yield _placed(f"Fieldlab type {name}, possible", possible, outcome, "the same")

    yield from _outbreaks(feed)


def _outbreaks(feed: Surveillance) -> Iterator[Check]:
    """Reported because they were large, so never fitted. Each should be rare, but not absurd."""
    for name, day, place, kind, people, infected, room in (
        ("Skagit choir", date(2020, 3, 10), "USA", "choir", 61, 52, {"volume_m3": 810, "duration_hours": 2.5}),
        ("Guangzhou restaurant", date(2020, 1, 24), "CHN", "restaurant", 89, 9, {}),  # Li et al., PMC7954773.
        ("Maine wedding", date(2020, 8, 7), "USA", "wedding", 55, 26, {}),  # Mahale et al., MMWR 69(45).
        ("Irbid wedding", date(2020, 3, 13), "JOR", "wedding", 360, 76, {}),  # Yusef et al., Emerg Infect Dis, 2020.
    ):
        event = {"date": day, "location": place, "type": kind, "attendance": people, **room}
        outcome = _outcome(feed, event | {"immune_share": 0, "infections_per_million": 1})
        tails = given_one_infector(outcome, range(1, people))
        chance = words.one_in(tails[infected - 1])
        note = f"Given one infector, {infected} or more has a chance of {chance}. Assumed: the {kind} preset."
        yield Check(f"{name}, {day}", infected, tails.sum(), note)


def _placed(name: str, observed: int, outcome: Outcome, assumed: str) -> Check:
    at_least = outcome.chance_of_at_least(observed).item() if observed else 1
    at_most = 1 - outcome.chance_of_at_least(observed + 1).item()
    side, chance = ("many or more", at_least) if at_least < at_most else ("few", at_most)
    miss = "A miss. " if chance < 0.025 else ""
    note = f"{miss}This {side} has a chance of {words.number(100 * chance)}%. Assumed: {assumed}."
    return Check(name, observed, outcome.expected_infections.item(), note)


def _outcome(feed: Surveillance, event: Event, notice_days: int = 0, form: str = "default") -> Outcome:
    as_of = event["date"] - timedelta(notice_days)
    outlooks = {}
    if "infections_per_million" not in event or "immune_share" not in event:
        outlooks[event["location"]] = outlook_on(feed, as_of, event["location"], notice_days + 1, form)
    return Scorer(as_of, outlooks, screening=form, transmission=form).outcome(calendar_of([event]))
