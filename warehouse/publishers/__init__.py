"""The agencies' own surveillance. Each publisher is one module, and `reading` turns its files into observations."""

from warehouse.publishers.reading import PUBLISHERS, no_observations, read_folder

__all__ = ["PUBLISHERS", "no_observations", "read_folder"]
