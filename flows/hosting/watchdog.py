"""Watches a run from a process of its own, since one that hangs or is killed cannot say so itself.

The watcher waits on a pipe from the run, and imports nothing heavy unless it has something to report.
"""

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from flows.failures import Attempt

KILLED = "Its process was killed or crashed. Check the machine's memory and its log."
ENDED = b"ended"


def hung(minutes: float) -> str:
    return f"It was still going after {minutes:g} minutes, and was stopped. If it needs more, raise run_limit_minutes."


def watched_on_a_worker(attempt: "Attempt") -> AbstractContextManager[None]:
    """`serve` watches its own runs, but a work pool has nobody to tell."""
    from prefect.context import FlowRunContext

    context = FlowRunContext.get()
    on_a_worker = context and context.flow_run and context.flow_run.work_pool_name
    return watched(attempt, report_a_kill=True) if on_a_worker else nullcontext()


@contextmanager
def watched(attempt: "Attempt", report_a_kill: bool) -> Iterator[None]:
    """Stops this process if it passes `run_limit_minutes`, and reports that."""
    facts = attempt.home, attempt.as_of, attempt.started_at, attempt.settings().run_limit_minutes, report_a_kill
    command = [sys.executable, "-P", "-m", __name__, str(os.getpid()), *map(str, facts)]
    watcher = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, start_new_session=True)
    last_word = ENDED
    try:
        yield
    except BaseException as error:
        if not isinstance(error, Exception):  # A signal. The run reports its other errors itself.
            last_word = b""
        raise
    finally:
        watcher.communicate(last_word)


def _watch(pid: str, home: str, as_of: str, started_at: str, minutes: str, report_a_kill: str) -> None:
    overdue = threading.Event()

    def stop_the_run() -> None:
        overdue.set()
        with suppress(OSError):
            os.kill(int(pid), getattr(signal, "SIGKILL", signal.SIGTERM))

    timer = threading.Timer(60 * float(minutes), stop_the_run)
    timer.start()
    last_word = sys.stdin.buffer.read()
    timer.cancel()
    if overdue.is_set() or (last_word != ENDED and report_a_kill == "True"):
        from flows.failures import Attempt, report_death

        attempt = Attempt(Path(home), date.fromisoformat(as_of), datetime.fromisoformat(started_at))
        report_death(attempt, hung(float(minutes)) if overdue.is_set() else KILLED)


if __name__ == "__main__":
    _watch(*sys.argv[1:])
