from flows.hosting.server import QUIET, prefect_server

__all__ = ["QUIET", "prefect_server"]
