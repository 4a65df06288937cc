"""The command that turns a CO₂ monitor's export into air changes."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from eventrisk.commands.flags import Format
from eventrisk.commands.reading import AS_WRITTEN, Reading
from eventrisk.output import show_frame, tell


def fit_ventilation(
    log: Path,
    /,
    *,
    occupancy: Annotated[float | None, Parameter(help="People in the room throughout, if no column says.")] = None,
    volume_m3: Annotated[float | None, Parameter(help="The room's volume. A steady level needs it.")] = None,
    activity: Annotated[str, Parameter(help="resting, standing, light or heavy. Used with the volume.")] = "resting",
    format: Format = "table",
    reading: Reading = AS_WRITTEN,
) -> None:
    """Estimate a room's air changes an hour from a CO₂ monitor's log of time and ppm."""
    from eventrisk.fitting import ventilation_of

    found = ventilation_of(log, occupancy, volume_m3, activity, reading.options())
    show_frame(found.to_frame().T, format)
    tell(f"For events in this room, put {found['air_changes_per_hour']:.2g} in the calendar's air_changes_per_hour.")
