"""From a table to events: whether each is held, where, when, and under which id."""
