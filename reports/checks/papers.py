"""The papers' figures beside this code's. Each is computed by the functions that score real events."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from forecasting.surveillance import Array
from reports.checks.check import Check, calendar_of
from reports.checks.known_events import albert_hall
from risk import aerosol, fieldlab, screening, superspreading
from risk.event_r import Mixing, Outbreak, reporting_likelihood, simulate_walk
from risk.scoring import Scorer


def donnat() -> Iterator[Check]:
    unmatched = "Not reproduced. The printed formula omits the share with symptoms and can exceed 1; ours corrects it."
    for lie, published, note in ((0, 42.1, ""), (0.5, 48, ""), (1, 53, unmatched)):
        peak = 100 * screening.paper_door("antigen", 2, lie).admitted.max()
        yield Check(f"Peak % infectious and admitted, {lie:.0%} hiding symptoms", published, peak, note)
    yield Check("Infectious days", 8.6, screening.paper_door("none", 0, 1).infectious.sum())
    expected = 20 / superspreading.paper_quantile(0.5, np.ones((1, 1)))[:, None]
    for level, count in ((0.025, 11), (0.975, 264), (0.99, 575)):
        yield Check(
            f"Pareto {level:.1%} quantile at a median of 20",
            count,
            superspreading.paper_quantile(level, expected).item(),
        )
    halls = [
        albert_hall(date(2021, 1, 18), share) | {"infections_per_million": 1210, "immune_share": 0}
        for share in (0, 0.5, 1)
    ]
    scorer = Scorer(date(2021, 1, 18), {}, screening="paper", transmission="paper")
    none, half, everyone = scorer.outcome(calendar_of(halls)).expected_infections
    yield Check("Albert Hall, no masks / all masked", 6.6, none / everyone)
    yield Check("Albert Hall, half masked / no masks", 0.49, half / none)
    risks = _risk(86_650, 2, 3, 0.25, 60 * (1 - np.array([0.3, 0.5, 0.7, 0.9])))
    for efficiency, ratio, risk in zip((30, 50, 70), (7, 5, 3), risks, strict=False):
        yield Check(f"Albert Hall, exhale efficiency {efficiency}% / 90%", ratio, risk / risks[-1])


def aerosol_sources() -> Iterator[Check]:
    for humidity, uv, decay in ((50, 0, 1.1655), (40, 0, 0.71), (50, 5, 9.4705)):
        ours = aerosol.decay_per_hour(np.array(20), np.array(humidity), np.array(uv)).item()
        yield Check(f"Decay an hour at 20 °C, {humidity}%, UV {uv}", decay, ours)
    yield Check("Skagit choir, chance of infection", 0.753, _risk(810, 1.62, 2.5, 1, np.array(970)).item())
    for name, chance, (volume, loss, hours, breathing, emission) in (
        ("choir", 0.65843, (810, 2.304903, 2.5, 1, 970)),
        ("unventilated room", 0.039394, (50, 0.693966, 1, 0.5, 10)),
        ("masked arena", 0.0068762, (100_000, 3.104903, 3, 0.4, 2000)),
    ):
        yield Check(f"CAiMIRA 4.17.8, {name}", chance, _risk(volume, loss, hours, breathing, np.array(emission)).item())


def kolen() -> Iterator[Check]:
    for name, (close, far), risks in (
        ("low", (5, 30), (3.07, 2.33, 1.59, 1.74, 1.67)),
        ("high", (12.5, 50), (6.45, 5.22, 3.99, 4.23, 4.11)),
    ):
        for ventilation, risk in zip((0, 0.5, 1, 0.9, 0.95), risks, strict=True):
            ours = 1e4 * fieldlab.risk_per_hour(0.005, close, far, ventilation).item()
            yield Check(f"Table 3, {name} contact, F_Y {ventilation}, in 1e-4", risk, ours)
    # Table 4's contacts are not printed, so its risk an hour is taken as given.
    for kind, risk, hours, people, infections in (
        ("I", 1.12e-5, 4.4, 815, 0.04),
        ("II", 2.62e-5, 4.3, 2341, 0.28),
        ("III", 1.00e-5, 3, 1692, 0.05),
        ("IV", 2.61e-5, 7, 2960, 0.54),
    ):
        note = "The paper's own R × t × N gives 0.26." if kind == "II" else ""
        yield Check(f"Table 4, type {kind}: R × t × N", infections, risk * hours * people, note)
    settings = np.array(
        [[5.49e-5, 5.72e-5, 4.69e-5], [0.005] * 3, [0.58, 0.89, 0.1], [2.47, 8.88, 7.47], [0.71, 0.53, 0.9]]
    )
    a1, a2 = fieldlab.fit_rates(*settings)
    note = "Not reproduced. The paper gives neither the prevalence for its fit (we take 0.5%) nor the contacts at home."
    yield Check("A1 from Tables 1 and 2, in 1e-3", 6.376, 1e3 * a1, note)
    yield Check("A2 from Tables 1 and 2, in 1e-3", 0.986, 1e3 * a2, "As for A1.")


def tupper() -> Iterator[Check]:
    truncated = "The paper truncates its figures."
    for figures, published, note in (
        ((15, 3, 1, 0.4), 14, truncated),
        ((15, 3, 1, 0.2), 8, ""),
        ((7.5, 3, 1, 0.4), 7, ""),
        ((15, 3, 3, 0.4), 10, ""),
        ((10, 24, 3, 0.3), 47, ""),
        ((10, 24, 24, 0.3), 10, ""),
        ((25, 30, 30, 0.05), 19.4, ""),
        ((25, 2, 2, 0.05), 2.4, ""),
    ):
        yield Check(
            f"Event R at k, T, τ, β = {', '.join(map(str, figures))}", published, Mixing(*figures).event_r.item(), note
        )
    for name, outbreak, median, note in (
        ("lunch", Outbreak((5, 20), (7, 18), 2, 0.5), 0.58, ""),
        ("households", Outbreak((1, 7), (0, 2), 16, 16), 0.025, ""),
        ("choir", Outbreak((55, 60), (30, 52), 2.5, 2), np.nan, "The paper gives only a range, 0.25 to 1.3."),
    ):
        yield Check(f"Median β, {name}", median, float(np.median(outbreak.rates())), note)
    rates, gatherings = np.linspace(0.01, 1.5, 150), np.linspace(0.05, 5, 100)
    likelihood = reporting_likelihood(rates, gatherings, 60, 2.5, (30, 52))
    likely = rates[likelihood.max(axis=1) > likelihood.max() / 2]
    yield Check("Reporting bias, most likely λ", 1, gatherings[likelihood.max(axis=0).argmax()])
    yield Check(
        "Reporting bias, lowest likely β", 0.3, likely.min(), "Ours is the range above half the peak likelihood."
    )
    yield Check("Reporting bias, highest likely β", 0.7, likely.max(), "As for the lowest.")
    mixing = Mixing(10, 20, 4, 0.5)
    note = "Against the closed form. The paper shows only a plot; a walk meets one more group, some of it briefly."
    yield Check("Stochastic mixing, mean infections", mixing.event_r.item(), simulate_walk(mixing, 2000).mean(), note)


def _risk(volume: float, loss: float, hours: float, breathing: float, emission: Array) -> Array:
    room = aerosol.Room(np.array(volume), np.array(loss))
    return aerosol.infection_probability(aerosol.dose(emission, room, np.array(hours), np.array(breathing)))
