from warehouse.to_table.signals import read_signals

__all__ = ["read_signals"]
