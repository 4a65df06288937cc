"""Every log here is simulated."""

import numpy as np
import pandas as pd
import pytest

from eventrisk import InputError
from eventrisk.fitting import fit_ventilation
from tests.co2_logs import simulated_log

LOG = simulated_log(2)
DECAY = LOG.drop(columns="occupancy")
STEADY = simulated_log(3, [(3, 40)], start=420 + 40 * 15_480 / 900)


def assert_finds(found, truth, within=0.1):
    estimate, low, high = found
    assert estimate == pytest.approx(truth, rel=within)
    assert low < truth < high


@pytest.mark.parametrize("truth", [0.4, 1.5, 6])
@pytest.mark.parametrize("columns", [["time", "co2_ppm"], ["time", "co2_ppm", "occupancy"]])
def test_known_air_changes_are_found(truth, columns):
    assert_finds(fit_ventilation(simulated_log(truth, outdoor=450)[columns]), truth)


def test_a_steady_level_needs_the_volume_and_is_less_sure():
    found = fit_ventilation(STEADY.drop(columns="occupancy"), occupancy=40, volume_m3=300)
    assert_finds(found, 3)
    assert found["air_changes_per_hour_p975"] > 1.3 * 3
    with pytest.raises(InputError, match="give the room's volume"):
        fit_ventilation(STEADY)


def test_people_who_stay_behind_are_not_taken_for_poor_ventilation():
    assert_finds(fit_ventilation(simulated_log(2, [(2, 60), (3, 15)]).drop(columns="occupancy")), 2)


def test_the_interval_takes_in_days_that_differ():
    days = [
        simulated_log(rate, seed=day).assign(time=LOG["time"] + pd.Timedelta(days=day))
        for day, rate in enumerate((1, 2, 4))
    ]
    estimate, low, high = fit_ventilation(pd.concat(days))
    assert low < 1 < estimate < 4 < high


@pytest.mark.parametrize(
    ("log", "reason"),
    [
        (simulated_log(2, [(6, 0)], noise=30), "never falls"),
        (DECAY[:60], "never falls"),
        (DECAY[::40], "readings in a row"),
        (DECAY[:0], "readings in a row"),
        (LOG.assign(occupancy=LOG["occupancy"].to_numpy()[::-1]), "does not follow one rate"),
        (DECAY.assign(time=np.arange(len(LOG))), "is not a time"),
        (LOG[["co2_ppm"]], "no column time"),
        (LOG[["time"]], "no column co2_ppm"),
    ],
)
def test_a_log_that_cannot_tell_is_refused_with_the_reason(log, reason):
    with pytest.raises(InputError, match=reason):
        fit_ventilation(log)


@pytest.mark.parametrize(
    "times",
    [
        {"Time(DD/MM/YYYY h:mm:ss A)": LOG["time"].dt.strftime("%d/%m/%Y %I:%M:%S %p")},
        {"Date": LOG["time"].dt.strftime("%m/%d/%y"), "Time": LOG["time"].dt.strftime("%H:%M")},
        {"time": LOG["time"].dt.strftime("%H:%M")},
        {"timestamp": (LOG["time"] - pd.Timestamp(0)).dt.total_seconds()},
        {"Elapsed (min)": 2 * np.arange(len(LOG))},
    ],
)
def test_monitors_exports_are_read_as_they_come(times, tmp_path):
    export = pd.DataFrame(times | {"Carbon dioxide(ppm)": LOG["co2_ppm"], "Temperature(°C)": 21.5})
    export.to_csv(tmp_path / "log.csv", index=False, sep=";", decimal=",")
    assert fit_ventilation(tmp_path / "log.csv").tolist() == pytest.approx(fit_ventilation(DECAY).tolist(), rel=0.02)


def test_missed_readings_are_not_zeros_and_occupancy_holds_until_it_changes():
    log = LOG.assign(occupancy=LOG["occupancy"].where(LOG["occupancy"].diff() != 0))
    log.loc[[15, 90], "co2_ppm"] = np.nan, 0
    assert_finds(fit_ventilation(log[::-1]), 2, within=0.05)
