"""What a view is, and the columns that several share."""

from dataclasses import dataclass

from risk.columns import SCORE_COLUMNS


@dataclass(frozen=True)
class View:
    """`columns` maps each name to its comment, and picks those columns from `query`."""

    about: str
    query: str
    columns: dict[str, str]


SCORES = {name: about for name, (_, about) in SCORE_COLUMNS.items()}
RUN = {"run_id": "The run that made this row."}


def score_columns(*names: str) -> dict[str, str]:
    return {name: SCORES[name] for name in names}
