"""Names the indicators behind an estimate, and credits those who publish them."""

from collections.abc import Iterable

import pandas as pd

from forecasting.outlook import Outlook
from reports import words
from warehouse.places import name_of
from warehouse.publishers import PUBLISHERS

OTHER_SOURCES = {"owid": "Our World in Data", "signal": "your own signal"}
FEED_CREDIT = "Cases, deaths and vaccinations in the layout of Our World in Data, whose feed is licensed CC BY 4.0."
PLACES_CREDIT = "Places from GeoNames, licensed CC BY 4.0."


def indicators(outlook: Outlook) -> list[tuple[str, str]]:
    """Each one's name, and its last date in words. One from another place says which."""
    named = []
    for trace in outlook.indicators:
        about = [PUBLISHERS[trace.source].name if trace.source in PUBLISHERS else OTHER_SOURCES[trace.source]]
        if trace.location != outlook.code:
            about.append(name_of(trace.location))
        named.append((f"{trace.name} ({', '.join(about)})", f"to {words.day(pd.Timestamp(trace.dates[-1]))}"))
    return named


def credits(outlooks: Iterable[Outlook], simulated: bool) -> list[str]:
    """For the publishers that these outlooks use. Nobody published simulated data."""
    if simulated:
        return [PLACES_CREDIT]
    used = {trace.source for outlook in outlooks for trace in outlook.indicators}
    return [FEED_CREDIT, *(PUBLISHERS[source].credit for source in sorted(used & PUBLISHERS.keys())), PLACES_CREDIT]
