from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad
from scipy.stats import gamma

from forecasting.eras import ERAS
from risk import aerosol, fieldlab, superspreading
from risk.calibration import FITTED
from risk.event_r import Mixing, Outbreak, reporting_likelihood, simulate_walk
from risk.inputs import resolve
from tests.made_up import calendar


def test_every_room_matches_caimira(data):
    rooms = pd.read_csv(data / "caimira-well-mixed.csv")
    room = aerosol.Room(rooms["volume_m3"], rooms["total_removal_per_h"])
    emission, hours = rooms["emission_quanta_per_h_per_infector"] * rooms["infectors"], rooms["duration_h"]
    dose = aerosol.dose(emission, room, hours, rooms["breathing_m3_per_h"] * (1 - rooms["inhale_mask_efficiency"]))
    np.testing.assert_allclose(
        aerosol.mean_concentration(emission, room, hours), rooms["mean_concentration_quanta_per_m3"], 1e-6
    )
    np.testing.assert_allclose(aerosol.infection_probability(dose), rooms["probability"], 1e-6)


def test_the_skagit_choir():
    dose = aerosol.dose(970, aerosol.Room(810, 1.62), 2.5, 1.0)
    assert aerosol.infection_probability(dose) == pytest.approx(0.753, abs=5e-4)


@pytest.mark.parametrize(
    ("air", "decay"), [((20, 50, 0), 1.1655), ((20, 40, 0), 0.71), ((20, 50, 5), 9.4705), ((10, 20, 0), 0.108)]
)
def test_decay(air, decay):
    assert aerosol.decay_per_hour(*air) == pytest.approx(decay, abs=1e-4)


@pytest.mark.parametrize(("paper", "preset"), [(False, 1.8), (True, 310 * 3.6 / 1000)])
def test_ventilation_comes_from_the_figure_then_co2_then_the_preset(paper, preset):
    room = {"type": "conference", "attendance": 100, "volume_m3": 1000, "floor_area_m2": 200}
    events = resolve(calendar({"air_changes_per_hour": 2, "co2_ppm": 900}, {"co2_ppm": 1420}, {}, **room), ERAS, paper)
    # 100 people exhale 0.43 L/s; 1,000 ppm above outdoors takes 430 L/s. The code gives 250 + 60 L/s.
    assert events["air_changes_per_hour"].tolist() == pytest.approx([2, 430 * 3.6 / 1000, preset])
    assert ["air_changes_per_hour" in assumed for assumed in events["assumed"]] == [False, False, True]


def test_people_talk_for_part_of_the_time_and_a_given_emission_is_kept():
    events = calendar({}, {"quanta_per_hour": 20}, type="restaurant")
    doubled = replace(FITTED, emission=2)
    assert resolve(events, ERAS, calibration=doubled)["quanta_per_hour"].tolist() == pytest.approx(
        [2 * (0.7 * 2 + 0.3 * 9.4), 20]
    )
    assert resolve(events, ERAS, paper=True)["quanta_per_hour"].tolist() == [9.4, 20]


def test_the_papers_pareto_quantiles():
    expected = np.array([[20 / (0.16 / 1.16 * 2 ** (1 / 1.16))]])
    quantiles = [superspreading.paper_quantile(level, expected).item() for level in (0.025, 0.5, 0.975, 0.99)]
    assert quantiles == pytest.approx([11.2, 20, 265, 583], rel=0.005)


@pytest.mark.parametrize("dose", [0, 1e-12, 1e-4, 0.3, 50, 1e7])
def test_the_chance_of_infection_equals_the_integral_over_emissions(dose):
    infectiousness = gamma(0.55, scale=1 / 0.55)
    expected = quad(
        lambda t: -np.expm1(-dose * np.exp(t)) * infectiousness.pdf(np.exp(t)) * np.exp(t), -60, 5, epsabs=0
    )[0]
    assert superspreading.infection_probability(np.array(dose)) == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("contacts", "table"), [((5, 30), (3.07, 2.33, 1.59, 1.74, 1.67)), ((12.5, 50), (6.45, 5.22, 3.99, 4.23, 4.11))]
)
def test_fieldlab_table_3(contacts, table):
    risks = fieldlab.risk_per_hour(0.005, *contacts, np.array([0, 0.5, 1, 0.9, 0.95]))
    assert 1e4 * risks == pytest.approx(table, abs=0.0051)


