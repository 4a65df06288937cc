"""A program written against a release runs on every later one."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

RELEASED = json.loads(Path(__file__).with_name("released.json").read_text())


@pytest.fixture(scope="module")
def today():
    """In a process of its own, since Prefect reads its settings once, when it is imported."""
    return json.loads(subprocess.check_output([sys.executable, Path(__file__).with_name("surface.py")]))


@pytest.mark.parametrize("part", ["commands", "settings", "keywords"])
def test_every_released_name_is_still_there(today, part):
    for owner, names in RELEASED[part].items():
        assert set(names) <= set(today[part][owner]), owner


@pytest.mark.parametrize("part", ["views", "python"])
def test_new_columns_and_parameters_come_last(today, part):
    for owner, names in RELEASED[part].items():
        assert today[part][owner][: len(names)] == names, owner


@pytest.mark.parametrize("command", RELEASED["printed"])
def test_commands_print_the_released_columns_first(released_home, user, command):
    header = user.run(*command.split(), "--format", "csv").out.splitlines()[0].split(",")
    assert header[: len(RELEASED["printed"][command])] == RELEASED["printed"][command]
