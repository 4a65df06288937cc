import gzip
from datetime import date

import numpy as np
import pytest

from warehouse.errors import InputError
from warehouse.feeds import read_cases, read_vaccinations, surveillance_of

CURRENT = b"""country,date,new_cases,new_deaths,code,population
Kosovo,2021-01-01,2.6,,OWID_KOS,1800000
Namibia,2021-01-01,5,0,NAM,2500000
Namibia,2021-01-02,-3,1,NAM,2500000
Namibia,2021-01-09,7,1,NAM,2500000
World,2021-01-01,9,9,OWID_WRL,8e9
Europe,2021-01-01,9,9,,7e8
"""


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("text", [CURRENT, CURRENT.replace(b"country", b"location").replace(b"code", b"iso_code")])
def test_both_layouts_keep_countries_blanks_and_corrections(tmp_path, text, pack):
    (tmp_path / "feed").write_bytes(pack(text))
    feed = surveillance_of(read_cases(tmp_path / "feed")).until(date(2021, 1, 2))
    assert [place.code for place in feed.places] == ["XKX", "NAM"]
    np.testing.assert_array_equal(feed.cases, [[2.6, np.nan], [5, -3]])
    np.testing.assert_array_equal(feed.deaths, [[np.nan, np.nan], [0, 1]])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (CURRENT[:-12], "truncated"),
        (gzip.compress(CURRENT, mtime=0)[:-9], "truncated"),
        (b"\n<!doctype html><h1>502</h1>", "HTML page"),
        (CURRENT.replace(b"new_deaths", b"deaths"), "no column new_deaths"),
        (CURRENT.replace(b",5,", b",five,"), "damaged"),
        (CURRENT.splitlines()[0], "no figures"),
        (b"", "empty"),
        (bytes(range(256)) * 1000, "no column"),
    ],
    ids=range(8),
)
def test_a_damaged_feed_is_refused_by_name(tmp_path, content, cause):
    (tmp_path / "owid.csv").write_bytes(content)
    with pytest.raises(InputError, match=f"owid.csv .*{cause}"):
        read_cases(tmp_path / "owid.csv")


def test_the_publishers_own_files_are_read(data):
    legacy = surveillance_of(read_cases(data / "samples/legacy-weekly.csv.gz"))
    real = surveillance_of(read_cases(data / "samples/compact-argentina-ecuador.csv.gz"))
    assert (len(legacy.places), [place.code for place in real.places]) == (233, ["ARG", "ECU"])


def test_vaccinations_join_by_country_name(data, weekly_feed):
    cases, doses = read_cases(data / "samples/legacy-weekly.csv.gz"), read_vaccinations(data / "vaccinations.csv.gz")
    joined = surveillance_of(cases, doses)
    assert np.nanmax(joined.first_doses[joined.rows["GBR"]]) == np.nanmax(
        weekly_feed.first_doses[weekly_feed.rows["GBR"]]
    )
