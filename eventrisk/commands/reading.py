"""The flags that say how a user's file is read."""

from dataclasses import dataclass
from datetime import date
from typing import Annotated

from cyclopts import Parameter

from warehouse.files.options import DateOrder, DecimalMark, ReadOptions


@Parameter(name="*", group="Reading the file")
@dataclass(frozen=True)
class Reading:
    date_order: Annotated[DateOrder | None, Parameter(help="Whether the day or the month comes first.")] = None
    decimal: Annotated[DecimalMark | None, Parameter(help="The decimal mark.")] = None
    encoding: Annotated[str | None, Parameter(help="The text encoding, such as cp1250.")] = None
    sheet: Annotated[str | None, Parameter(help="The workbook's sheet.")] = None
    default: Annotated[list[str] | None, Parameter(help="column=value for what the file leaves blank. Repeatable.")] = (
        None
    )
    until: Annotated[date | None, Parameter(help="The last day of recurring events.")] = None

    def options(self) -> ReadOptions:
        return ReadOptions(
            self.date_order, self.decimal, self.encoding, self.sheet, tuple(self.default or ()), self.until
        )


AS_WRITTEN = Reading()
