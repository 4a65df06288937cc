"""Keeps a user's own `flows/` or `reports/` from being taken for eventrisk's. It runs before either is imported."""

import os
import sys
from importlib.machinery import PathFinder
from itertools import takewhile
from pathlib import Path

PACKAGES = ("flows", "forecasting", "reports", "risk", "warehouse")
INSTALLED_IN = Path(__file__).resolve().parents[1]


def _strangers(folder: str) -> list[Path]:
    """What Python would import from this folder in place of ours. A folder without `__init__.py` is harmless."""
    specs = [PathFinder.find_spec(name, [folder]) for name in PACKAGES]
    return [Path(spec.origin) for spec in specs if spec and spec.origin and not _is_ours(spec.origin)]


def _is_ours(file: str) -> bool:
    return Path(file).resolve().parents[1] == INSTALLED_IN


def _is_the_command() -> bool:
    started_as = sys.orig_argv[-len(sys.argv)] if sys.argv[:1] == ["-m"] else "".join(sys.argv[:1])
    return Path(started_as).stem.removeprefix("-m") == "eventrisk"


def _check() -> None:
    """The command drops such a folder from its path, and from its runs'. A user's program needs it, so is told."""
    ahead = [*takewhile(lambda folder: Path(folder).resolve() != INSTALLED_IN, sys.path)]
    clashing = [folder for folder in ahead if _strangers(folder)]
    if clashing and not _is_the_command():
        file = _strangers(clashing[0])[0]
        raise ImportError(
            f"{file.parent if file.stem == '__init__' else file} hides a package of the same name that eventrisk"
            " needs. Rename it, or start Python from another folder."
        )
    sys.path[:] = [folder for folder in sys.path if folder not in clashing]
    if clashing and (inherited := os.environ.get("PYTHONPATH")):
        os.environ["PYTHONPATH"] = os.pathsep.join(f for f in inherited.split(os.pathsep) if not _strangers(f))


_check()
