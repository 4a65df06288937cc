"""How the calendar that each run follows is read."""

from flows.settings.fields import Section
from warehouse.to_grid.options import DateOrder, DecimalMark, ReadOptions


class CalendarOptions(Section):
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None
    sheet: str | None = None
    default: tuple[str, ...] = ()
    column: tuple[str, ...] = ()

    def read_options(self) -> ReadOptions:
        return ReadOptions(**self.model_dump())
