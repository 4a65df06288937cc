"""Turns the names and addresses that people give places into codes.

A country has its ISO alpha-3 code and a region its ISO 3166-2 code. A user's own place has its name in
lower case, so it can never be taken for either.
"""

from warehouse.places.known import Places
from warehouse.places.names import UK_NATIONS, country_of, iso_code, name_of, own_code, region_named, us_state

__all__ = ["UK_NATIONS", "Places", "country_of", "iso_code", "name_of", "own_code", "region_named", "us_state"]
