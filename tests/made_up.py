"""Calendars and outlooks for tests and benchmarks. All are simulated."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
from scipy.stats import norm

from forecasting.immunity import Immunity
from forecasting.outlook import Outlook
from risk.presets import PRESETS
from warehouse.places import Places
from warehouse.to_events.read import read_calendar

TODAY = date(2026, 4, 27)


def calendar(*events, **common):
    """Validated rows. Each event is a dict of the columns that differ from a plain one."""
    plain = {"name": "Event", "date": TODAY + timedelta(10), "location": "GBR", "attendance": 500} | common
    rows = [plain | {"event_id": f"e{number}"} | event for number, event in enumerate(events or [{}])]
    return read_calendar(pd.DataFrame(rows), Places()).require_valid()


def outlook(per_million=500, sd=0.0, evidence="reported", immune=0.2, code="GBR", days=400, growth=0.0):
    """Incidence is log-normal over the paths, around a median that changes by `growth` a day."""
    factors = np.exp(sd * norm.ppf((np.arange(256) + 0.5) / 256))
    paths = np.outer(factors, per_million / 1e6 * np.exp(growth * np.arange(-28, days)))
    level = np.ones(28 + days)
    immunity = Immunity(0.5 * level, immune * level / 2, immune * level * 1.5)
    return Outlook(code, TODAY, evidence, TODAY - timedelta(3), "", paths, np.full(180, 1e-4), 0.1, immunity)


def varied_events(count, seed=0, places=("GBR",), start=TODAY, largest=20_000):
    """Distinct events of every type over a year, as a user's file would hold them."""
    random = np.random.default_rng(seed)
    attendance = np.exp(random.uniform(np.log(20), np.log(largest), count)).round()

    def sometimes(values, share=0.5):
        return pd.Series(values).where(random.random(count) < share)

    masks = sometimes(random.choice(["cloth", "surgical", "ffp2"], count), 0.4)
    return pd.DataFrame(
        {
            "event_id": [f"e{number:06}" for number in range(count)],
            "name": [f"Simulated event {number}" for number in range(count)],
            "portfolio": random.choice(["north", "south", "touring"], count),
            "date": np.datetime64(start) + random.integers(365, size=count),
            "location": random.choice(places, count),
            "attendance": attendance.astype(int),
            "type": random.choice(list(PRESETS), count),
            "duration_hours": random.uniform(1, 8, count).round(2),
            "volume_m3": sometimes((attendance * random.uniform(4, 30, count)).round()),
            "air_changes_per_hour": sometimes(random.uniform(0.3, 8, count).round(1)),
            "mask": masks,
            "mask_share": pd.Series(random.random(count).round(2)).where(masks.notna()),
            "test": sometimes(random.choice(["antigen", "pcr"], count), 0.3),
            "test_days_before": random.integers(4, size=count),
            "symptom_check": random.random(count) < 0.3,
        }
    )


def validated(frame):
    return read_calendar(frame, Places()).require_valid()
