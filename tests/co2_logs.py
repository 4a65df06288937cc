"""Simulated CO₂ logs with known air changes, by small time steps."""

import numpy as np
import pandas as pd

EVENING = ((0.5, 0), (2, 40), (3, 0))  # (hours, people) in turn.


def simulated_log(
    air_changes, stays=EVENING, minutes=2, noise=15, outdoor=420, start=None, volume=300, seed=0, persistence=0.0
):
    """Each person exhales 0.0043 L/s. The noise is an AR(1) process."""
    people = np.concatenate([np.full(round(hours * 600), count) for hours, count in stays])
    level, levels = start or outdoor, []
    for count in people.tolist():
        levels.append(level)
        level += (count * 0.0043 * 3600 * 1000 / volume - air_changes * (level - outdoor)) / 600
    kept = np.arange(0, len(people), round(minutes * 10))
    errors = np.random.default_rng(seed).normal(0, noise, len(kept))
    for step in range(1, len(kept)):
        errors[step] = persistence * errors[step - 1] + np.sqrt(1 - persistence**2) * errors[step]
    times = pd.Timestamp("2026-03-04 21:00") + pd.to_timedelta(6 * kept, "s")
    return pd.DataFrame(
        {"time": times, "co2_ppm": (np.array(levels)[kept] + errors).round(), "occupancy": people[kept]}
    )
