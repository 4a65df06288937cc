"""Fetches a path or URL: streamed, retried, and only if it has changed."""

import gzip
import hashlib
import json
import re
import tempfile
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import requests
import urllib3
from requests.auth import HTTPBasicAuth
from rich.console import Console
from rich.progress import BarColumn, DownloadColumn, Progress, TextColumn, TransferSpeedColumn

from warehouse.errors import EventriskError, InputError, NotFoundError

WORTH_RETRYING = (408, 425, 429, 500, 502, 503, 504)
CONDITIONS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}
LARGEST_BYTES, CHUNK_BYTES = 4 << 30, 1 << 20
LONGEST_WAIT_SECONDS = 120  # A server that asks for more is left until the next run.
GZIP = b"\x1f\x8b"
_URL = re.compile(
    r"(?P<scheme>[a-z][\w+.-]*)://(?:(?P<login>[^/?]*)@)?(?P<host>[^/?#]*)(?P<rest>.*)", re.IGNORECASE | re.DOTALL
)
_HOST = re.compile(r"([\w.-]+|\[[\da-fA-F:]+\])(:\d{1,5})?")


def is_url(source: str) -> bool:
    return source.lower().startswith(("http://", "https://"))


def label_of(source: str) -> str:
    """A name that is safe to show and store. Any part of a URL but its host can be a secret."""
    if "://" not in source or source.startswith("file://"):
        return source
    url = _parsed(source)
    return f"{url['scheme']}://{url['host']}" if url else "The address"


def without_secrets(text: str) -> str:
    """For words that a library wrote: each URL in them is cut to its host."""
    return re.sub(r"[a-zA-Z][\w+.-]*://\S+", lambda url: label_of(url[0]), text)


@dataclass(frozen=True)
class Downloads:
    folder: Path
    timeout_seconds: float = 60
    retries: int = 3
    backoff_seconds: float = 1

    @contextmanager
    def fetched(self, source: str) -> Iterator[Path]:
        """The file on disk. A download is kept for next time only if the caller does not refuse it."""
        source = re.sub("^webcals?://", "https://", source, flags=re.IGNORECASE)
        if not is_url(source):
            yield _path(source)
            return
        self.folder.mkdir(parents=True, exist_ok=True)
        kept = self.folder / hashlib.sha256(source.encode(errors="replace")).hexdigest()[:24]
        stamp = kept.with_suffix(".json")
        try:
            conditions = json.loads(stamp.read_text()) if kept.exists() else {}
        except (OSError, ValueError):
            conditions = {}
        with tempfile.TemporaryDirectory(dir=self.folder) as scratch:
            fresh = Path(scratch, "download")
            conditions = self._with_retries(source, conditions, fresh, progress=True)
            stamp.unlink(missing_ok=True)
            yield fresh if fresh.exists() else kept
            if fresh.exists():
                fresh.replace(kept)
            stamp.write_text(json.dumps(conditions))

    def content(self, source: str) -> bytes:
        """A small file, which is not kept. Several threads can call this at once."""
        if not is_url(source):
            return _path(source).read_bytes()
        with tempfile.TemporaryDirectory(prefix="eventrisk-") as scratch:
            self._with_retries(source, {}, Path(scratch, "download"), progress=False)
            return Path(scratch, "download").read_bytes()

    def _with_retries(self, url: str, conditions: dict[str, str], target: Path, progress: bool) -> dict[str, str]:
        # The text of a library's error holds the whole URL, so it is never passed on, not even as a cause.
        wait, status = 0.0, 0
        for attempt in range(self.retries + 1):
            time.sleep(wait)
            wait = self.backoff_seconds * 2**attempt
            try:
                return self._stream(url, conditions, target, progress)
            except requests.HTTPError as error:
                status, wait = error.response.status_code, max(wait, _asked_wait(error.response))
                cause = f"the server answered {status}"
                if status not in WORTH_RETRYING or _asked_wait(error.response) > LONGEST_WAIT_SECONDS:
                    break
            except (requests.Timeout, urllib3.exceptions.TimeoutError):
                cause = f"no answer in {self.timeout_seconds:g} s"
            except (urllib3.exceptions.ProtocolError, EOFError, gzip.BadGzipFile, zlib.error):
                cause = "the download was truncated"
            except requests.exceptions.SSLError:
                cause = "its certificate was not accepted"
            except InputError:
                raise
            except (requests.RequestException, urllib3.exceptions.HTTPError, ValueError):
                cause = "the connection failed"
        kind = NotFoundError if status == requests.codes.not_found else EventriskError
        raise kind(f"{label_of(url)} could not be fetched: {cause}. Check the address and the network.")

    def _stream(self, url: str, conditions: dict[str, str], target: Path, progress: bool) -> dict[str, str]:
        """Writes `target` unless the server says that nothing changed. Returns next time's conditions."""
        target.unlink(missing_ok=True)
        address, login = _without_login(url)
        headers = conditions | {"Accept-Encoding": "gzip"}
        auth = HTTPBasicAuth(*login) if login else None
        with requests.get(address, auth=auth, headers=headers, stream=True, timeout=self.timeout_seconds) as response:
            response.raise_for_status()
            if response.status_code == requests.codes.not_modified:
                return conditions
            _save(response, target, label_of(url), progress)
            return {ask: response.headers[told] for told, ask in CONDITIONS.items() if told in response.headers}


