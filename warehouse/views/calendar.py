"""The views of what users import."""

from warehouse.columns import CALENDAR
from warehouse.views.view import View

VIEWS = {
    "events": View(
        "The calendar as imported. A blank takes the preset.",
        "FROM store.calendar ORDER BY date, event_id",
        {column.name: column.about for column in CALENDAR},
    ),
    "signals": View(
        "The user's own measures of infection.",
        "FROM store.signals ORDER BY location, kind, date",
        {
            "location": "The code of the place.",
            "name": "Its name.",
            "parent": "The country that it lies in.",
            "population": "People living there.",
            "date": "The day measured.",
            "kind": "infections_per_million, prevalence, cases or wastewater_level.",
            "value": "The measurement.",
        },
    ),
}
