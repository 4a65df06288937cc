import pandas as pd
import pytest

from warehouse.errors import InputError
from warehouse.places import Places, country_of, name_of

OWN = {"greater-manchester": "Greater Manchester", "US-GA": "Georgia", "granada": "Granada"}


@pytest.mark.parametrize(
    ("code", "texts"),
    {
        "GBR": ["gbr", "GB", "UK", "U.K.", " united  kingdom ", "England", "London SW7 2AP, UK"],
        "USA": ["US", "U.S.A.", "the United States of America", "Somewhere, USA"],
        "NAM": ["NA", "Namibia"],
        "NLD": ["Holland", "The Netherlands"],
        "XKX": ["Kosovo", "OWID_KOS", "XKX"],
        "CIV": ["Cote d'Ivoire", "Côte d’Ivoire", "Ivory Coast"],
        "KNA": ["St. Kitts & Nevis"],
        "DEU": ["Deutschland", "Allemagne"],
        "KOR": ["Korea, Republic of"],
        "GEO": ["Georgia"],
        "GUM": ["Guam", "US-GU"],
        "DE-BY": ["de-by"],
        "US-GA": ["US-GA", "Atlanta, Georgia, USA"],
        "US-MA": ["massachusetts", "Boston, MA 02114", "1 Main St, Boston, MA 02114, United States"],
        "greater-manchester": ["GREATER MANCHESTER", "greater-manchester", "Arena, Greater Manchester, UK"],
        "granada": ["Granada"],
    }.items(),
)
def test_names_codes_and_addresses_resolve(code, texts):
    assert [Places(OWN).code(text) for text in texts] == [code] * len(texts)


@pytest.mark.parametrize("text", ["Science Block, LT", "Room 4", "TBA", "GYM", "Arena", ","])
def test_a_doubtful_place_is_not_taken_for_a_country(text):
    with pytest.raises(InputError, match="not a known place"):
        Places().code(text)


@pytest.mark.parametrize(
    ("text", "meant"),
    [("Germny", "Germany"), ("Lyon, Frnace", "France"), ("Greater Manchster", "Greater Manchester")],
)
def test_a_misspelt_place_gets_a_suggestion(text, meant):
    with pytest.raises(InputError, match=f"Did you mean {meant}"):
        Places(OWN).code(text)


def test_countries_that_could_be_us_states_are_pointed_out():
    assert "US-GA" in Places().cautions(["Georgia"])[0]
    assert "US-CA" in Places().cautions(["CA", "MA"])[0]
    assert Places().cautions(["CA", "FR", "England"]) == []


def test_a_code_gives_its_country_and_name():
    assert [country_of(code) for code in ("XKX", "US-MA", "granada", "fra")] == ["XKX", "USA", None, None]
    assert [name_of(code) for code in ("RUS", "GB-WLS", "granada")] == ["Russia", "Wales", "Granada"]


def test_every_country_of_the_feed_is_known_by_its_name(data):
    feed = pd.read_csv(data / "feed-2026-04.csv.gz", usecols=["country", "code"]).drop_duplicates().dropna()
    feed = feed.replace({"code": {"OWID_KOS": "XKX"}}).query("code.str.len() == 3")
    assert [Places().code(name) for name in feed["country"]] == feed["code"].tolist()
