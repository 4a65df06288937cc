"""The flags that say how a user's file is read, and what is said about the result."""

from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from eventrisk.output import tell
from warehouse.errors import InputError
from warehouse.to_grid.options import DateOrder, DecimalMark, ReadOptions

if TYPE_CHECKING:
    from warehouse.to_table.table import Table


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
    column: Annotated[
        list[str] | None, Parameter(help='"Their title=ours" maps a column, and "Their title=" ignores it. Repeatable.')
    ] = None

    def options(self) -> ReadOptions:
        defaults, columns = tuple(self.default or ()), tuple(self.column or ())
        return ReadOptions(self.date_order, self.decimal, self.encoding, self.sheet, defaults, self.until, columns)


AS_WRITTEN = Reading()


def accept(table: "Table", skip_invalid: bool) -> None:
    """Tells the warnings. Bad rows refuse the file, or are listed as skipped."""
    for warning in table.warnings:
        tell(f"Warning: {warning}")
    if table.problems and not skip_invalid:
        step = "Nothing was imported. Correct these, or add --skip-invalid to import the other rows."
        raise InputError("\n".join([*table.problems, step]))
    for problem in table.problems:
        tell(f"Skipped: {problem}")
