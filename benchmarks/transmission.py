"""Fits the default model's five constants, and judges each study with that study left out of the fit.

Usage: python -m benchmarks.transmission [DATA_FOLDER] [--against CHECKOUT]

`--against` also scores the studies with another checkout's model, on the same incidence and immunity.
"""

import argparse
import pickle
import subprocess
import sys
from dataclasses import astuple
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import norm, qmc

from forecasting.eras import ERAS
from forecasting.surveillance import Array
from reports.checks import everyday
from reports.checks.follow_up import SIZES, Prediction, plausible_crowds, predictions, tails_of
from reports.checks.studies import STUDIES
from risk.calibration import FITTED, Calibration
from risk.scoring import Scorer
from warehouse.feeds import read_cases, surveillance_of

LATEST = ERAS.rows[-1]
AT_R_OF_ONE = 1 / (everyday.ORIGINAL_R * LATEST.variant_factor * (1 - 0.2))
# Log-normal priors, as (median, SD of the logarithm). The first two multiply published values, and the
# last holds R at 1. The rest, and every SD, are assumptions.
PRIORS = {
    "emission": (1, 1),
    "close_range": (1, 0.7),
    "effort_power": (0.5, 0.5),
    "spread": (0.7, 0.4),
    "susceptibility": (AT_R_OF_ONE, 0.25),
}
SHARE_SD = 0.3  # Of the logarithm of the share of infections: an assumption, wider than Virus Watch's interval.
DRAWS = 256

OTHER_CHECKOUT = """
import datetime, pickle, sys
from risk.scoring import Scorer
crowds, sizes = pickle.load(sys.stdin.buffer)
outcome = Scorer(datetime.date.min, {}).outcome(crowds)
pickle.dump([outcome.chance_of_at_least(size) for size in sizes], sys.stdout.buffer)
"""


def scorer_with(constants: Array) -> Scorer:
    *fitted, lasting = constants
    by_era = {"omicron": np.sqrt(lasting), "endemic": lasting, "late endemic": lasting}
    eras = ERAS.extended({"name": name, "susceptibility": value} for name, value in by_era.items())
    return Scorer(everyday.DAY, {}, eras=eras, calibration=Calibration(*fitted))


def predicted(constants: Array, crowds: pd.DataFrame) -> list[Prediction]:
    return predictions(STUDIES, crowds, tails_of(scorer_with(constants), crowds))


def log_likelihoods(constants: Array, crowds: pd.DataFrame) -> list[float]:
    """One for each study, and a last for the share of infections."""
    share = everyday.share_of_infections(scorer_with(constants))
    of_share = norm.logpdf(np.log(share / everyday.SHARE_OF_INFECTIONS), scale=SHARE_SD)
    return [*(prediction.log_score for prediction in predicted(constants, crowds)), of_share]


def posterior(draws: Array, log_likelihood: Array) -> tuple[Array, Array]:
    """The mean and SD of each constant's logarithm, by weighting draws from the prior."""
    weights = np.exp(log_likelihood - log_likelihood.max())
    mean = np.average(draws, 0, weights)
    return mean, np.sqrt(np.average((draws - mean) ** 2, 0, weights))


def judged(found: list[Prediction]) -> pd.DataFrame:
    rows = [(p.study.count[0], p.mean, *p.interval, p.covers, p.log_score) for p in found]
    return pd.DataFrame(rows, [p.study.name for p in found], ["found", "mean", "low", "high", "inside", "log_score"])


def report(title: str, table: pd.DataFrame) -> None:
    print(f"\n{title}\n{table.round(2).to_string()}")
    print(f"{table['inside'].sum()} of {len(table)} inside; mean log score {table['log_score'].mean():.3f}")


def main(data: Path, against: Path | None) -> None:
    crowds = plausible_crowds(surveillance_of(read_cases(data / "feed-daily-2020-2023.csv.gz")), STUDIES)
    medians, sds = np.array(list(PRIORS.values())).T
    draws = np.log(medians) + sds * norm.ppf(qmc.Sobol(len(PRIORS), seed=0).random(DRAWS))
    likelihoods = np.array([log_likelihoods(np.exp(draw), crowds) for draw in draws])
    total = likelihoods.sum(axis=1)

    mean, sd = posterior(draws, total)
    in_use = [*astuple(FITTED), LATEST.susceptibility]
    fit = {"prior": medians, "fitted": np.exp(mean), "low": np.exp(mean - 1.96 * sd), "high": np.exp(mean + 1.96 * sd)}
    print(pd.DataFrame(fit | {"in use": in_use}, list(PRIORS)).round(3))
    weights = np.exp(total - total.max())
    print(f"The {DRAWS} weighted draws count as {weights.sum() ** 2 / (weights**2).sum():.0f}")
    without_share, _ = posterior(draws, total - likelihoods[:, -1])
    shares = (everyday.share_of_infections(scorer_with(np.exp(logs))) for logs in (mean, without_share))
    print("The five venues' share of infections: {:.0%}, or {:.0%} when it is left out of the fit".format(*shares))

    left_out = [
        predicted(np.exp(posterior(draws, total - likelihoods[:, study])[0]), crowds)[study]
        for study in range(len(STUDIES))
    ]
    ours = judged(left_out)
    report("Each study left out of the fit", ours)
    if against:
        command, given = [sys.executable, "-c", OTHER_CHECKOUT], pickle.dumps((crowds, SIZES))
        tails = pickle.loads(subprocess.check_output(command, input=given, cwd=against))
        theirs = judged(predictions(STUDIES, crowds, np.transpose(tails)))
        report(f"The model in {against}", theirs)
        gain = ours["log_score"] - theirs["log_score"]
        print(f"Gain in log score: {gain.mean():.2f} a study, with a standard error of {gain.sem():.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, default=Path("../shared/data"))
    parser.add_argument("--against", type=Path)
    main(**vars(parser.parse_args()))
