"""What an event does with the infectors who come to it. Nothing here depends on the place."""

from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forecasting.surveillance import Array
from risk import aerosol, fieldlab, screening
from risk.event_r import MASK_REDUCTION, Mixing
from risk.presets import MASKS, PAPER_MASK
from risk.spread import dose_factors


@dataclass(frozen=True)
class Rows:
    """Arrays with one row an event."""

    def take(self, rows: NDArray[Any] | slice) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def finite(self) -> NDArray[np.bool_]:
        arrays = (np.isfinite(getattr(self, field.name)) for field in fields(self))
        return np.asarray(np.all([a if a.ndim == 1 else a.all(axis=1) for a in arrays], axis=0))


@dataclass(frozen=True)
class Gathering(Rows):
    attendance: Array
    hours: Array
    infectious: Array  # This and the next two are the door's curves [event, days since infection].
    admitted: Array
    shedding: Array
    aerosol_dose: Array  # What one average infector gives each person, as is the next.
    close_dose: Array
    spread: Array  # The SD of the log dose.
    dose_factors: Array  # Its nodes [event, node].
    caught_by_test: Array  # This and the rest are the Fieldlab formula's inputs.
    close_contacts: Array
    contacts_10m: Array
    ventilation: Array
    masks: Array
    variant_factor: Array
    event_r: Array


def gathering_of(events: pd.DataFrame, paper_screening: bool, paper_transmission: bool) -> Gathering:
    """From rows whose inputs are all filled in."""

    def column(name: str) -> Array:
        return events[name].to_numpy(float, na_value=np.nan)

    hours, others, outdoor = column("duration_hours"), column("attendance") - 1, column("outdoor") > 0
    masks = dict.fromkeys(MASKS, PAPER_MASK) if paper_transmission else MASKS
    exhaled, inhaled = (
        1 - column("mask_share") * events["mask"].map({n: getattr(m, way) for n, m in masks.items()}).to_numpy(float)
        for way in ("exhale_efficiency", "inhale_efficiency")
    )
    variant, volume = column("variant_factor"), column("volume_m3")
    loss = (
        column("air_changes_per_hour")
        + column("filtration_m3_per_hour") / volume
        + aerosol.decay_per_hour(column("temperature_c"), column("humidity_percent"), column("uv_index"))
        + aerosol.DEPOSITION_PER_HOUR
    )
    emission, breathing = column("quanta_per_hour") * variant * exhaled, column("breathing_m3_per_hour") * inhaled
    dose = aerosol.dose(emission, aerosol.Room(volume, loss), hours, breathing)
    dose *= np.where(outdoor, aerosol.OUTDOOR_SHARE, 1)
    close_contacts = np.minimum(column("close_contacts"), others)
    close_rate = column("close_rate_per_hour") * variant * exhaled * inhaled
    close = close_contacts / np.maximum(others, 1) * close_rate * hours
    if paper_transmission:
        close = np.zeros_like(close)
    else:
        dose, close = dose * column("susceptibility"), close * column("susceptibility")

    infectious, passing_test, admitted, shedding = _doors(events, paper_screening)
    recent_pcr = (events["test"] == "pcr").to_numpy() & (column("test_days_before") <= fieldlab.PCR_WITHIN_DAYS)
    enough_air = aerosol.outdoor_air_m3_per_hour(
        np.array(fieldlab.WELL_VENTILATED_PPM), column("exhaled_co2_litres_per_second")
    )
    seated = (events["activity"] == "resting").to_numpy()
    return Gathering(
        attendance=column("attendance"),
        hours=hours,
        infectious=infectious,
        admitted=admitted,
        shedding=shedding,
        aerosol_dose=dose,
        close_dose=close,
        spread=column("spread"),
        dose_factors=dose_factors(column("spread")),
        caught_by_test=np.where(recent_pcr, fieldlab.PCR_CAUGHT, 1 - passing_test.sum(axis=1) / infectious.sum(axis=1)),
        close_contacts=close_contacts,
        contacts_10m=np.minimum(column("contacts_10m"), others),
        ventilation=np.where(
            outdoor | (column("air_changes_per_hour") * volume > enough_air), fieldlab.WELL_VENTILATED, 0
        ),
        masks=column("mask_share") * np.where(seated, fieldlab.MASK_SEATED, fieldlab.MASK_MOVING),
        variant_factor=variant,
        event_r=mixing_of(events).event_r,
    )


def mixing_of(events: pd.DataFrame) -> Mixing:
    rate = events["transmission_rate_per_hour"] * (1 - MASK_REDUCTION * events["mask_share"])
    figures = events["group_size"], events["duration_hours"], events["mixing_hours"], rate, events["attendance"] - 1
    return Mixing(*(figure.to_numpy(float) for figure in figures))


def _doors(events: pd.DataFrame, paper: bool) -> Array:
    """The four curves of each event's door [curve, event, day], worked out once for each kind of door."""
    keys = events[["test", "test_days_before", "symptom_check", "incubation_days"]]
    curves = np.full((4, len(events), len(screening.DAYS)), np.nan)
    kinds: dict[Any, Any] = keys.groupby(list(keys)).indices
    for (test, days, check, incubation), rows in kinds.items():
        rules = str(test), int(days), screening.HIDE_SYMPTOMS if check else 1
        door = screening.paper_door(*rules) if paper else screening.door(*rules, float(incubation))
        curves[:, rows] = np.stack([door.infectious, door.passing_test, door.admitted, door.shedding])[:, None]
    return curves
