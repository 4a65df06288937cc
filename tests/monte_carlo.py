"""The headline model as a plain simulation, written from the equations. It shares only tables with the engine."""

import math

import numpy as np

from risk.screening import door

MASKS = {"none": (0, 0), "cloth": (0.3, 0.2), "surgical": (0.4, 0.3), "ffp2": (0.5, 0.5)}


def dose(event):
    """What one average infector gives each person, by air and at close range together."""
    t = (min(max(event.temperature_c, 10), 30) - 20.615) / 10.585
    h = (min(max(event.humidity_percent, 20), 70) - 45.235) / 28.665
    s = (0.185 * min(event.uv_index, 10) - 0.95) / 0.95
    decay = max(60 * (0.16030 + 0.04018 * t + 0.02176 * h + 0.14369 * s + 0.02636 * t * s), 0.108)
    loss = event.air_changes_per_hour + event.filtration_m3_per_hour / event.volume_m3 + decay + 0.24
    out, back = (1 - efficiency * event.mask_share for efficiency in MASKS[event.mask])
    hours, others = event.duration_hours, event.attendance - 1
    emission = event.quanta_per_hour * event.variant_factor * out
    concentration = emission / (loss * event.volume_m3) * (1 - (1 - math.exp(-loss * hours)) / (loss * hours))
    by_air = concentration * event.breathing_m3_per_hour * hours * back / (19 if event.outdoor else 1)
    close = min(event.close_contacts, others) * event.close_rate_per_hour * hours * event.variant_factor * out * back
    return event.susceptibility * (by_air + close / max(others, 1))


def simulate(event, incidence, immune_share, draws, random):
    """Infections in each draw. `event` has every input filled; `incidence` is [path, days before the event]."""
    susceptible, admitted, strength = _crowd(event, incidence, immune_share)
    infectors = random.binomial(int(event.attendance) - 1, random.choice(admitted, draws))
    emitted = np.bincount(np.repeat(np.arange(draws), infectors), random.gamma(0.55, 1 / 0.55, infectors.sum()), draws)
    luck = random.lognormal(-(event.spread**2) / 2, event.spread, draws)
    people = int(susceptible) + (random.random(draws) < susceptible % 1)
    return random.binomial(people, 1 - np.exp(-dose(event) * strength * emitted * luck))


def exact_mean(event, incidence, immune_share):
    """The mean of `simulate`, by a fine sum over every path and the event's luck."""
    susceptible, admitted, strength = _crowd(event, incidence, immune_share)
    scores = np.linspace(-8, 8, 161)
    doses = dose(event) * strength * np.exp(event.spread * scores - event.spread**2 / 2)
    escapes = (1 - np.outer(admitted, 1 - (1 + doses / 0.55) ** -0.55)) ** (event.attendance - 1)
    return susceptible * np.average(1 - escapes.mean(axis=0), weights=np.exp(-(scores**2) / 2))


def _crowd(event, incidence, immune_share):
    curves = door(event.test, int(event.test_days_before), 0.5 if event.symptom_check else 1, event.incubation_days)
    susceptible = event.attendance * (1 - immune_share) * (1 - (incidence @ curves.infectious).mean())
    admitted = incidence @ curves.admitted
    return susceptible, admitted, (incidence @ curves.shedding).mean() / admitted.mean()


def summary(infections):
    p50, p975, p99 = np.quantile(infections, [0.5, 0.975, 0.99], method="inverted_cdf")
    return {
        "expected_infections": infections.mean(),
        "infections_p50": p50,
        "infections_p975": p975,
        "infections_p99": p99,
        "outbreak_probability": (infections >= 10).mean(),
    }


def inputs(event, outlook):
    """The incidence and immune share that an outlook gives an event."""
    day = (event.date.date() - outlook.start).days
    return outlook.incidence[:, day - 28 : day + 1][:, ::-1], outlook.immunity.share[day]
