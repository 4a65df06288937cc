from datetime import date

from forecasting.situation import Epidemiology, Situation, situation_of
from forecasting.surveillance import Surveillance


def World(feed: Surveillance, as_of: date, model: Epidemiology | None = None) -> Situation:
    from importlib import import_module

    return situation_of(feed, as_of, (), import_module("warehouse.geography").gazetteer(feed), model)
