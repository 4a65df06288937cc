"""Finds or starts the Prefect server. Use it before anything imports Prefect, which reads its settings once."""

import gc
import logging
import os
import re
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.request import ProxyHandler, build_opener, getproxies

from warehouse.errors import EventriskError

START_SECONDS, STOP_SECONDS = 180, 10
QUIET = {
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
    "DO_NOT_TRACK": "1",
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_INTERNAL_LEVEL": "CRITICAL",
    "PREFECT_SERVER_LOGGING_LEVEL": "CRITICAL",
}


def use_configured_server() -> None:
    """Puts in PREFECT_API_URL the server that the user's Prefect profile or project names, if it answers."""
    os.environ.update(QUIET | os.environ)
    if os.environ.get("PREFECT_API_URL") or not _has_prefect_settings():
        return
    # Prefect is asked in another process, since this one must not import it yet.
    asked = subprocess.run([sys.executable, "-P", "-m", __name__], capture_output=True, text=True)
    if asked.returncode:
        logging.getLogger("eventrisk").warning(
            "The server in your Prefect settings does not answer, so eventrisk uses one of its own."
        )
    elif url := asked.stdout.strip():
        os.environ["PREFECT_API_URL"] = url


def bypass_proxy() -> None:
    """Keeps calls to our own server away from a proxy, and leaves everything else going through it."""
    proxies = getproxies()
    exceptions = proxies.pop("no", "")
    if not proxies or exceptions == "*" or "127.0.0.1" in exceptions.split(","):
        return
    # On Windows and macOS, Python ignores the system's proxy as soon as any of these variables is set.
    os.environ.update({f"{scheme}_proxy": proxy for scheme, proxy in proxies.items()})
    os.environ["NO_PROXY"] = os.environ["no_proxy"] = f"127.0.0.1,{exceptions}".rstrip(",")


@contextmanager
def prefect_server(home: Path, port: int | None = None) -> Iterator[Callable[[], str]]:
    """Gives a function that waits for the server and returns its API's address, so the caller can import meanwhile.

    The server is PREFECT_API_URL's if that is set. Otherwise a `port` asks for a full one with schedules and
    the UI, and without it this is the one that `serve` is running, or else a temporary one.
    """
    os.environ.update(QUIET | os.environ)
    if url := os.environ.get("PREFECT_API_URL"):
        yield lambda: _reachable(url)
        return
    folder = home / "prefect"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise EventriskError(f"{folder} cannot be made: {error.strerror}. Choose another --home.") from None
    os.environ["PREFECT_HOME"] = str(folder.resolve())
    os.environ.pop("PREFECT_PROFILE", None)
    bypass_proxy()
    signpost = folder / "serving"
    if signpost.exists() and _is_healthy(served := signpost.read_text()):
        if port:
            raise EventriskError(f"`eventrisk serve` is already running for {home}, at {served}. Stop it first.")
        os.environ["PREFECT_API_URL"] = served
        yield lambda: served
        return
    with _started(folder, port) as wait:
        try:
            if port:
                signpost.write_text(os.environ["PREFECT_API_URL"])
            yield wait
        finally:
            if port:
                signpost.unlink(missing_ok=True)


@contextmanager
def _started(folder: Path, port: int | None) -> Iterator[Callable[[], str]]:
    try:
        with socket.create_server(("127.0.0.1", port or 0)) as probe:
            number = probe.getsockname()[1]
    except OSError:
        raise EventriskError(f"Port {port} is in use. Choose another with --port.") from None
    url = os.environ["PREFECT_API_URL"] = f"http://127.0.0.1:{number}/api"
    log = folder / "server.log"
    command = [sys.executable, "-P", "-m", __name__, str(number), "full" if port else "temporary"]
    # With this environment, and in its own folder, it finds none of the user's settings for a database of theirs.
    own = {name: value for name, value in os.environ.items() if not re.match("PREFECT_.*(DATABASE|PROFILE)", name)}

    def wait() -> str:
        deadline = time.monotonic() + START_SECONDS
        while not _is_healthy(url):
            if server.poll() is not None or time.monotonic() > deadline:
                raise EventriskError(
                    f"Prefect's server did not start. {log} has the reason; check the disk's free space."
                )
            time.sleep(0.05)
        return url

    # Its own session keeps Ctrl-C from stopping the server before the client has finished with it.
    with log.open("wb") as out:
        server = subprocess.Popen(
            command, cwd=folder, env=own, stdin=subprocess.PIPE, stdout=out, stderr=out, start_new_session=True
        )
    try:
        yield wait
    finally:
        with suppress(subprocess.TimeoutExpired):
            server.communicate(timeout=STOP_SECONDS)
        server.kill()
        server.wait()


def _has_prefect_settings() -> bool:
    """A quick look, which spares most people the seconds that asking Prefect takes."""
    profiles = os.environ.get("PREFECT_PROFILES_PATH") or Path(
        os.environ.get("PREFECT_HOME", "~/.prefect"), "profiles.toml"
    )
    for path in (Path(profiles).expanduser(), Path(".env"), Path("pyproject.toml")):
        with suppress(OSError):
            if re.search(rb"PREFECT_API_URL|tool\.prefect", path.read_bytes()):
                return True
    return Path("prefect.toml").exists()


def _print_configured_server() -> None:
    from prefect.settings import get_current_settings

    if url := get_current_settings().api.url:
        print(_reachable(url))


def _reachable(url: str) -> str:
    from prefect.client.orchestration import get_client

    with get_client(sync_client=True) as client:
        if client.api_healthcheck():
            raise EventriskError(
                "The Prefect server in PREFECT_API_URL does not answer. Start it, or unset the variable."
            )
    return url


def _is_healthy(url: str) -> bool:
    try:
        with build_opener(ProxyHandler({})).open(f"{url}/health", timeout=5) as answer:
            return bool(answer.read() == b"true")
    except (OSError, ValueError):
        return False


def _serve(port: int, full: bool) -> None:
    """Runs until standard input closes, which it also does if the parent is killed."""
    import filelock
    import uvicorn

    gc.set_threshold(200_000)  # Prefect makes very many objects as it loads, and hardly any garbage.
    folder = Path(os.environ["PREFECT_HOME"])
    os.environ["PREFECT_SERVER_UI_ENABLED"] = str(full)
    os.environ["PREFECT_SERVER_REGISTER_BLOCKS_ON_START"] = str(full)
    os.environ["PREFECT_SERVER_SERVICES_EVENT_PERSISTER_BATCH_SIZE"] = "500"
    os.environ["PREFECT_SERVER_UI_STATIC_DIRECTORY"] = str(folder / "ui")  # Else it writes among its own code.
    os.environ["PREFECT_SERVER_UI_API_URL"] = "/api"
    from prefect.server.api.server import create_app

    server = uvicorn.Server(uvicorn.Config(create_app(ephemeral=not full, final=True), port=port, log_level="error"))

    def watch(starting: filelock.BaseFileLock) -> None:
        while not server.started:
            time.sleep(0.05)
        starting.release()
        sys.stdin.buffer.read()
        server.should_exit = True
        time.sleep(STOP_SECONDS)
        os._exit(0)

    # Two servers that set up the same database at once corrupt it.
    starting = filelock.FileLock(folder / "starting.lock", thread_local=False)
    starting.acquire()
    threading.Thread(target=watch, args=[starting], daemon=True).start()
    server.run()
    os._exit(0)


if __name__ == "__main__":
    if sys.argv[1:]:
        _serve(int(sys.argv[1]), sys.argv[2] == "full")
    else:
        _print_configured_server()
