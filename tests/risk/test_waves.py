from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from risk.replay import Replay
from risk.scoring import Scorer
from risk.waves import Wave, standings
from tests.made_up import TODAY, calendar, outlook


def with_past(per_million, today=100):
    """Two years that end 29 days ago."""
    return Scorer(TODAY, {"GBR": replace(outlook(today), history=np.asarray(per_million, float) / 1e6)})


def replay(scorer, events, days):
    """500 people expect incidence × 500 infections with no event, so the threshold is reached at 1,000 per million."""
    return Replay(scorer, events, days).alerts("background_infections", 0.5)


def test_a_day_is_ranked_among_the_last_two_years():
    scorer = with_past(np.r_[np.full(530, 10), np.full(200, 900)])
    # The last 730 days have 501 lower, 29 equal and 200 higher.
    shares = standings(scorer, calendar({}, {"infections_per_million": 5}))
    assert shares.tolist() == pytest.approx([(501 + 29 / 2) / 730, np.nan], nan_ok=True)
    assert standings(Scorer(TODAY, {"GBR": outlook(evidence="borrowed")}), calendar()).isna().all()


def test_a_change_is_against_an_earlier_day():
    assert Wave.of(outlook(growth=0.02)).change(14) == pytest.approx(np.exp(0.28))


@pytest.mark.parametrize(("trough", "alerts"), [(850, 1), (750, 2)])
def test_the_replay_raises_anew_only_after_a_fall_to_ok(trough, alerts):
    past = np.full(730, 100.0)
    past[-100:-70] = np.repeat([1200, trough, 1200], 10)  # From 128 to 99 days ago.
    nights = replay(with_past(past), calendar(date=TODAY + timedelta(365 - 90)), 60)
    assert [(TODAY - night.date()).days for night in nights] == [128, 108][:alerts]


def test_the_replay_matches_a_plain_loop():
    random = np.random.default_rng(3)
    past = 900 * np.exp(np.sin(np.arange(730) / 20) + random.normal(0, 0.2, 730))
    past[np.abs(past - 1000) < 15] = past[np.abs(past - 800) < 15] = 900  # Clear of the two limits.
    level_days_ago = dict(enumerate([100] * 29 + list(past[::-1])))
    ahead, expected = random.integers(0, 500, 40).tolist(), 0
    for days in ahead:
        over, held = False, 365 - days % 365
        for level in (level_days_ago[ago] for ago in range(held + 45, held - 1, -1)):
            expected += not over and level > 1000
            over = level > (800 if over else 1000)
    events = calendar(*({"date": TODAY + timedelta(days)} for days in ahead))
    assert len(replay(with_past(past), events, 45)) == expected > 20
