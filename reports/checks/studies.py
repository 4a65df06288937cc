"""Events whose crowds were followed up whatever the outcome. The default model is fitted to these.

The counts are mostly at second hand, from abstracts and reports. Each `type`, and most durations and mask shares,
are model-labelled guesses. Outbreaks that were studied because they were large are left out.
"""

from dataclasses import dataclass
from typing import Any

from reports.checks.check import Event


@dataclass(frozen=True)
class FollowUp:
    """How infections were looked for. Both figures are assumptions."""

    share_found: float
    background_days: float  # Infections from so many days of ordinary life are counted with the event's.


ALL_TESTED = FollowUp(0.8, 10)
SURVEY = FollowUp(0.6, 10)
RECORDS = FollowUp(0.4, 8)
RECORDS_WITH_ARRIVALS = FollowUp(0.4, 11)  # Those who came already infected are counted too.
TRACED = FollowUp(0.25, 7)
OTHER_SOURCES_RULED_OUT = FollowUp(0.5, 1)


@dataclass(frozen=True)
class Study:
    """`count` and `controls` are each (found, followed).

    Controls tell how much infection such people had anyway. For Fieldlab, the entry tests stand in for them.
    """

    name: str
    source: str
    event: Event
    follow_up: FollowUp
    count: tuple[int, int]
    controls: tuple[int, int] = (0, 0)
    controls_follow_up: FollowUp | None = None  # If it was not the same.


def _event(day: str, place: str, kind: str, people: int, hours: float | None, **rest: Any) -> Event:
    return {"date": day, "location": place, "type": kind, "attendance": people, "duration_hours": hours, **rest}


def _masks(kind: str, share: float) -> Event:
    return {"mask": kind, "mask_share": share}


def _antigen(days_before: int) -> Event:
    return {"test": "antigen", "test_days_before": days_before}


_FIELDLAB_DOOR = {"test": "pcr", "test_days_before": 2, "vaccinated_share": 0}
_KOLEN = "Kolen et al., doi 10.1101/2022.01.10.21268254"
_PROGRAMME = "the UK's Events Research Programme, 2021"
_SMITH = "Smith et al., doi 10.1017/S0950268822000188"

