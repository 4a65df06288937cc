import json
import random

import pytest
from aiosmtpd.controller import Controller

from flows.delivery import _slow_hash, deliver, destinations
from flows.settings import load_settings
from reports.digest import digest
from tests.conftest import http_server
from warehouse import deliveries, outbox
from warehouse.outbox import Alert

CROWD = [
    {"kind": "raised", "title": f"Over: 東京国際フォーラム演奏会 {number}", "message": "感染" * 150}
    for number in range(120)
]


@pytest.fixture
def night(monkeypatch):
    """Stores alerts with these titles, and delivers the outbox to `notify`."""

    def store_and_deliver(notify, *titles):
        monkeypatch.setenv("EVENTRISK_NOTIFY", notify)
        settings = load_settings()
        with settings.warehouse().writing() as db:
            outbox.store_alerts(db, 1, [Alert("degraded", title, "Details.") for title in titles])
        return deliver(settings.warehouse(), destinations(settings))

    return store_and_deliver


def test_a_digest_fits_in_bytes_with_its_title_and_accounts_for_every_alert():
    seeded = random.Random(2)
    for _ in range(60):
        alerts, room = CROWD[: seeded.choice([1, 2, 9, 120])], int(160 * 200 ** seeded.random())
        title, body = digest(alerts, room)
        assert len(f"{title}\r\n{body}".encode()) <= room
        left_out = len(alerts) - f"{title}{body}".count("Over: ")
        assert not left_out or f"And {left_out} more" in body


def test_a_fault_is_read_first():
    title, body = digest([*CROWD, {"kind": "degraded", "title": "Feed down", "message": "Why."}], 2000)
    assert (title, body[:14]) == ("eventrisk: 121 alerts (1 degraded, 120 raised)", "Feed down\nWhy.")


def test_a_wave_is_one_story_and_an_alert_that_a_later_one_overtook_says_so():
    story = "Infections rose in Japan\nThey doubled."
    wave = [alert | {"event_id": f"e{n}", "story": story, "summary": f"Show {n}"} for n, alert in enumerate(CROWD[:20])]
    title, body = digest(wave, 1000)
    assert title == "eventrisk: Infections rose in Japan: 20 events over their thresholds"
    assert (body.count("They doubled."), body.count("- Show")) == (1, 20)
    cleared = {"event_id": "e3", "kind": "cleared", "title": "Cleared: Show 3", "message": "It fell.", "summary": ""}
    body = digest([cleared, *wave], 2000)[1]
    assert ("Cleared: Show 3 (since changed)" in body, body.count("since changed")) == (True, 1)


@pytest.mark.parametrize(("url", "accepts", "tries"), [("ntfy://{}/topic", 4096, 1), ("json://{}/hook", 5000, 4)])
def test_a_message_fits_a_known_limit_and_is_tried_smaller_for_an_unknown_one(monkeypatch, url, accepts, tries):
    sizes = []

    def handle(request):
        sent = json.loads(request.rfile.read(int(request.headers["Content-Length"])))
        sizes.append(len((sent["title"] + sent["message"]).encode()))
        request.send_response(200 if sizes[-1] <= accepts else 413)
        request.end_headers()

    with http_server(handle) as address:
        monkeypatch.setenv("EVENTRISK_NOTIFY", url.format(address))
        [target] = destinations(load_settings())
        assert target.send(CROWD) is None
    assert (len(sizes), sizes[-1] > accepts / 3) == (tries, True)


def test_a_dead_recipient_makes_no_repeat_for_the_others_even_when_it_is_removed(night, free_port):
    received = []

    class Inbox:
        async def handle_RCPT(self, server, session, envelope, address, options):
            if address.startswith("gone"):
                return "550 No such user"
            received.append(address)
            envelope.rcpt_tos.append(address)
            return "250 OK"

    smtp = Controller(Inbox(), hostname="127.0.0.1", port=free_port())
    smtp.start()
    try:
        mail = f"mailto://127.0.0.1:{smtp.port}?from=job@example.org&to="
        for titles in (["First"], []):
            [failure] = night(f"{mail}gone@example.org,office@example.org", *titles)
            assert "recipient 1" in failure
        assert night(f"{mail}office@example.org") == []
    finally:
        smtp.stop()
    assert received == ["office@example.org"]
    with load_settings().warehouse().reading() as db:
        assert deliveries.undelivered(db) == []


def test_urls_with_commas_between_are_tracked_apart(night, hooks):
    both = f"{hooks.url('up')},{hooks.url('down')}"
    hooks.down = {"down"}
    assert len(night(both, "First")) == 1
    hooks.down = set()
    assert night(both) == []
    assert [name for name, _ in hooks.received] == ["up", "down"]


def test_what_the_first_format_recorded_as_delivered_is_not_sent_again(night, hooks):
    both = f"{hooks.url('a')},{hooks.url('b')}"
    night("", "First")
    with load_settings().warehouse().writing() as db:
        deliveries.record_delivery(db, [1], _slow_hash(both))
    assert (night(both), hooks.received) == ([], [])
