import socket

import pytest

from flows.hosting.server import prefect_server


@pytest.fixture(scope="module")
def prefect_api(tmp_path_factory):
    """A real server. Prefect may have read its settings already, so it is made to read them again."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with pytest.MonkeyPatch.context() as patch:
        for name in ("PREFECT_API_URL", "PREFECT_HOME"):
            patch.setenv(name, "")  # So that they are put back afterwards.
        with prefect_server(tmp_path_factory.mktemp("prefect"), port) as wait:
            from prefect.context import refresh_global_settings_context

            refresh_global_settings_context()
            yield wait()


@pytest.fixture
def hosted(user, prefect_api):
    """A user whose runs go through that server."""
    return user
