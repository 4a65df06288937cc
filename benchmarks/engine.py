"""Times the scoring engine against a plain simulation, and measures the error of each.

Usage: python -m benchmarks.engine [DATA_FOLDER]
"""

import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

from forecasting.situation import situation_of
from risk.scoring import Scorer
from tests import monte_carlo
from tests.made_up import TODAY, validated, varied_events
from warehouse.feeds import read_cases, surveillance_of
from warehouse.geography import gazetteer

DATA = Path(sys.argv[1] if len(sys.argv) > 1 else "../shared/data")
TIMED, JUDGED, REFERENCE_DRAWS = 10_000, 200, 1_000_000


def simulated(events: pd.DataFrame, scorer: Scorer, draws: int, seed: int) -> pd.DataFrame:
    random, rows = np.random.default_rng(seed), []
    for event in scorer.resolve(events).itertuples():
        inputs = monte_carlo.inputs(event, scorer.outlooks[event.location])
        runs = [monte_carlo.simulate(event, *inputs, 10_000, random) for _ in range(draws // 10_000)]
        rows.append(monte_carlo.summary(np.concatenate(runs)))
    return pd.DataFrame(rows)


def errors(estimate: pd.DataFrame, reference: pd.DataFrame) -> pd.DataFrame:
    """Relative errors. Counts under ten, and probabilities under 1%, are judged against those figures."""
    least = pd.Series(10.0, reference.columns)
    least[["expected_infections", "outbreak_probability"]] = 0, 0.01
    error = abs(estimate[reference.columns] - reference) / reference.clip(lower=least, axis=1)
    return pd.DataFrame({"rms": np.sqrt((error**2).mean()), "worst": error.max()})


if __name__ == "__main__":
    feed = surveillance_of(read_cases(DATA / "feed-2026-04.csv.gz"))
    codes = [place.code for place in sorted(feed.places, key=lambda place: -place.population)[:50]]
    situation = situation_of(feed, TODAY, (), gazetteer(feed))
    scorer = Scorer(TODAY, {code: situation.outlook(code, 365) for code in codes})
    # Crowds stop at 2,000, since the simulation's cost grows with the crowd and the engine's does not.
    events = validated(varied_events(TIMED, places=codes, largest=2000))

    started = time.perf_counter()
    scores = scorer.score(events)
    engine = (time.perf_counter() - started) / TIMED
    started = time.perf_counter()
    plain = simulated(events.head(JUDGED), scorer, 10_000, seed=1)
    simulation = (time.perf_counter() - started) / JUDGED
    print(f"Engine {engine * 1e3:.3f} ms an event, simulation {simulation * 1e3:.2f}: {simulation / engine:.0f} times")

    reference = simulated(events.head(JUDGED), scorer, REFERENCE_DRAWS, seed=2)
    both = {"engine": errors(scores.head(JUDGED), reference), "simulation": errors(plain, reference)}
    print(f"Error against {REFERENCE_DRAWS:,} draws, in %:\n{(100 * pd.concat(both, axis=1)).round(2)}")

    judged = scorer.resolve(events.head(JUDGED)).itertuples()
    exact = [monte_carlo.exact_mean(e, *monte_carlo.inputs(e, scorer.outlooks[e.location])) for e in judged]
    worst = abs(scores["expected_infections"][:JUDGED] / exact - 1).max()
    print(f"The mean's worst error against a fine sum: {worst:.3%}")
