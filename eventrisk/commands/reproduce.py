"""The command that checks the models against their papers."""

from typing import Annotated

from cyclopts import Parameter

from eventrisk.commands import flags
from eventrisk.commands.flags import (
    Format,
    Home,
)
from eventrisk.output import show_frame, show_sections
from reports.words import number


def reproduce(
    *,
    feed: Annotated[str | None, Parameter(help="A feed that covers 2020 to 2022, to add real events.")] = None,
    format: Format = "table",
    home: Home = None,
) -> None:
    """Print the papers' figures and real events' outcomes beside this code's."""
    import pandas as pd

    from flows.pulling import pull
    from reports.checks.reproduction import reproduction
    from warehouse.feeds import surveillance_of

    table = reproduction(surveillance_of(pull(flags.settings_of(home), "cases", feed)) if feed else None)
    if format != "table":
        show_frame(table, format)
        return
    for source, rows in table.groupby("source", sort=False):
        print(f"\n{source}\n")
        figures = rows[["published", "ours"]].map(lambda figure: number(figure, 5), na_action="ignore")
        difference = rows["difference"].map(lambda gap: number(round(gap, 5)), na_action="ignore")
        show_frame(pd.concat([rows["check"], figures, difference], axis=1), format)
        show_sections(rows[rows["note"] != ""].assign(section="Notes", item=rows["check"], words=rows["note"]), format)
