from warehouse.to_grid.options import NO_OPTIONS, DateOrder, DecimalMark, ReadOptions

__all__ = ["NO_OPTIONS", "DateOrder", "DecimalMark", "ReadOptions"]
