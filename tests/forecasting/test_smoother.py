"""The smoother against the same model written as one Gaussian, on simulated readings."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import block_diag, solve_discrete_lyapunov

from forecasting.estimate import smoother

WEEKS, SLOTS, PLACES, MANY = 30, 3, 2, 1e14


def by_one_solve(logs, readings, sds, place):
    """Every state is a sum of independent shocks, so the readings and the states are jointly normal."""
    size = 4 + SLOTS
    step = block_diag(smoother.TRANSITION, np.diag(1 - readings.offset_recovery[:, place]))
    enters = block_diag(smoother.SHOCKS, np.eye(SLOTS))
    states = [np.diag(np.sqrt([*sds[0, :, place] ** 2, 0, *readings.offset_variance[:, place]]))]
    for week in range(WEEKS):
        variances = [*sds[week, :, place] ** 2 * smoother.SHOCK_VARIANCES, *readings.drift_variance[week, :, place]]
        states.append(np.c_[step @ states[-1], enters * np.sqrt(variances)])
    states = np.array([np.pad(one, ((0, 0), (0, states[-1].shape[1] - one.shape[1]))) for one in states[1:]])
    seen, rows = np.argwhere(np.isfinite(logs[:, :, place])), []
    for week, slot in seen:
        loadings = np.r_[1, readings.direct[slot, place], 1, readings.weeks_on[week, slot, place], np.zeros(SLOTS)]
        rows.append((loadings + np.eye(size)[4 + slot]) @ states[week])
    rows, noise = np.array(rows), readings.noise_variance[*seen.T, place]
    covariance = np.linalg.inv(np.eye(rows.shape[1]) + rows.T / noise @ rows)
    total = states[-1, :3].sum(axis=0)
    return states @ covariance @ (rows.T / noise @ logs[*seen.T, place]), np.sqrt(total @ covariance @ total)


@pytest.mark.parametrize("seed", range(3))
def test_it_gives_the_exact_posterior(seed):
    random, shape = np.random.default_rng(seed), (WEEKS, SLOTS, PLACES)
    logs = np.where(random.random(shape) < 0.6, np.sin(np.arange(WEEKS) / 5)[:, None, None], np.nan)
    logs += random.normal(0, 0.1, shape)
    readings = smoother.Readings(
        events=MANY * np.exp(logs),
        log_expected=np.full(shape, np.log(MANY)),
        noise_variance=random.uniform(0.04, 0.1, shape),
        weeks_on=random.uniform(-0.5, 0.5, shape),
        drift_variance=random.uniform(0, 0.01, shape),
        offset_variance=random.uniform(0.1, 2, shape[1:]),
        offset_recovery=random.uniform(0, 0.1, shape[1:]),
        direct=random.integers(2, size=shape[1:]) * 1.0,
        dwindles=np.zeros(shape),
    )
    sds = random.uniform(0.5, 1, (WEEKS, 3, PLACES))
    states, sd = smoother.smooth(readings, sds)
    for place in range(PLACES):
        expected, expected_sd = by_one_solve(logs, readings, sds, place)
        assert_allclose(states[:, :, place], expected, atol=1e-8)
        assert sd[-1, place] == pytest.approx(expected_sd)


def test_each_part_has_its_stated_spread_in_the_long_run():
    shocks = smoother.SHOCKS * smoother.SHOCK_VARIANCES @ smoother.SHOCKS.T
    assert_allclose(np.diag(solve_discrete_lyapunov(smoother.TRANSITION, shocks))[:3], 1)
