"""The user's own packages, proxy and schedule."""

import os
import subprocess
import sys
from datetime import UTC, datetime

import pytest

from flows.hosting import server
from flows.hosting.schedule import due_times, has_missed
from flows.settings import load_settings
from warehouse.errors import InputError

NOW = datetime(2026, 4, 27, 12, tzinfo=UTC)


@pytest.mark.parametrize("package", ["reports", "warehouse"])
def test_a_users_own_package_does_not_stop_commands_and_is_named_on_import(tmp_path, package):
    (tmp_path / package).mkdir()
    (tmp_path / package / "__init__.py").touch()

    def python(*arguments):
        return subprocess.run([sys.executable, *arguments], cwd=tmp_path, capture_output=True, text=True)

    assert "refresh" in python("-m", "eventrisk", "--help").stdout
    assert f"{tmp_path / package} hides a package" in python("-c", "import eventrisk").stderr


@pytest.mark.parametrize(
    ("found", "expected"),
    [
        ({}, {}),
        ({"https": "proxy:8", "no": "*"}, {}),
        ({"https": "proxy:8"}, {"https_proxy": "proxy:8", "no_proxy": "127.0.0.1"}),
        ({"http": "proxy:8", "no": "intranet"}, {"http_proxy": "proxy:8", "no_proxy": "127.0.0.1,intranet"}),
    ],
)
def test_only_loopback_is_taken_from_the_proxy(monkeypatch, found, expected):
    monkeypatch.setattr(server, "getproxies", lambda: dict(found))
    monkeypatch.setattr(os, "environ", {})
    server.bypass_proxy()
    assert {name.lower(): value for name, value in os.environ.items()} == expected


def schedule(cron, timezone="UTC"):
    return load_settings().model_copy(update={"cron": cron, "timezone": timezone})


def test_a_schedule_is_read_as_prefect_reads_it():
    for settings, expected in (
        (schedule("@daily"), ["04-27 00:00:00", "04-28 00:00:00"]),
        (schedule("30 7 * * * 15"), ["04-27 07:30:15", "04-28 07:30:15"]),
        (schedule("30 7 * * *", "America/Denver"), ["04-26 13:30:00", "04-27 13:30:00"]),
    ):
        assert [f"{due.astimezone(UTC):%m-%d %X}" for due in due_times(settings, NOW)] == expected
    for wrong in (schedule("nightly"), schedule("0 0 31 2 *"), schedule("R 7 * * *"), schedule("@daily", "Mars")):
        with pytest.raises(InputError, match="is not a"):
            due_times(wrong, NOW)


def test_a_night_is_missed_only_if_the_job_has_run_before_and_not_since(operator):
    assert not has_missed(load_settings(), NOW)
    operator.refresh(NOW.date())
    assert not has_missed(load_settings(), NOW.replace(day=26))
    assert has_missed(load_settings(), NOW.replace(year=2100))
