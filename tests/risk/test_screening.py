from itertools import pairwise, product

import numpy as np
import pytest

from risk.screening import door, paper_door

CULTURE = [84, 85, 85, 84, 83, 81, 77, 72, 65, 54, 41, 27, 15, 9, 4, 2, 1, 1]


@pytest.mark.parametrize(("lie", "peak", "days"), [(0, 0.421, (3, 4)), (0.5, 0.486, (3, 4)), (1, 0.60, (5,))])
def test_the_papers_peak_of_admitted_and_infectious(lie, peak, days):
    admitted = paper_door("antigen", 2, lie).admitted
    assert admitted.max() == pytest.approx(peak, abs=0.002)
    assert admitted.argmax() in days


def test_without_screening_only_some_of_the_ill_stay_away():
    paper, default = paper_door("none", 0, 1), door("none", 0, 1, 5.8)
    assert paper.admitted == pytest.approx(paper.infectious)
    assert paper.infectious.sum() == pytest.approx(8.6, abs=0.1)
    assert 1 - 0.75 * 0.4 < default.admitted.sum() / default.infectious.sum() < 0.9


@pytest.mark.parametrize("incubation", [3.4, 5.8])
def test_infectiousness_rises_from_nothing_and_falls(incubation):
    shedding = door("none", 0, 1, incubation).shedding
    peak = shedding.argmax()
    assert shedding[0] == 0
    assert abs(peak - incubation) <= 1
    assert (np.diff(shedding[: peak + 1]) > 0).all()
    assert (np.diff(shedding[peak:]) < 0).all()


def test_an_antigen_test_catches_the_most_infectious_best():
    tested, untested = door("antigen", 0, 1, 3.4), door("none", 0, 1, 3.4)
    people, shedding = (1 - getattr(tested, c).sum() / getattr(untested, c).sum() for c in ("admitted", "shedding"))
    assert people == pytest.approx(0.71, abs=0.05)  # Deeks et al., mass testing.
    assert people + 0.03 < shedding < 0.9  # The upper bound of Lee et al.


def test_the_default_equals_a_simulation_of_people():
    random, people = np.random.default_rng(0), 400_000
    onset = np.maximum(np.rint(random.lognormal(np.log(3.4) - 0.125, 0.5, people)), 1).astype(int)
    age = random.integers(29, size=people)
    since = age - onset
    infectious = (random.random(people) < np.r_[0, CULTURE, 0][np.clip(since + 4, 0, 19)] / 100) & (age >= onset / 2)
    load = np.where(since < 0, 0.5 ** (-since / 1.5), 0.5 ** (since / 3))
    gets_ill = random.random(people) > 0.25
    ill = gets_ill & (since >= 0) & (random.gamma((8.6 / 4.1) ** 2, 4.1**2 / 8.6, people) > since)
    stays_home = ill & ((random.random(people) < 0.4) | (random.random(people) < 0.5))
    tested_load = np.minimum(load, 0.5 ** (np.maximum(2 - since, 0) / 1.5))
    caught = (age - 2 >= onset / 2) & (since >= -1) & (random.random(people) < 0.9 * tested_load / (tested_load + 0.1))
    admitted, curves = infectious & ~stays_home & ~caught, door("antigen", 2, 0.5, 3.4)
    assert curves.admitted.sum() == pytest.approx(29 * admitted.mean(), rel=0.015)
    assert curves.shedding.sum() == pytest.approx(29 * (admitted * load).mean() / load[infectious].mean(), rel=0.015)


@pytest.mark.parametrize(("lie", "incubation"), list(product((0.5, 1), (3.4, 4.4, 5.8))))
def test_pcr_beats_antigen_and_later_beats_earlier(lie, incubation):
    by_day = {
        test: [door(test, days, lie, incubation).admitted for days in range(15)] for test in ("pcr", "antigen", "none")
    }
    for better, worse in (*pairwise(by_day.values()), *((curves, curves[1:]) for curves in by_day.values())):
        assert all((a <= b + 1e-15).all() for a, b in zip(better, worse, strict=False))
