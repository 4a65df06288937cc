"""Sends the outbox through Apprise: one message for each recipient, until each has accepted it."""

import hashlib
import logging
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

from flows.settings import Settings
from reports.digest import digest, size
from warehouse import deliveries
from warehouse.database import Warehouse

if TYPE_CHECKING:
    from apprise import NotifyBase

LARGEST_BYTES, SMALLEST_BYTES = 30_000, 200
# Where Apprise's own figure is wrong. ntfy turns more into an attachment, and Teams takes 28 kB with its card.
LIMITS_BYTES = {"NotifyNtfy": 4096, "NotifyWorkflows": 12_000}
RECIPIENT_LISTS = ("targets", "topics", "channels")  # What Apprise's services call theirs.


@dataclass(frozen=True, repr=False)
class Destination:
    """One recipient of one URL. A URL with several is sent to each apart, so that a dead one troubles no other."""

    written: str  # The setting's text, which can hold several URLs.
    url: str
    recipient: int
    label: str  # Safe to show.
    portfolios: frozenset[str] | None  # None takes every alert.

    @cached_property
    def key(self) -> str:
        """Stays the same when other recipients are added to the URL or taken from it."""
        service = _service(self.url)
        if service and (recipients := _recipients(service)):
            return _slow_hash(repr((service.url_identifier, recipients[self.recipient])))
        return _slow_hash(self.url)

    def takes(self, alert: Mapping[str, Any]) -> bool:
        if self.portfolios is None or alert["portfolios"] is None:
            return True
        return any(name.casefold() in self.portfolios for name in alert["portfolios"])

    def has(self, alert: Mapping[str, Any]) -> bool:
        """A warehouse of the first format recorded deliveries under the setting's whole text."""
        accepted_by = alert["accepted_by"]
        return bool(accepted_by) and (self.key in accepted_by or _slow_hash(self.written) in accepted_by)

    def send(self, alerts: Sequence[Mapping[str, Any]]) -> str | None:
        """Says what went wrong, if anything did. A refused message is tried again at half the size."""
        import apprise

        if (service := _service(self.url)) is None:
            step = "Write a webhook as jsons://host/path, and mail as mailtos://."
            return f"{self.label} is not a URL that Apprise can use. {step}"
        if recipients := _recipients(service):
            recipients[:] = [recipients[self.recipient]]
        room = min(LARGEST_BYTES, LIMITS_BYTES.get(type(service).__name__, service.body_maxlen))
        while True:
            title, body = digest(alerts, room)
            began = time.monotonic()
            if apprise.Apprise(service).notify(body=body, title=title, body_format=apprise.NotifyFormat.TEXT):
                return None
            room = size(title + body) // 2
            unanswered = time.monotonic() - began >= service.socket_read_timeout  # It may have arrived even so.
            if room < SMALLEST_BYTES or unanswered:
                return f"{self.label} did not accept the message."


def destinations(settings: Settings) -> list[Destination]:
    routes: dict[str, frozenset[str] | None] = {url.get_secret_value(): None for url in settings.notify}
    for name, portfolio in settings.portfolios.items():
        for secret in portfolio.notify:
            known = routes.get(secret.get_secret_value(), frozenset())
            routes[secret.get_secret_value()] = None if known is None else known | {name.casefold()}
    targets = []
    urls = [(written, url) for written in routes for url in _urls(written)]
    for number, (written, url) in enumerate(urls, 1):
        service, portfolios = _service(url), routes[written]
        count = max(1, len(_recipients(service))) if service else 1
        scheme = url.split("://")[0] if "://" in url else "no scheme"
        for recipient in range(count):
            which = [f"recipient {recipient + 1}"] if count > 1 else []
            about = ", ".join([scheme, *which, *sorted(portfolios or ())])
            targets.append(Destination(written, url, recipient, f"Destination {number} ({about})", portfolios))
    return targets


def deliver(warehouse: Warehouse, targets: Sequence[Destination]) -> list[str]:
    """Returns what failed. Each attempt is recorded as it ends, so a crash can repeat one message and lose none."""
    failures = []
    with warehouse.locked():
        with warehouse.reading() as db:
            waiting = [a for a in deliveries.undelivered(db) if any(target.takes(a) for target in targets)]
        for target in targets:
            if not (owed := [alert for alert in waiting if target.takes(alert) and not target.has(alert)]):
                continue
            if failure := target.send(owed):
                failures.append(f"{failure} The next run will try again.")
                continue
            for alert in owed:
                alert["accepted_by"].append(target.key)
            with warehouse.writing() as db:
                deliveries.record_delivery(db, [alert["alert_id"] for alert in owed], target.key)
        if done := [a["alert_id"] for a in waiting if all(target.has(a) for target in targets if target.takes(a))]:
            with warehouse.writing() as db:
                deliveries.close_alerts(db, done)
    return failures


def _urls(written: str) -> list[str]:
    """Apprise allows several, with commas or spaces between."""
    from apprise.utils.parse import parse_urls

    return [url.rstrip(",; ") for url in parse_urls(written, store_unparseable=False)] or [written]


def _service(url: str) -> "NotifyBase | None":
    import apprise

    logging.getLogger("apprise").disabled = True  # It logs URLs.
    return apprise.Apprise.instantiate(url)


def _recipients(service: "NotifyBase") -> list[object]:
    """The service's own list, or an empty one if it has none."""
    lists = (getattr(service, name, None) for name in RECIPIENT_LISTS)
    return next((found for found in lists if isinstance(found, list) and found), [])


@cache
def _slow_hash(secret: str) -> str:
    """Slow to guess from, since a URL can hold a password."""
    return hashlib.pbkdf2_hmac("sha256", secret.encode(), b"eventrisk", 100_000).hex()[:16]
