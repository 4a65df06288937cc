"""The former names of the readers, until nothing imports them."""
