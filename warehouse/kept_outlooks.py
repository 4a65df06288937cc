"""Keeps the last run's outlooks in a file, so that a question about one event need not estimate the world again."""

import pickle
import zipfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from forecasting.outlook import Outlook
from warehouse.database import replacing

FILE = "outlooks.cache"
PARTS = {
    "datetime": ("date",),
    "forecasting.immunity": ("Immunity",),
    "forecasting.outlook": ("Outlook", "Trace", "WeeklyForecast"),
    "numpy": ("dtype", "ndarray"),
    "numpy._core.multiarray": ("_reconstruct", "scalar"),
}


class _OnlyOutlooks(pickle.Unpickler):
    """A home may have come from someone else, so its file can name nothing but an outlook's parts."""

    def find_class(self, module: str, name: str) -> object:
        if name not in PARTS.get(module, ()):
            raise pickle.UnpicklingError(f"{module}.{name} is no part of an outlook")
        return super().find_class(module, name)


def keep_outlooks(home: Path, fingerprint: str, outlooks: Mapping[str, Outlook]) -> None:
    """A failure costs only time."""
    with suppress(OSError), replacing(home / FILE) as partial, zipfile.ZipFile(partial, "w") as file:
        for code, outlook in outlooks.items():
            file.writestr(f"{fingerprint}/{code}", pickle.dumps(outlook, protocol=4))


def kept_outlooks(home: Path, fingerprint: str, codes: Iterable[str]) -> dict[str, Outlook]:
    """Those that were made from the same inputs."""
    with suppress(Exception), zipfile.ZipFile(home / FILE) as file:
        names = {code: name for code in codes if (name := f"{fingerprint}/{code}") in file.namelist()}
        return {code: _OnlyOutlooks(file.open(name)).load() for code, name in names.items()}
    return {}
