from datetime import date

import numpy as np
import pandas as pd
import pytest

from warehouse.publishers.history import best_copy, merged
from warehouse.publishers.reading import TYPES, Pull, joined, no_observations

WEEKS = pd.date_range(end="2026-03-01", periods=40, freq="7D")
TODAY = date(2026, 3, 9)
WAVE = 0.1 + 0.05 * np.sin(np.arange(len(WEEKS)) / 4)


def series(weeks=slice(None), scale=1, source="rki", kind="wastewater", location="DEU"):
    facts = {"source": source, "indicator": kind, "kind": kind, "location": location}
    return pd.DataFrame(facts | {"date": WEEKS[weeks], "value": scale * WAVE[weeks], "sample_size": 1}).astype(TYPES)


def judged(new, stored, problems=(), least_share=0.8, source="rki", as_of=TODAY):
    return best_copy(Pull(source, new, problems), stored, as_of, least_share)


@pytest.mark.parametrize("kind", ["wastewater", "admissions"])
def test_any_part_of_a_rescaled_file_leaves_the_whole_wave_without_a_step(kind):
    seeded = np.random.default_rng(3)
    for _ in range(8):
        kept = np.sort(seeded.choice(len(WEEKS), seeded.integers(10, len(WEEKS)), replace=False))
        scales = merged(series(slice(-1), kind=kind), series(kept, 1.4, kind=kind))["value"]
        assert len(scales) >= len(WEEKS) - 1
        assert np.ptp(scales / WAVE[: len(scales)]) == pytest.approx(0, abs=1e-9)


def test_a_file_that_ends_earlier_replaces_nothing_and_names_the_places():
    stored = joined([series(), series(location="DE-BY")])
    source = judged(joined([series(), series(slice(-2), 0.5, location="DE-BY")]), stored)
    assert (source.state, source.affected) == ("truncated", {"DE-BY"})
    assert source.rows["value"].tolist() == [*WAVE, *WAVE]


def test_each_fault_keeps_the_last_good_copy():
    for source, state in (
        (judged(series(), series()), "ok"),
        (judged(no_observations(), series(), ("Down.",)), "failed"),
        (judged(series(slice(20, None)), series()), "truncated"),
        (judged(series(), series(), as_of=date(2026, 5, 1)), "stale"),
    ):
        assert (source.state, source.rows["value"].tolist()) == (state, [*WAVE])
        assert source.affected == (set() if state == "ok" else {"DEU"})


def test_a_shorter_history_can_be_accepted():
    source = judged(series(slice(20, None)), series(), least_share=0)
    assert (source.state, len(source.rows), source.is_new) == ("ok", 20, True)


def test_a_new_season_adds_to_the_last_and_its_revisions_leave_that_alone():
    def canada(weeks, scale=1):
        return series(weeks, scale, "phac", "positivity", "CAN")

    first = judged(canada(slice(36, 38)), canada(slice(36)), source="phac")
    second = judged(canada(slice(36, None), 1.1), first.rows, source="phac")
    assert (first.state, second.state) == ("ok", "ok")
    assert second.rows["value"].tolist() == pytest.approx([*WAVE[:36], *1.1 * WAVE[36:]])
