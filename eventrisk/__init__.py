"""COVID-19 risk scores for a portfolio of events. These names are public; the other packages are internal."""

from typing import TYPE_CHECKING

from eventrisk import clashes  # noqa: F401  It must run before any other package is imported.
from warehouse.errors import EventriskError, InputError

if TYPE_CHECKING:
    from eventrisk.api import advise, forecast, query, score
    from eventrisk.fitting import fit_beta, fit_contact_rates, fit_ventilation

__all__ = [
    "EventriskError",
    "InputError",
    "advise",
    "fit_beta",
    "fit_contact_rates",
    "fit_ventilation",
    "forecast",
    "query",
    "score",
]


def __getattr__(name: str) -> object:
    """The functions load on first use, so that the command line starts without pandas."""
    if name not in __all__:
        raise AttributeError(f"module 'eventrisk' has no attribute {name!r}")
    from eventrisk import api, fitting

    return getattr(fitting if name.startswith("fit_") else api, name)


def __dir__() -> list[str]:
    return __all__
