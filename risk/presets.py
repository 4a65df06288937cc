"""What is assumed about an event when its calendar row does not say."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Activity:
    """Quanta an hour from one infector of the original virus, by voice, and the air that one person moves.

    Quanta and breathing are the tables of Jimenez's aerosol estimator, as used by Donnat et al.
    (doi 10.1101/2021.05.13.21256857). CO₂ output is an assumption: 0.0036 L/s for each met of effort.
    """

    breathing: float
    speaking: float
    loud: float
    breathing_m3_per_hour: float
    co2_litres_per_second: float


ACTIVITIES = {
    "resting": Activity(2.0, 9.4, 60.5, 0.49, 0.0043),
    "standing": Activity(2.3, 11.4, 65.1, 0.54, 0.0050),
    "light": Activity(5.6, 26.3, 170.0, 1.38, 0.0108),
    "heavy": Activity(13.5, 63.1, 408.0, 3.30, 0.0216),
}
VOICES = ("breathing", "speaking", "loud")


@dataclass(frozen=True)
class Mask:
    """The share of the dose stopped on the way out and on the way in."""

    exhale_efficiency: float
    inhale_efficiency: float


# Assumptions, for masks as they are worn under a rule: loosely, and not throughout. They are about 60% of the
# laboratory figures in Jimenez's estimator. Wearers' odds of infection were 0.17 to 0.44 of others' in Andrejko et
# al. (doi 10.15585/mmwr.mm7106e1) and 0.71 in the trial of Solberg et al. (doi 10.1136/bmj-2023-078918), both at
# second hand.
MASKS = {"none": Mask(0, 0), "cloth": Mask(0.3, 0.2), "surgical": Mask(0.4, 0.3), "ffp2": Mask(0.5, 0.5)}
PAPER_MASK = Mask(0.7, 0.5)  # Donnat et al. use one pair for any mask.
TESTS = ("none", "antigen", "pcr")


@dataclass(frozen=True)
class Space:
    """Minimum outdoor air and design occupancy (ASHRAE 62.1), which the paper's method takes."""

    litres_per_second_per_person: float
    litres_per_second_per_m2: float
    people_per_100_m2: float


AUDITORIUM = Space(2.5, 0.3, 150)
WORSHIP = Space(2.5, 0.3, 120)
SPECTATORS = Space(3.8, 0.3, 150)
CONFERENCE = Space(2.5, 0.3, 50)
RESTAURANT = Space(3.8, 0.9, 70)
DANCE_FLOOR = Space(10, 0.3, 100)
GYM = Space(10, 0.9, 7)


@dataclass(frozen=True)
class Venue:
    """A typical full house, which the default method takes. These are assumptions.

    Together with the ceiling, they hold CO₂ somewhat above the median measured in such venues at any occupancy.
    """

    people_per_100_m2: float
    air_changes_per_hour: float
    vocal_share: float  # Of the time, each person uses the event's `voice`. Otherwise they only breathe.


VENUES = {
    "concert": Venue(120, 2, 0.5),
    "theatre": Venue(100, 2.5, 0.25),
    "conference": Venue(40, 1.8, 0.25),
    "nightclub": Venue(100, 7, 0.4),
    "restaurant": Venue(50, 4.5, 0.3),
    "wedding": Venue(50, 3, 0.4),
    "worship": Venue(60, 1.8, 0.25),
    "choir": Venue(40, 1.5, 0.7),
    "lecture": Venue(80, 4.5, 0.25),
    "gym": Venue(7, 2.5, 0.25),
    "indoor_sport": Venue(100, 1.8, 0.3),
    "stadium": Venue(150, 2.5, 0.25),
    "festival": Venue(100, 3, 0.5),
    "other": Venue(40, 2.2, 0.3),
}


@dataclass(frozen=True)
class Preset:
    """A typical event of one type. All but `space` are assumptions.

    Contacts lie between the low and high settings of Kolen et al. (doi 10.1101/2022.01.10.21268254) for
    crowds. Group sizes and transmission rates follow the venues and outbreaks of Tupper et al.
    (doi 10.1073/pnas.2019324117).
    """

    space: Space
    ceiling_m: float
    duration_hours: float
    outdoor: bool
    activity: str
    voice: str
    close_contacts: float
    contacts_10m: float
    group_size: float
    mixing_hours: float
    transmission_rate_per_hour: float


PRESETS = {
    "concert": Preset(AUDITORIUM, 12, 3, False, "standing", "speaking", 12.5, 50, 15, 1, 0.3),
    "theatre": Preset(AUDITORIUM, 10, 2.5, False, "resting", "breathing", 5, 30, 10, 2.5, 0.05),
    "conference": Preset(CONFERENCE, 5, 8, False, "resting", "speaking", 5, 30, 10, 2, 0.2),
    "nightclub": Preset(DANCE_FLOOR, 4, 5, False, "light", "speaking", 12.5, 50, 27.5, 1, 0.3),
    "restaurant": Preset(RESTAURANT, 3, 2, False, "resting", "speaking", 5, 30, 12.5, 2, 0.4),
    "wedding": Preset(RESTAURANT, 4, 6, False, "standing", "speaking", 8, 40, 12.5, 1, 0.4),
    "worship": Preset(WORSHIP, 8, 1.5, False, "resting", "speaking", 5, 30, 20, 1.5, 0.2),
    "choir": Preset(WORSHIP, 6, 2, False, "standing", "loud", 5, 30, 25, 2, 0.4),
    "lecture": Preset(SPECTATORS, 5, 1.5, False, "resting", "breathing", 5, 30, 10, 1.5, 0.05),
    "gym": Preset(GYM, 4, 1, False, "heavy", "breathing", 2, 15, 7.5, 0.5, 0.2),
    "indoor_sport": Preset(SPECTATORS, 15, 2.5, False, "standing", "speaking", 8, 40, 15, 1, 0.3),
    "stadium": Preset(SPECTATORS, 15, 2.5, True, "standing", "loud", 5, 30, 15, 2, 0.05),
    "festival": Preset(DANCE_FLOOR, 10, 8, True, "light", "speaking", 12.5, 50, 20, 1, 0.05),
    "other": Preset(CONFERENCE, 4, 3, False, "standing", "speaking", 5, 30, 10, 1, 0.2),
}

# Assumptions that do not depend on the type.
COMMON: dict[str, float | str | bool] = {
    "filtration_m3_per_hour": 0.0,
    "temperature_c": 20.0,
    "humidity_percent": 50.0,
    "uv_index": 0.0,
    "mask": "none",
    "test": "none",
    "test_days_before": 1.0,
    "symptom_check": False,
}