def _save(response: requests.Response, target: Path, label: str, progress: bool) -> None:
    """Without a length, only gzip's own ending shows a cut. Python's gzip checks that, and urllib3 does not."""
    size, console = response.headers.get("Content-Length", ""), Console(stderr=True)
    packed = "gzip" in response.headers.get("Content-Encoding", "").lower()
    response.raw.decode_content = not packed
    body = gzip.GzipFile(fileobj=response.raw) if packed else response.raw
    columns = TextColumn("{task.description}", markup=False), BarColumn(), DownloadColumn(), TransferSpeedColumn()
    bar = Progress(*columns, console=console, transient=True, disable=not (progress and console.is_terminal))
    with bar, target.open("wb") as file:
        task = bar.add_task(label, total=int(size) if size.isdigit() else None)
        while chunk := body.read(CHUNK_BYTES):
            file.write(chunk)
            bar.update(task, completed=response.raw.tell())
            if file.tell() > LARGEST_BYTES:
                raise InputError(f"{label} is larger than 4 GB. Check the address.")
    with target.open("rb") as file:
        if not size and file.peek().startswith(GZIP):
            gzip.GzipFile(fileobj=file).seek(LARGEST_BYTES)


def _asked_wait(response: requests.Response) -> float:
    try:
        return urllib3.Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    except urllib3.exceptions.InvalidHeader:
        return 0


def _path(source: str) -> Path:
    if "://" not in source:
        return Path(source).expanduser()
    if not source.startswith("file://"):
        raise InputError(f"{label_of(source)} cannot be fetched. Give a path, or an http or https URL.")
    return Path(url2pathname(urlsplit(source).path))


def _parsed(source: str) -> re.Match[str] | None:
    """None if what stands where the host should could be the start of a login that has a / or ? in it."""
    url = _URL.fullmatch(source.strip())
    if not url or not _HOST.fullmatch(url["host"]):
        return None
    is_plainly_a_host = "." in url["host"] or url["host"].startswith(("localhost", "["))
    return url if is_plainly_a_host or "@" not in url["rest"] else None


def _without_login(source: str) -> tuple[str, tuple[bytes, bytes] | None]:
    """The login goes apart, so that its password can hold # or any letter."""
    if not (url := _parsed(source)):
        raise InputError("An address cannot be read. In a password, write / as %2F and ? as %3F.")
    address = f"{url['scheme']}://{url['host']}{url['rest']}"
    if url["login"] is None:
        return address, None
    user, _, password = map(unquote, url["login"].partition(":"))
    try:
        return address, (user.encode("latin-1"), password.encode("latin-1"))
    except UnicodeEncodeError:
        return address, (user.encode(), password.encode())
