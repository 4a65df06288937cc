"""Real runs that go wrong, each in a process of its own."""

import linecache
import os
import resource
import signal
import sys
import time
import weakref

from eventrisk import cli
from flows.failures import Attempt
from flows.hosting import watchdog
from tests.made_up import TODAY
from tests.unhosted import without_prefect

# The process is killed in the named function: as it is called, as it returns, or before a line with this text.
KILL_POINTS = (
    ("score", "call"),
    ("store_forecasts", "return"),  # The scores are written and the alerts are not.
    ("store_alerts", "return"),
    ("writing", "CHECKPOINT"),  # Committed, but only to the log.
    ("replacing", "fsync"),  # The snapshot is copied and not yet renamed.
    ("send", "call"),
    ("send", "return"),  # Sent, and not yet recorded as sent.
    ("close_alerts", "call"),
    ("write_page", "call"),
)


def killed(home, feed, notify, point):
    kill_at(point)
    _refresh(home, feed, notify)


def kill_at(point):
    name, moment = point

    def watch(frame, event, _):
        if frame.f_code.co_name != name or not frame.f_globals["__name__"].startswith(
            ("flows", "warehouse", "reports")
        ):
            return None
        line = linecache.getline(frame.f_code.co_filename, frame.f_lineno)
        if moment == event or (moment not in ("call", "return") and moment in line):
            os.kill(os.getpid(), signal.SIGKILL)
        return watch

    sys.settrace(watch)


def watched(home, notify, hangs):
    """As on a worker, a run that never ends or is killed."""
    os.environ.update(EVENTRISK_NOTIFY=notify, EVENTRISK_RUN_LIMIT_MINUTES="0.001" if hangs else "60")
    with watchdog.watched(Attempt(home, TODAY), report_a_kill=True):
        os.kill(os.getpid(), signal.SIGSTOP if hangs else signal.SIGKILL)


def interrupted_in_a_finaliser():
    def command(_):
        weakref.finalize(set(), signal.raise_signal, signal.SIGINT)
        try:
            for _ in range(1000):
                time.sleep(0.01)
        except KeyboardInterrupt:
            return 130
        return 0

    signal.signal(signal.SIGINT, signal.default_int_handler)
    cli.run = command
    cli.main()


def cramped(home, feed, notify, largest_file):
    resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file, largest_file))
    sys.stderr = sys.stdout = open(os.devnull, "w")  # noqa: PTH123, SIM115
    _refresh(home, feed, notify)


def _refresh(home, feed, notify):
    without_prefect()
    os.environ["EVENTRISK_NOTIFY"] = notify
    sys.exit(cli.run(["refresh", "--home", str(home), "--feed", str(feed), "--as-of", str(TODAY)]))
