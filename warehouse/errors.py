"""Expected errors. Each message names the cause and the next step, and is shown without a traceback."""


class EventriskError(Exception):
    """Something outside the user's input went wrong: a server, a lock, the disk."""


class InputError(EventriskError, ValueError):
    """A file, option or setting cannot be used as given."""


class NotFoundError(EventriskError):
    """A server has nothing at an address."""


def is_interruption(error: BaseException | None) -> bool:
    """Whether Ctrl-C is behind an error. DuckDB answers it with one of its own."""
    while error:
        if isinstance(error, KeyboardInterrupt) or str(error) in ("Query interrupted", "INTERRUPT Error: Interrupted!"):
            return True
        error = error.__context__
    return False
