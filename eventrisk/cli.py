"""The command line. Commands import what they need when they run, so that the quick ones stay quick."""

import atexit
import gc
import io
import logging
import os
import signal
import sys
import threading
from importlib.metadata import version

from cyclopts import App, CycloptsError, Parameter

from eventrisk.commands import backtest, decide, init, job, monitor, reproduce, score, sources, ventilation
from eventrisk.commands.events import events
from eventrisk.commands.outcomes import outcomes
from eventrisk.commands.signals import signals
from eventrisk.output import tell
from warehouse.errors import EventriskError, InputError, is_interruption

app = App(
    name="eventrisk",
    help="Nightly COVID-19 risk scores and alerts for a portfolio of events. Start with `eventrisk demo`.",
    version=lambda: version("eventrisk"),
    default_parameter=Parameter(negative=()),
    result_action="return_value",
)
app.command(init.init, group="1. Keep the calendar")
for keeper in (events, signals, outcomes):
    keeper.group = "1. Keep the calendar"
    app.command(keeper)
for group, commands in {
    "2. Run the job": (job.demo, job.refresh, job.serve, monitor.status, sources.sources),
    "3. See the results": (
        monitor.alerts,
        monitor.sql,
        decide.report,
        decide.explain,
        decide.advise,
        decide.thresholds,
        decide.plan,
    ),
    "4. Without a warehouse": (
        score.score,
        score.forecast,
        backtest.backtest,
        reproduce.reproduce,
        ventilation.fit_ventilation,
    ),
}.items():
    for command in commands:
        app.command(command, group=group)


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(f"Warning: {record.getMessage()}")


def run(arguments: list[str]) -> int:
    """The exit code: 0 on success, 2 on bad input, 1 on any other failure."""
    log = logging.getLogger("eventrisk")
    log.handlers, log.propagate = [_Warnings()], False
    if arguments and arguments[0].split("=")[0] == "--home":  # It is also accepted before the command.
        length = 1 if "=" in arguments[0] else 2
        arguments = arguments[length:] + arguments[:length]
    try:
        code = app(arguments, exit_on_error=False, print_error=False)
        sys.stdout.flush()
    except CycloptsError as error:
        step = "Write it as YYYY-MM-DD." if str(error).endswith("into date.") else "Add --help to see the options."
        tell(f"{error} {step}")
        return 2
    except EventriskError as error:
        tell(str(error))
        return 2 if isinstance(error, InputError) else 1
    except RuntimeError as error:
        if not is_interruption(error):
            raise
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        tell(f"{error.filename or 'A file'} could not be used: {error.strerror or error}. Check the path and the disk.")
        return 1
    return code or 0


def _repeat_ctrl_c(ignored: "sys.UnraisableHookArgs") -> None:
    """Python drops an exception that is raised in a finaliser, which is often the first code to run after a query."""
    if ignored.exc_type is KeyboardInterrupt:
        threading.Timer(0.01, signal.raise_signal, [signal.SIGINT]).start()
    else:
        sys.__unraisablehook__(ignored)


def main() -> None:
    sys.unraisablehook = _repeat_ctrl_c
    # Collecting garbage among the libraries' objects, as they load and at exit, would take a sixth of `advise`.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", newline="\n")
    sys.exit(run(sys.argv[1:]))
