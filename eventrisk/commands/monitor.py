"""Commands that show how the job is doing, and query what it stored."""

import textwrap
from typing import Annotated

from cyclopts import Parameter

from eventrisk.commands.flags import Format, Home, say_if_demo, settings_of
from eventrisk.output import show, tell
from flows.home import home_folder
from warehouse.errors import InputError


def status(*, format: Format = "table", home: Home = None) -> int:
    """Show the last run, the data's age, events by status and undelivered alerts. Exits 1 when unhealthy."""
    from flows.health import health

    facts = health(settings_of(home))
    if format == "table":
        problems = facts.pop("problems").splitlines()
        rows = [(name, "" if value is None else str(value)) for name, value in facts.items()]
        show(["check", "result"], rows + [("problem", problem) for problem in problems], format)
    else:
        show(list(facts), [list(facts.values())], format)
    return 0 if facts["healthy"] else 1


def alerts(
    *,
    test: Annotated[bool, Parameter(help="Send a test message to every destination instead.")] = False,
    format: Format = "table",
    home: Home = None,
) -> int:
    """List the alerts, the newest last."""
    from flows.delivery import destinations
    from warehouse.database import records

    settings = settings_of(home)
    if test:
        if not (targets := destinations(settings)):
            raise InputError("There is no destination. Put an Apprise URL in EVENTRISK_NOTIFY or the notify setting.")
        message = {"title": "Test message", "message": "This is a test. Alerts from eventrisk will arrive here."}
        failures = [target.send([message]) for target in targets]
        for target, failure in zip(targets, failures, strict=True):
            tell(failure or f"{target.label} accepted the test message.")
        return int(any(failures))
    with settings.warehouse().reading() as db:
        if format != "table":
            result = db.execute("FROM alerts")
            show([column[0] for column in result.description], result.fetchall(), format)
            return 0
        for alert in (found := records(db, "FROM alerts")):
            delivery = f"delivered {alert['delivered_at']} UTC" if alert["delivered_at"] else "not delivered"
            print(f"{alert['alert_id']}  {alert['as_of']}  {alert['kind']}  {alert['title']}  [{delivery}]")
            print(textwrap.indent(alert["message"], "    "), end="\n\n")
    if not found:
        tell("There are no alerts.")
    return 0


def sql(query: str, /, *, format: Format = "table", home: Home = None) -> None:
    """Query the published scores, read-only. "show tables" lists the views."""
    from warehouse.database import Warehouse

    say_if_demo(home_folder(home))
    with Warehouse(home_folder(home)).query(query) as result:
        show([column[0] for column in result.description], result.fetchall(), format)
