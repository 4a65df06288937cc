"""The forecasting methods, by name."""

from collections.abc import Sequence

from forecasting.forecast.baselines import Exponential, Flat
from forecasting.forecast.series import PATHS, Forecaster, Series

__all__ = ["METHODS", "PATHS", "Forecaster", "Series", "fit"]

METHODS = (
    "default",
    "paper",
    "paper-weighted",
    "paper-correlation",
    "paper-weighted-correlation",
    "exponential",
    "flat",
)


def fit(method: str, library: Sequence[Series]) -> Forecaster:
    """A forecaster that has learnt from every place's series up to the as-of day."""
    if method not in METHODS:
        raise ValueError(f"There is no method {method!r}. Choose from {', '.join(METHODS)}.")
    if method == "default":
        from forecasting.forecast.analogues import Analogues  # scikit-learn is slow to import.

        return Analogues(library)
    if method.startswith("paper"):
        from forecasting.paper.neighbours import PaperNeighbours

        return PaperNeighbours(library, "weighted" in method, "correlation" in method)
    return Flat() if method == "flat" else Exponential()
