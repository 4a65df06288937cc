"""Times whole commands on the real feed, with simulated calendars.

Usage: python -m benchmarks.commands [DATA_FOLDER]
"""

import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from flows.hosting.server import prefect_server
from tests.made_up import TODAY, varied_events
from warehouse.feeds import read_cases

FEED = Path(sys.argv[1] if len(sys.argv) > 1 else "../shared/data").resolve() / "feed-2026-04.csv.gz"
DATA = ("--feed", str(FEED), "--sources", str(FEED.with_name("sources")), "--as-of", str(TODAY))
# Runs in a small process of its own, since a child's peak memory starts from its parent's.
TIMER = """
import resource, subprocess, sys, time
exit_code, *command = sys.argv[1:]
started = time.perf_counter()
done = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
assert done.returncode == int(exit_code), done.stderr
print(time.perf_counter() - started, used.ru_utime + used.ru_stime, used.ru_maxrss)
"""


def largest_places() -> list[str]:
    return list(read_cases(FEED).places.nlargest(50, "population")["code"])


def measure(title: str, *arguments: object, runs: int = 3, exit_code: int = 0) -> None:
    """The median of the wall times and of the processor times, and the most memory that any one process held."""
    eventrisk = Path(sys.executable).with_name("eventrisk")
    command = [sys.executable, "-c", TIMER, str(exit_code), eventrisk, *map(str, arguments)]
    wall, processor, kilobytes = zip(
        *(map(float, subprocess.check_output(command).split()) for _ in range(runs)), strict=True
    )
    times = f"{statistics.median(wall):6.2f} s, processor {statistics.median(processor):6.2f} s"
    print(f"{title:54} {times} {max(kilobytes) / 1024:5.0f} MB", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder, places = Path(scratch), largest_places()
        os.environ["EVENTRISK_HOME"] = str(folder / "home")
        measure("forecast, one place", "forecast", "DEU", *DATA)
        for count in (10_000, 100_000):
            varied_events(count, places=places).to_csv(folder / f"{count}.csv", index=False)
            measure(f"score, {count:,} events, CSV", "score", folder / f"{count}.csv", *DATA, "--format", "csv")
        measure("events import, 100,000 events", "events", "import", folder / "100000.csv", "--home", folder, runs=1)
        measure("events import, 10,000 events", "events", "import", folder / "10000.csv", runs=1)
        measure("refresh, no server, first ever run", "refresh", *DATA, runs=1)
        measure("refresh, no server", "refresh", *DATA)
        with prefect_server(folder / "server", 4277) as wait:
            wait()
            measure("refresh, running server", "refresh", *DATA)
            os.environ["EVENTRISK_HOME"] = str(folder / "second")
            measure("events import, 10,000 events", "events", "import", folder / "10000.csv", runs=1)
            measure("refresh, running server, new feed and every alert new", "refresh", *DATA, runs=1)
        for arguments in (["explain", "e000001"], ["advise", "e000001"], ["report", "--output", folder / "r.html"]):
            measure(str(arguments[0]), *arguments)
        for arguments in (["--help"], ["sql", "from portfolio_summary"]):
            measure(arguments[0], *arguments, runs=5)
        measure("status", "status", runs=5, exit_code=1)  # Some of this data's sources are out of date.
