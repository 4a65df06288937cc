import pytest

from warehouse.export import write_csv
from warehouse.places import Places
from warehouse.to_events.read import read_calendar
from warehouse.to_grid.options import ReadOptions


@pytest.fixture
def saved(tmp_path):
    """Saves text or bytes under a name with no extension."""

    def save(content):
        path = tmp_path / "season"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(saved):
    return lambda content, **options: read_calendar(saved(content), Places(), ReadOptions(**options))


@pytest.fixture
def read_columns(tmp_path):
    """Reads a CSV of valid events in which the given columns hold the given cells."""

    def read(options=None, **columns):
        count = len(next(iter(columns.values())))
        usual = {"date": "2026-05-14", "location": "GBR", "attendance": "300"}
        columns = {"name": [f"Event {n}" for n in range(count)]} | {k: [v] * count for k, v in usual.items()} | columns
        with (tmp_path / "season").open("w", encoding="utf-8", newline="") as out:
            write_csv(list(columns), zip(*columns.values(), strict=True), out)
        return read_calendar(tmp_path / "season", Places(), ReadOptions(**options or {}))

    return read
