"""The SQL views that users build on. They are made again after every migration."""

import duckdb

from warehouse.views import calendar, forecasts, operations, scores

VIEWS = calendar.VIEWS | operations.VIEWS | scores.VIEWS | forecasts.VIEWS


def create_views(db: duckdb.DuckDBPyConnection) -> None:
    for name, view in VIEWS.items():
        columns = ", ".join(f'"{column}"' for column in view.columns)
        db.execute(f"CREATE OR REPLACE VIEW {name} AS SELECT {columns} FROM ({view.query})")
        db.execute(f"COMMENT ON VIEW {name} IS {_literal(view.about)}")
        for column, about in view.columns.items():
            db.execute(f'COMMENT ON COLUMN {name}."{column}" IS {_literal(about)}')


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
