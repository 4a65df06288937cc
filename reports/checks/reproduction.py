"""Every check, in one table."""

from collections.abc import Iterable

import pandas as pd

from forecasting.surveillance import Surveillance
from reports.checks import papers
from reports.checks.check import Check
from reports.checks.everyday import everyday
from reports.checks.follow_up import followed_up
from reports.checks.known_events import known_outcomes, royal_albert_hall, uk_immunity
from reports.checks.studies import STUDIES


def reproduction(feed: Surveillance | None = None) -> pd.DataFrame:
    """`source`, `check`, `published`, `ours`, `difference` and `note`. A feed adds the real events."""
    groups: dict[str, Iterable[Check]] = {
        "Donnat et al. (doi 10.1101/2021.05.13.21256857)": papers.donnat(),
        "The aerosol model's sources": papers.aerosol_sources(),
        "Kolen et al. (doi 10.1101/2022.01.10.21268254)": papers.kolen(),
        "Tupper et al. (doi 10.1073/pnas.2019324117)": papers.tupper(),
    }
    if feed:
        groups["The Royal Albert Hall, forecast four weeks ahead"] = [uk_immunity(feed), *royal_albert_hall(feed)]
        groups["Events with known outcomes: observed, beside our mean"] = known_outcomes(feed)
        groups["The studies that the model is fitted to: found, beside our mean"] = followed_up(feed, STUDIES)
    groups["The default model beside everyday life"] = everyday()
    table = pd.DataFrame(
        [{"source": source, **check._asdict()} for source, checks in groups.items() for check in checks]
    )
    table = table.astype({"published": float, "ours": float})
    table.insert(4, "difference", (table["ours"] - table["published"]).round(10))
    return table
