"""Runs the nightly flow's own code without Prefect's server, which would cost most of each run's time."""

from concurrent.futures import Future

from pydantic import SecretStr


class Step:
    def __init__(self, function, name):
        self.function = function

    def __call__(self, *arguments):
        return self.function(*arguments)

    def submit(self, *arguments):
        future = Future()
        future.set_result(self.function(*arguments))
        return future


def without_prefect(replace=setattr):
    """After this, `refresh` and `launch.run_once` need no server. Give `monkeypatch.setattr` to have it undone."""
    from flows import nightly
    from flows.hosting import cluster, launch

    def run_once(home, feed, vaccinations, as_of, sources=None):
        feed, vaccinations = (SecretStr(str(address)) if address else None for address in (feed, vaccinations))
        return nightly.nightly.fn(str(home), feed, vaccinations, as_of, sources)

    replace(launch, "run_once", run_once)
    replace(nightly, "step", Step)
    replace(nightly, "quote", lambda value: value)
    replace(nightly, "announce", lambda *_: None)
    replace(cluster, "score_batch", getattr(cluster.score_batch, "fn", cluster.score_batch))
