import base64
import gzip
import socket
import time
from email.utils import formatdate

import pytest

from tests.conftest import http_server
from warehouse import download
from warehouse.download import Downloads, label_of, without_secrets
from warehouse.errors import EventriskError, InputError

BODY = b"".join(b"%d,row\n" % number for number in range(2000))


@pytest.fixture
def waits(monkeypatch):
    monkeypatch.setattr(download, "time", type("Clock", (), {"sleep": (slept := []).append}))
    return slept


@pytest.fixture
def fetch(tmp_path, waits):
    def fetch_one(url, refuse=False, **options):
        with Downloads(tmp_path / "downloads", **options).fetched(url) as path:
            if refuse:
                raise InputError("Refused.")
            return path.read_bytes()

    return fetch_one


def test_a_download_is_retried_past_errors_and_cuts(fetch, web, waits):
    web.answers = [(503, {}, b""), (200, {"Content-Length": len(BODY)}, BODY[:50]), (200, {}, BODY)]
    assert (fetch(web.url), waits) == (BODY, [0, 1, 2])


def test_a_server_that_asks_for_a_wait_gets_it_unless_it_is_too_long(fetch, web, waits):
    in_a_minute = formatdate(time.time() + 60, usegmt=True)
    web.answers = [(429, {"Retry-After": asked}, b"") for asked in (17, in_a_minute, 3600)]
    with pytest.raises(EventriskError, match="answered 429"):
        fetch(web.url)
    assert waits == [0, 17, pytest.approx(60, abs=15)]


@pytest.mark.parametrize("encoded", [True, False])
def test_gzip_cut_short_with_no_length_is_retried(fetch, encoded):
    packed = gzip.compress(BODY)
    bodies = [packed[:-9], packed[: len(packed) // 2], packed]

    def handle(request):
        request.send_response(200)
        request.send_header("Content-Encoding", "gzip" if encoded else "identity")
        request.end_headers()
        request.wfile.write(bodies.pop(0))

    with http_server(handle) as address:
        assert fetch(f"http://{address}/feed") == (BODY if encoded else packed)


def test_an_unchanged_file_is_not_downloaded_again(fetch, web):
    web.answers = [(200, {"ETag": '"a"'}, BODY), (304, {}, b"")]
    assert fetch(web.url) == fetch(web.url) == fetch(web.url) == BODY
    assert [request["If-None-Match"] for request in web.requests] == [None, '"a"', '"a"']


def test_a_refused_download_is_not_remembered(fetch, web):
    web.answers = [(200, {"ETag": '"a"'}, BODY)]
    with pytest.raises(InputError):
        fetch(web.url, refuse=True)
    fetch(web.url)
    assert web.requests[1]["If-None-Match"] is None


@pytest.mark.parametrize("password", ["hunter2", "hun#ter2", "hun€ter2", "hun@ter2"])
def test_any_password_is_sent_and_a_failure_shows_only_the_host(fetch, web, password):
    web.answers = [(404, {}, b"")]
    with pytest.raises(EventriskError, match=f"^http://{web.address} could not be fetched: .* 404") as caught:
        fetch(f"http://user:{password}@{web.address}/private-5f1c/basic.ics?token=hunter2")
    [request] = web.requests
    assert base64.b64decode(request["Authorization"].split()[1]).decode() == f"user:{password}"
    assert caught.value.__context__ is None


@pytest.mark.parametrize(
    ("address", "shown"),
    [
        ("https://example.org/ical/me@example.net/private-secret/basic.ics", "https://example.org"),
        ("webcal://example.org:8443/secret.ics", "webcal://example.org:8443"),
        ("https://example.org?key=a@secret", "https://example.org"),
        ("https://example.org#secret", "https://example.org"),
        ("https://secret@[::1]/feed", "https://[::1]"),
        ("https://user:sec/ret@example.org/feed", "The address"),
        ("https://user:1234?secret@example.org/feed", "The address"),
        ("data/feed.csv", "data/feed.csv"),
    ],
)
def test_of_an_address_only_the_host_is_shown(address, shown):
    assert label_of(address) == without_secrets(address) == shown


def test_a_server_that_never_answers_times_out(fetch):
    with socket.create_server(("127.0.0.1", 0)) as silent, pytest.raises(EventriskError, match=r"no answer in 0\.1 s"):
        fetch(f"http://127.0.0.1:{silent.getsockname()[1]}/", timeout_seconds=0.1, retries=1)
