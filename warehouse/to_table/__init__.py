"""From a grid of cells to a table of declared, typed columns. Signals and outcomes need no more than that."""