def test_fieldlab_groups_are_the_double_sum():
    groups = fieldlab.Group(0.4, 0.95, 0, 0), fieldlab.Group(0.6, 0, 0.5, 0.8)
    pairs = 0.05 * 0.4 * 0.4 + 0.05 * 0.4 * 0.6 * 0.2 + 0.6 * 0.5 * 0.4 + 0.6 * 0.5 * 0.6 * 0.2
    assert fieldlab.risk_per_hour(0.005, 5, 30, 0, 0.1, 2, groups) == pytest.approx(3.073e-4 * pairs * 0.9 * 2)


def test_the_fit_recovers_known_rates():
    share, close, far, air = np.random.default_rng(0).random((4, 12))
    assert fieldlab.fit_rates(
        share * (close * 0.007 + far * 0.002 * (1 - air)), share, close, far, air
    ) == pytest.approx((0.007, 0.002))


@pytest.mark.parametrize(
    ("figures", "expected"),
    {
        (15, 3, 1, 0.4): 14.84, (15, 3, 1, 0.2): 8.16, (7.5, 3, 1, 0.4): 7.42, (15, 3, 3, 0.4): 10.48,
        (10, 24, 3, 0.3): 47.47, (10, 24, 24, 0.3): 9.99, (25, 30, 30, 0.05): 19.42, (25, 2, 2, 0.05): 2.38,
    }.items(),
)  # fmt: skip
def test_event_r(figures, expected):
    assert Mixing(*figures).event_r == pytest.approx(expected, abs=0.005)


def test_contacts_cannot_exceed_the_crowd():
    assert Mixing(15, 30, 1, 5, others=19).event_r == pytest.approx(19)


def test_the_papers_four_regimes_and_what_helps():
    funeral, party, bus, school = (10, 2, 2, 0.05), (9, 3, 3, 0.5), (15, 4, 1, 0.05), (10, 24, 3, 0.3)
    regimes = [Mixing(*figures).regime for figures in (funeral, party, bus, school)]
    assert regimes == ["linear static", "saturating static", "linear dynamic", "saturating dynamic"]
    assert Mixing(*school).interventions() == pytest.approx(
        {"masks": 28.99, "distance": 23.74, "bubbles": 9.99}, abs=0.01
    )


@pytest.mark.parametrize(
    ("report", "median"),
    [(((5, 20), (7, 18), 2, 0.5), 0.59), (((1, 7), (0, 2), 16, 16), 0.024), (((55, 60), (30, 52), 2.5, 2), 0.42)],
)
def test_beta_from_outbreak_reports(report, median):
    assert np.median(Outbreak(*report).rates()) == pytest.approx(median, rel=0.03)


def test_the_reporting_likelihood_equals_a_simulation():
    random, seasons = np.random.default_rng(0), 100_000
    season = np.repeat(np.arange(seasons), random.poisson(1.5, seasons))
    sizes = random.binomial(60, 1 - np.exp(-0.3 * 2.5), len(season))
    reported = random.random(len(season)) < 1 - np.exp(-0.1 * sizes)
    counts, matches = (
        np.bincount(season, flags, seasons) for flags in (reported, reported & (sizes >= 30) & (sizes <= 52))
    )
    ours = reporting_likelihood(np.array([0.3]), np.array([1.5]), 60, 2.5, (30, 52)).item()
    assert ours == pytest.approx(((counts == 1) & (matches == 1)).mean(), rel=0.03)


def test_the_walk_matches_its_integral():
    assert simulate_walk(Mixing(10, 20, 20, 0.05), 4000).mean() == pytest.approx(10 * (1 - np.exp(-1)), rel=0.02)
    # 41 people are in range for the whole 4 h, and two each for 0.4, 0.8 … 3.6 h.
    by_hand = 41 * (1 - np.exp(-2)) + 2 * (1 - np.exp(-0.2 * np.arange(1, 10))).sum()
    assert simulate_walk(Mixing(10, 20, 4, 0.5), 4000).mean() == pytest.approx(by_hand, rel=0.01)