STUDIES = (
    Study(
        "Congress, Geneva",
        "Sumer et al., doi 10.3389/ijph.2022.1604147",
        _event("2020-09-03", "CHE", "conference", 365, 16, vaccinated_share=0, **_masks("surgical", 0.9)),
        ALL_TESTED,
        (0, 168),
    ),
    Study(
        "PRIMA-CoV concert, Barcelona",
        "Revollo et al., doi 10.1016/S1473-3099(21)00268-1",
        _event(
            "2020-12-12",
            "ESP",
            "concert",
            465,
            2.67,
            floor_area_m2=1024,
            vaccinated_share=0,
            **_masks("ffp2", 0.9),
            **_antigen(0),
        ),
        ALL_TESTED,
        (0, 465),
        controls=(2, 495),
    ),
    Study(
        "Fieldlab theatre and conference",
        _KOLEN,
        _event("2021-02-20", "NLD", "theatre", 815, 4.4, **_masks("surgical", 0.3), **_FIELDLAB_DOOR),
        OTHER_SOURCES_RULED_OUT,
        (0, 815),
        controls=(11, 1198),
        controls_follow_up=ALL_TESTED,
    ),
    Study(
        "Fieldlab football",
        _KOLEN,
        _event("2021-02-28", "NLD", "stadium", 1692, 3, **_masks("surgical", 0.3), **_FIELDLAB_DOOR),
        OTHER_SOURCES_RULED_OUT,
        (0, 1692),
        controls=(12, 2033),
        controls_follow_up=ALL_TESTED,
    ),
    Study(
        "Fieldlab dance and concert",
        _KOLEN,
        _event("2021-03-06", "NLD", "concert", 2341, 4.3, **_FIELDLAB_DOOR),
        OTHER_SOURCES_RULED_OUT,
        (4, 2341),
        controls=(18, 3078),
        controls_follow_up=ALL_TESTED,
    ),
    Study(
        "Fieldlab festivals",
        _KOLEN,
        _event("2021-03-20", "NLD", "festival", 2960, 7, **_FIELDLAB_DOOR),
        OTHER_SOURCES_RULED_OUT,
        (12, 2960),
        controls=(26, 3890),
        controls_follow_up=ALL_TESTED,
    ),
    Study(
        "Fieldlab international match",
        "Fieldlab Evenementen, 9 April 2021",
        _event("2021-03-27", "NLD", "stadium", 5000, None, **_masks("surgical", 0.3), **_antigen(0)),
        OTHER_SOURCES_RULED_OUT,
        (3, 5000),
    ),
    Study(
        "Snooker, Sheffield",
        _PROGRAMME,
        _event("2021-04-25", "GBR", "theatre", 10_000, 3, **_masks("cloth", 0.9), **_antigen(1)),
        RECORDS_WITH_ARRIVALS,
        (6, 10_000),
    ),
    Study(
        "Club nights, Liverpool",
        _PROGRAMME,
        _event("2021-04-30", "GBR", "nightclub", 7100, 6, **_antigen(1)),
        RECORDS_WITH_ARRIVALS,
        (10, 7100),
    ),
    Study(
        "Sefton Park, Liverpool",
        _PROGRAMME,
        _event("2021-05-02", "GBR", "festival", 5000, 5, **_antigen(1)),
        RECORDS_WITH_ARRIVALS,
        (2, 5000),
    ),
    Study(
        "Cup matches, Wembley",
        _PROGRAMME,
        _event("2021-05-15", "GBR", "stadium", 31_600, None, **_masks("cloth", 0.5), **_antigen(1)),
        RECORDS_WITH_ARRIVALS,
        (8, 31_600),
    ),
    Study(
        "Bars, Sitges",
        "Cunillera Puértolas et al., doi 10.1136/bmjopen-2021-058595",
        _event("2021-05-20", "ESP", "nightclub", 391, 3.5, **_masks("surgical", 0.7), **_antigen(0)),
        RECORDS,
        (0, 391),
    ),
    Study(
        "SPRING concert, Paris",
        "Delaugerre et al., trial NCT04872075",
        _event(
            "2021-05-29", "FRA", "concert", 3917, 4, vaccinated_share=0.07, **_masks("surgical", 0.91), **_antigen(2)
        ),
        ALL_TESTED,
        (8, 3917),
        controls=(3, 1947),
    ),
    Study(
        "General practice congress, France",
        "doi 10.1080/13814788.2022.2139825",
        _event("2021-06-17", "FRA", "conference", 1300, 20, vaccinated_share=0.96, **_masks("surgical", 0.8)),
        SURVEY,
        (0, 449),
    ),
    Study(
        "Canet Rock festival",
        "Suñer et al., doi 10.1016/j.lanepe.2022.100337",
        _event("2021-07-03", "ESP", "festival", 22_000, 10, **_masks("ffp2", 0.5), **_antigen(0)),
        RECORDS,
        (757, 18_275),
        controls=(309, 18_275),
    ),
    Study(
        "EXIT festival, Novi Sad",
        "Lazović, Facta Universitatis: Medicine and Biology, article 10740",
        _event("2021-07-09", "SRB", "festival", 40_000, 16, vaccinated_share=0.42, **_antigen(0)),
        ALL_TESTED,
        (0, 354),
    ),
    # These three had no controls. The cases traced as having come while infectious stand in for them.
    Study(
        "Wimbledon",
        _SMITH,
        _event("2021-07-05", "GBR", "stadium", 300_000, 7, voice="speaking", activity="resting", **_antigen(2)),
        TRACED,
        (582, 300_000),
        controls=(299, 300_000),
    ),
    Study(
        "Euro 2020 final, Wembley",
        _SMITH,
        _event("2021-07-11", "GBR", "stadium", 67_000, 4, **_antigen(2)),
        TRACED,
        (3404, 67_000),
        controls=(2295, 67_000),
    ),
    Study(
        "Latitude festival",
        _PROGRAMME,
        _event("2021-07-23", "GBR", "festival", 37_000, 32, **_antigen(2)),
        TRACED,
        (619, 37_000),
        controls=(432, 37_000),
    ),
    Study(
        "Surgeons' meeting, Chicago",
        "Silver et al., doi 10.1016/j.jss.2022.04.067",
        _event("2021-09-25", "USA", "conference", 173, 12, vaccinated_share=0.99, **_masks("surgical", 0.8)),
        SURVEY,
        (0, 72),
    ),
    Study(
        "ITOC club night, Paris",
        "Luong Nguyen et al., doi 10.1093/cid/ciad603",
        _event("2021-10-17", "FRA", "nightclub", 815, 7, vaccinated_share=1),
        ALL_TESTED,
        (1, 529),
        controls=(1, 287),
    ),
    Study(
        "Physicists' meeting, Washington",
        "Talcott et al., doi 10.1002/mp.16592",
        _event("2022-07-12", "USA", "conference", 3000, 32),
        SURVEY,
        (141, 921),
        controls=(33, 543),
    ),
)
