from flows.hosting.launch import finish_reporting

__all__ = ["finish_reporting"]
