"""Fits simulated CO₂ logs whose air changes are known, and measures the error and the interval's coverage.

Usage: python -m benchmarks.ventilation
"""

import numpy as np
import pandas as pd

from risk import ventilation
from tests.co2_logs import simulated_log

LOGS = 200


def trial(seed: int, with_occupancy: bool) -> dict[str, float]:
    random = np.random.default_rng(seed)
    truth = np.exp(random.uniform(np.log(0.3), np.log(10)))
    stays = (0.5, 0), (random.integers(1, 4), random.integers(20, 80)), (random.integers(1, 5), 0)
    monitor = {
        "minutes": random.choice([1, 2, 5]),
        "noise": random.uniform(5, 40),
        "persistence": random.uniform(0, 0.8),
    }
    log = simulated_log(truth, stays, outdoor=random.normal(420, 30), seed=seed, **monitor)
    hours = (log["time"] - log["time"][0]).dt.total_seconds().to_numpy() / 3600
    people = log["occupancy"].to_numpy(float) if with_occupancy else np.zeros(len(log))
    try:
        found = ventilation.fit(ventilation.Log(hours, log["co2_ppm"].to_numpy(), people))
    except ventilation.CannotTell:
        return {"refused": 1}
    error = abs(found.air_changes_per_hour / truth - 1)
    return {
        "refused": 0,
        "covered": float(found.low <= truth <= found.high),
        "error": error,
        "width": found.high / found.low,
    }


if __name__ == "__main__":
    for name, with_occupancy in (("With occupancy", True), ("From the decay alone", False)):
        trials = pd.DataFrame([trial(seed, with_occupancy) for seed in range(LOGS)])
        print(
            f"{name}: {trials['refused'].mean():.0%} refused. Of the rest, the 95% interval held"
            f" {trials['covered'].mean():.0%}, its ends were a median {trials['width'].median():.2f} times apart,"
            f" and the error had a median of {trials['error'].median():.1%} and a worst of {trials['error'].max():.0%}."
        )
