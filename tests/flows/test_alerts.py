import email
import email.policy

from aiosmtpd.controller import Controller

STEADY = {"immune_share": 0.2, "threshold_metric": "background_infections", "threshold": 0.5}  # Reached at 1,000.


def kinds(user):
    return user.sql("select event_id, kind from alerts")


def test_an_alert_is_raised_once_and_clears_only_at_ok(operator, hooks, monkeypatch):
    monkeypatch.setenv("EVENTRISK_NOTIFY", hooks.url("office"))
    for incidence, sent in ((100, 0), (1200, 1), (1300, 1), (900, 1), (1200, 1), (700, 2)):
        operator.plan({"event_id": "gala", "infections_per_million": incidence}, **STEADY)
        operator.refresh()
        assert len(hooks.received) == sent
    assert kinds(operator) == [("gala", "raised"), ("gala", "cleared")]
    raised = hooks.bodies("office")[0]
    for fact in ("Event gala", "2026-06-01", "0.6", "threshold of 0.5", "from 100 to 1,200", "What moved: the event"):
        assert fact in raised


def test_routes_digests_and_retries_for_each_destination(operator, hooks, home):
    operator.plan(
        {"event_id": "n1", "portfolio": "North"}, {"event_id": "n2", "portfolio": "North"}, {"event_id": "s1"}
    )
    (home / "eventrisk.toml").write_text(
        f'notify = "{hooks.url("all")}"\n[portfolios.north]\nnotify = ["{hooks.url("north")}"]'
    )
    hooks.down = {"north"}
    assert "Destination 2 (json, north) did not accept" in operator.refresh().err
    assert operator.sql("select event_id from alerts where delivered_at is null") == [("n1",), ("n2",)]
    assert operator.run("status").code == operator.run("alerts", "--test").code == 1
    hooks.down, hooks.received[1:] = set(), []
    for _ in range(2):
        operator.refresh()
    [everything], [north] = hooks.bodies("all"), hooks.bodies("north")
    assert "3 events over their thresholds" in everything
    assert ("Event n1" in north, "Event n2" in north, "Event s1" in north) == (True, True, False)
    assert operator.run("status").code == 0


def test_an_event_that_moves_to_a_portfolio_is_raised_there_once(operator, hooks, home):
    home.mkdir()
    (home / "eventrisk.toml").write_text(f'[portfolios.north]\nnotify = ["{hooks.url("north")}"]')
    for portfolio in (None, "South", "North", "north"):
        operator.plan({"event_id": "a", "portfolio": portfolio})
        operator.refresh()
    assert (kinds(operator), len(hooks.bodies("north"))) == ([("a", "raised")] * 2, 1)


def test_a_mistyped_year_is_noticed(operator):
    operator.plan({"event_id": "a", "date": "2062-09-01"})
    operator.refresh("2062-08-18")
    assert "a future date" in operator.run("status").out
    assert "Check the year" in operator.plan({"event_id": "a", "date": "2061-09-01"}).err


def test_silence_clears_nothing_and_is_itself_an_alert(operator, tmp_path):
    event = {"event_id": "gala", "date": "2026-09-01", "immune_share": 0.2, "threshold_metric": "background_infections"}
    (tmp_path / "s.csv").write_text("location,date,infections_per_million\nGBR,2026-08-29,60000\n")
    operator.ok("signals", "import", tmp_path / "s.csv")
    operator.plan(event | {"threshold": 5})
    operator.refresh("2026-08-29")
    operator.ok("signals", "remove", "GBR")
    for _ in range(2):
        operator.refresh("2026-08-30")
    assert operator.sql("select status, evidence from latest_scores") == [("ok", "borrowed")]
    assert kinds(operator) == [("gala", "raised"), (None, "degraded")]
    operator.plan(event | {"threshold": 5, "attendance": 400})
    operator.refresh("2026-08-30")
    assert kinds(operator)[-1] == ("gala", "cleared")


def test_a_backdated_run_replaces_nothing_and_alerts_nobody(operator, home):
    operator.plan({"event_id": "later", "mask": "ffp2"}, {"event_id": "past", "date": "2026-03-01"})
    operator.refresh()
    before = operator.sql("from latest_scores"), (home / "report.html").read_bytes()
    assert "alerted nobody" in operator.refresh("2026-02-01").out
    assert (operator.sql("from latest_scores"), (home / "report.html").read_bytes()) == before
    assert kinds(operator) == []
    assert operator.sql("select status from score_history where backdated and event_id = 'past'") == [("over",)]


def test_a_name_cannot_inject_markup_mentions_or_headers_into_mail(operator, monkeypatch, free_port):
    received = []

    class Inbox:
        async def handle_DATA(self, server, session, envelope):
            received.append(envelope)
            return "250 OK"

    smtp = Controller(Inbox(), hostname="127.0.0.1", port=free_port())
    smtp.start()
    monkeypatch.setenv("EVENTRISK_NOTIFY", f"mailto://127.0.0.1:{smtp.port}?from=job@example.org&to=office@example.org")
    operator.plan(
        {"event_id": "x", "name": "Zürich <!channel> @everyone [a](b) *c* <img src=x>\r\nBcc: spy@example.org"}
    )
    operator.refresh()
    smtp.stop()
    [envelope] = received
    message = email.message_from_bytes(envelope.content, policy=email.policy.default)
    assert (envelope.rcpt_tos, message["Bcc"]) == (["office@example.org"], None)
    for text in (message["Subject"], message.get_body(["plain"]).get_content()):
        assert "Zürich" in text
        assert not set("<>@[]*") & set(text)
