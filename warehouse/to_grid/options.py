"""What a user can say about a file that the file does not say itself."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

DateOrder = Literal["dmy", "mdy"]
DecimalMark = Literal["point", "comma"]


@dataclass(frozen=True)
class ReadOptions:
    """Each field is the command-line flag of that name. `default` and `column` hold texts with an `=`."""

    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None
    sheet: str | None = None
    default: tuple[str, ...] = ()
    until: date | None = None
    column: tuple[str, ...] = ()


NO_OPTIONS = ReadOptions()
