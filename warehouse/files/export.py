from warehouse.export import number_text, write_csv

__all__ = ["number_text", "write_csv"]
