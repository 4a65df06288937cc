from warehouse.spelling import closest, fold, quoted

__all__ = ["closest", "fold", "quoted"]
