"""Keeps docs/calendar.md true to the declarations. A failure shows the line to paste."""

import re
from pathlib import Path

import pytest

from risk.presets import COMMON, PRESETS, VENUES
from warehouse.columns import CALENDAR, OUTCOMES, SIGNALS
from warehouse.places import Places
from warehouse.template import allowed_values
from warehouse.to_events.titles import HELPERS
from warehouse.to_grid import limits
from warehouse.to_table.outcomes import read_outcomes
from warehouse.to_table.signals import read_signals

PAGE = Path(__file__).resolve().parents[3] / "docs" / "calendar.md"


def line(*cells):
    words = [("yes" if cell else "no") if isinstance(cell, bool) else cell for cell in cells]
    return "| " + " | ".join(word if isinstance(word, str) else f"{word:g}" for word in words) + " |"


def column_lines(columns):
    return [line(f"`{c.name}`" + " (required)" * c.required, allowed_values(c), c.about) for c in columns]


def preset_lines():
    return [
        line(
            *(name, p.duration_hours, p.outdoor, p.activity, p.voice, VENUES[name].vocal_share),
            *(VENUES[name].people_per_100_m2, p.ceiling_m, VENUES[name].air_changes_per_hour),
            *(p.close_contacts, p.contacts_10m, p.group_size, p.mixing_hours, p.transmission_rate_per_hour),
        )
        for name, p in PRESETS.items()
    ]


TABLES = {
    "calendar": column_lines(CALENDAR),
    "helpers": [line(f"`{column.name}`", ", ".join(column.synonyms[:3]), column.about) for column in HELPERS],
    "signals": column_lines(SIGNALS),
    "outcomes": column_lines(OUTCOMES),
    "presets": preset_lines(),
    "common": [line(f"`{name}`", value) for name, value in COMMON.items()],
}


@pytest.mark.parametrize("name", TABLES)
def test_the_tables_match_the_code(name):
    assert "---|\n" + "\n".join(TABLES[name]) + "\n\n" in PAGE.read_text(encoding="utf-8")


def test_the_limits_match_the_code():
    section = PAGE.read_text(encoding="utf-8").split("## Limits")[1].split("\n## ")[0]
    for name, limit in vars(limits).items():
        if name.isupper() and name not in ("MEGABYTE", "YEARS"):
            assert (f"{limit // limits.MEGABYTE} MB" if name.endswith("BYTES") else f"{limit:,}") in section


def test_the_example_files_import(read, saved):
    calendar, signals, outcomes = re.findall(r"```csv\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)
    events = read(calendar).require_valid().set_index("event_id")
    assert len(read_signals(saved(signals), Places()).require_valid())
    assert len(read_outcomes(saved(outcomes), events["attendance"].to_dict()).require_valid())
