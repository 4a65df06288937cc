"""Who comes to an event: how many are infectious or immune, given the places that they come from."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from forecasting.forecast import PATHS
from forecasting.outlook import EVIDENCE, LEAD_DAYS, Outlook
from forecasting.surveillance import MILLION, Array
from risk.gathering import Gathering, Rows
from risk.screening import DAYS


@dataclass(frozen=True)
class Crowd(Rows):
    """Shares of the ticket holders."""

    infected: Array  # On the day of the event, were it not held [event, path].
    infectious: Array
    admitted: Array  # Infectious and let in [event, path], the lowest path first.
    immune: Array
    strength: Array  # How infectious those let in are, against the average infectious person.

    @cached_property
    def incidence(self) -> Array:
        return np.asarray(self.infected.mean(axis=1))

    @cached_property
    def mean_admitted(self) -> Array:
        return np.asarray(self.admitted.mean(axis=1))

    @property
    def top_incidence(self) -> Array:
        """The top (97.5%) of the plausible range."""
        rank = int(0.975 * self.infected.shape[1])
        return np.partition(self.infected, rank, axis=1)[:, rank]

    def at_level(self, level: Array) -> "Crowd":
        """The crowd if incidence proved to be at this quantile of its plausible range, one level an event."""
        events, position = np.arange(len(level)), level * (self.admitted.shape[1] - 1)
        below, above = (self.admitted[events, rank(position).astype(int)] for rank in (np.floor, np.ceil))
        factor = ratio(below + position % 1 * (above - below), self.mean_admitted)
        infected, infectious, admitted = (
            np.minimum(factor * mean, 1) for mean in (self.incidence, self.infectious, self.mean_admitted)
        )
        return Crowd(infected[:, None], infectious, admitted[:, None], self.immune, self.strength)


def steady_crowd(gathering: Gathering, incidence: Array, immune: Array) -> Crowd:
    """The crowd if incidence were known and constant."""
    infectious, admitted = (
        np.minimum(incidence * days.sum(axis=1), 1) for days in (gathering.infectious, gathering.admitted)
    )
    strength = ratio(gathering.shedding.sum(axis=1), gathering.admitted.sum(axis=1))
    return Crowd(incidence[:, None], infectious, admitted[:, None], immune, strength)


def ratio(part: Array, whole: Array) -> Array:
    """0 where there is no whole."""
    return np.asarray(np.divide(part, whole, out=np.zeros_like(part), where=whole > 0))


def sources(events: pd.DataFrame) -> pd.DataFrame:
    """Where each event's crowd comes from: `event` (its position), `code` and `share`, in the events' order."""
    kinds, texts = pd.factorize(events["origins"].fillna(events["location"]))
    parts = [[part.partition(":") for part in text.split("; ")] for text in texts]
    codes = pd.array([code for own in parts for code, _, _ in own], "str")
    weights = [np.array([float(weight or 1) for _, _, weight in own]) for own in parts]
    shares = np.concatenate([np.empty(0), *(own / own.sum() for own in weights)])
    counts = np.array([len(own) for own in parts], int)
    event = np.repeat(np.arange(len(events)), counts[kinds])
    part = (np.cumsum(counts) - counts)[kinds][event] + np.arange(len(event)) - np.searchsorted(event, event)
    return pd.DataFrame({"event": event, "code": codes[part], "share": shares[part]})


def days_needed(events: pd.DataFrame, as_of: date) -> dict[str, int]:
    """For each place that a crowd comes from, how many days its outlook must cover."""
    rows = sources(events)
    days = (events["date"] - pd.Timestamp(as_of)).dt.days.to_numpy()[rows["event"]] + 1
    return {str(code): max(int(most), 1) for code, most in pd.Series(days).groupby(rows["code"]).max().items()}


class Atlas:
    """Outlooks stacked with one row a place and day, so that a batch of crowds is one sparse product."""

    def __init__(self, outlooks: Mapping[str, Outlook]) -> None:
        every = list(outlooks.values())
        lengths = np.array([outlook.incidence.shape[1] for outlook in every], int)
        self.places = pd.DataFrame(
            {
                "first_row": np.cumsum(lengths) - lengths,
                "length": lengths,
                "start": pd.to_datetime([outlook.start for outlook in every]),
                "grade": [EVIDENCE.index(outlook.evidence) for outlook in every],
                "data_through": pd.to_datetime([outlook.data_through for outlook in every]),  # type: ignore[arg-type]
                "note": pd.array([outlook.note for outlook in every], "str"),
            },
            index=list(outlooks),
        )
        # A last row of NaN stands for any place that has no outlook.
        self.paths = np.ascontiguousarray(
            np.concatenate([*(o.incidence.T for o in every), np.full((1, PATHS), np.nan)])
        )
        self.means = self.paths.mean(axis=1)
        groups = [np.c_[o.immunity.share, o.immunity.if_unvaccinated, o.immunity.if_vaccinated] for o in every]
        self.immunity = np.concatenate([*groups, np.full((1, 3), np.nan)])

    def crowd(self, events: pd.DataFrame, gathering: Gathering) -> Crowd:
        rows = sources(events)
        event, place = rows["event"].to_numpy(), self.places.reindex(rows["code"])
        day = (events["date"].to_numpy()[event] - place["start"].to_numpy()) / np.timedelta64(1, "D")
        on_the_day = place["first_row"].to_numpy() + np.clip(day, LEAD_DAYS, place["length"].to_numpy() - 1)
        on_the_day = np.nan_to_num(on_the_day, nan=len(self.paths) - 1).astype(int)

        def mixture(by_day: Array) -> sparse.csr_array:
            width = by_day.shape[1]
            weights = by_day[event] * rows["share"].to_numpy()[:, None]
            columns = np.maximum(on_the_day[:, None] - DAYS[:width], 0)
            starts = width * np.searchsorted(event, np.arange(len(events) + 1))
            return sparse.csr_array((weights.ravel(), columns.ravel(), starts), (len(events), len(self.paths)))

        that_day = mixture(np.ones((len(events), 1)))
        immune, if_unvaccinated, if_vaccinated = (that_day @ self.immunity).T
        vaccinated = events["vaccinated_share"].to_numpy(float)
        immune = np.where(
            np.isnan(vaccinated), immune, if_unvaccinated + vaccinated * (if_vaccinated - if_unvaccinated)
        )
        immune = np.where(events["immune_share"].isna(), np.clip(immune, 0, 1), events["immune_share"])

        given = steady_crowd(gathering, events["infections_per_million"].to_numpy(float) / MILLION, immune)
        forecast = np.isnan(given.incidence)
        admitted = np.sort(mixture(gathering.admitted) @ self.paths, axis=1)
        strength = ratio(mixture(gathering.shedding) @ self.means, admitted.mean(axis=1))
        return Crowd(
            np.where(forecast[:, None], that_day @ self.paths, given.infected),
            np.where(forecast, np.minimum(mixture(gathering.infectious) @ self.means, 1), given.infectious),
            np.where(forecast[:, None], np.minimum(admitted, 1), given.admitted),
            immune,
            np.where(forecast, strength, given.strength),
        )

    def borrowed(self, events: pd.DataFrame) -> NDArray[np.bool_]:
        """Whether `evidence` is `borrowed`, which is quicker to find."""
        rows, known = sources(events), self.places.index[self.places["grade"] < EVIDENCE.index("borrowed")]
        unknown = np.bincount(rows["event"], ~rows["code"].isin(known), len(events)) > 0
        return np.asarray(unknown & events["infections_per_million"].isna())

    def evidence(self, events: pd.DataFrame) -> pd.DataFrame:
        """`evidence`, `data_through` and `note`. A mixed crowd takes the weakest evidence and the oldest date."""
        rows = sources(events).join(self.places, on="code").fillna({"grade": len(EVIDENCE) - 1})
        whose = "For those from " + rows["code"] + ": " + rows["note"]
        rows["note"] = rows["note"].mask((rows["share"] < 1) & (rows["note"] != ""), whose)
        worst = rows.sort_values(["event", "grade", "data_through"], ascending=[True, False, True], na_position="first")
        worst["data_through"] = worst.groupby("event")["data_through"].transform("min", skipna=False)
        worst = worst.drop_duplicates("event").set_axis(events.index)
        forecast = events["infections_per_million"].isna()
        return pd.DataFrame(
            {
                "evidence": worst["grade"].where(forecast, 0).map(dict(enumerate(EVIDENCE))),
                "data_through": worst["data_through"].where(forecast),
                "note": worst["note"].where(forecast, "The calendar gives this event's incidence."),
            }
        )
