"""The constants that are fitted to real events. `python -m benchmarks.transmission` repeats the fit.

The fifth fitted constant changes with time, so it is `susceptibility` in the table of eras.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Calibration:
    emission: float  # Multiplies the published quanta an hour. It never touches a figure that the calendar gives.
    close_range: float  # Multiplies the published rate for each close contact.
    effort_power: float  # How that rate follows voice and activity: 0 for not at all, 1 for as the aerosol dose does.
    spread: float  # The SD of the log dose between events that have the same inputs.


FITTED = Calibration(emission=1.4, close_range=2.6, effort_power=0.45, spread=0.7)
