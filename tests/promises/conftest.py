import tarfile
from pathlib import Path

import pytest


@pytest.fixture
def released_home(home, monkeypatch):
    """A home that 968b061 wrote from simulated data: two runs, a signal, an outcome and five delivered alerts."""
    with tarfile.open(Path(__file__).with_name("format-1.tar.xz")) as archive:
        archive.extractall(home, filter="data")
    monkeypatch.chdir(home)
    return home
