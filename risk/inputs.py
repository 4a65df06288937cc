"""Fills the blanks of calendar rows from the presets, and records which inputs were assumed."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from forecasting.eras import Eras
from risk import aerosol, fieldlab
from risk.calibration import FITTED, Calibration
from risk.presets import ACTIVITIES, COMMON, PRESETS, VENUES, VOICES
from risk.spread import spread_of

SMALLEST_ROOM_M2 = 15  # An assumption.
CONVERSATION = 2.7  # Quanta an hour times m³ an hour, for people who stand and talk for 30% of the time.
UNNAMED_MASK = "cloth"  # The weakest, where a share wear masks of no stated kind.

_PRESETS = pd.DataFrame({name: asdict(p) | asdict(p.space) | COMMON for name, p in PRESETS.items()}).T
_PRESETS = _PRESETS.drop(columns="space").infer_objects()
_VENUES = pd.DataFrame({name: asdict(venue) for name, venue in VENUES.items()}).T
_ACTIVITIES = pd.DataFrame({name: asdict(activity) for name, activity in ACTIVITIES.items()}).T


def resolve(calendar: pd.DataFrame, eras: Eras, paper: bool = False, calibration: Calibration = FITTED) -> pd.DataFrame:
    """The calendar with a value for every input, and columns for what follows from them, such as `assumed`.

    The paper's method takes a room at the building code's limits, where everyone uses their voice throughout.
    Incidence, immunity and thresholds stay blank: they come from outlooks and the user's policy.
    """
    given = calendar.reset_index(drop=True)
    events = given.assign(type=given["type"].fillna("other"))
    events["mask"] = events["mask"].mask(events["mask"].isna() & (events["mask_share"] > 0), UNNAMED_MASK)
    preset = _PRESETS.reindex(events["type"]).set_axis(events.index)
    for column in preset.columns.intersection(events.columns):
        events[column] = events[column].fillna(preset[column])
    venue = _VENUES.reindex(events["type"]).set_axis(events.index)
    activity = _ACTIVITIES.reindex(events["activity"]).set_axis(events.index)
    voiced = pd.Series(np.select([events["voice"] == v for v in VOICES], [activity[v] for v in VOICES], np.nan))
    part_voiced = activity["breathing"] + venue["vocal_share"] * (voiced - activity["breathing"])
    effort = part_voiced * activity["breathing_m3_per_hour"] / CONVERSATION

    density = (preset if paper else venue)["people_per_100_m2"]
    crowded_area = (100 * events["attendance"] / density).clip(lower=SMALLEST_ROOM_M2)
    area = events["floor_area_m2"].fillna(events["volume_m3"] / preset["ceiling_m"]).fillna(crowded_area)
    volume = events["volume_m3"].fillna(area * preset["ceiling_m"])
    exhaled = events["attendance"] * activity["co2_litres_per_second"]
    measured = aerosol.outdoor_air_m3_per_hour(events["co2_ppm"].to_numpy(), exhaled.to_numpy()) / volume
    if paper:
        by_code = (
            events["attendance"] * preset["litres_per_second_per_person"] + area * preset["litres_per_second_per_m2"]
        )
        air_changes, quanta = by_code * aerosol.M3_PER_HOUR_IN_A_LITRE_A_SECOND / volume, voiced
    else:
        air_changes = venue["air_changes_per_hour"]
        quanta = calibration.emission * part_voiced

    dates, blank = events["date"].to_numpy("datetime64[D]"), given.isna()
    filled = {
        "floor_area_m2": area,
        "volume_m3": volume,
        "air_changes_per_hour": measured.fillna(air_changes),
        "quanta_per_hour": quanta,
        "breathing_m3_per_hour": activity["breathing_m3_per_hour"],
        "mask_share": pd.Series(1.0, events.index),
        "variant_factor": pd.Series(eras.on(dates, "variant_factor")),
    }
    events = events.assign(**{column: events[column].fillna(values) for column, values in filled.items()})
    return events.assign(
        mask_share=events["mask_share"].where(events["mask"] != "none", 0),
        exhaled_co2_litres_per_second=exhaled,
        incubation_days=eras.on(dates, "incubation_days").round(1),
        close_rate_per_hour=fieldlab.A1 * calibration.close_range * effort**calibration.effort_power,
        susceptibility=eras.on(dates, "susceptibility"),
        spread=spread_of(blank, events["outdoor"], calibration.spread),
        assumed=_assumed(blank, events),
    )


def _assumed(blank: pd.DataFrame, events: pd.DataFrame) -> pd.Series:
    """The blank inputs that enter the score, as text."""
    derived_air = blank["air_changes_per_hour"] & blank["co2_ppm"]
    matters = {
        "floor_area_m2": blank["volume_m3"] | derived_air,
        "air_changes_per_hour": derived_air,
        "activity": blank["quanta_per_hour"] | blank["breathing_m3_per_hour"] | ~blank["co2_ppm"],
        "voice": blank["quanta_per_hour"],
        "mask_share": events["mask"] != "none",
        "test_days_before": events["test"] != "none",
    }
    inputs = {"type", "volume_m3", "variant_factor", *matters, *_PRESETS.columns}
    names = [name for name in blank.columns if name in inputs]
    flags = np.stack([blank[name] & matters.get(name, True) for name in names], axis=1)
    patterns = pd.Series(flags @ (1 << np.arange(len(names))))
    return patterns.map({p: ", ".join(n for bit, n in enumerate(names) if p >> bit & 1) for p in patterns.unique()})
