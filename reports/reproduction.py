from reports.checks.reproduction import reproduction

__all__ = ["reproduction"]
