import pytest

from reports import decisions, words
from warehouse.outcomes import Comparison


def test_a_risk_is_said_as_people_say_it():
    row = {"attendee_risk": 0.00714, "expected_infections": 7.14, "background_infections": 1.4, "relative_risk": 5.1}
    assert decisions.risk(row) == "About 1 in 140 guests would be infected (7 people), like five ordinary days."


@pytest.mark.parametrize(
    ("events", "below", "above", "said"),
    [(3, 0, 3, "too few"), (12, 5, 7, "consistent"), (12, 0, 12, "higher than"), (12, 12, 0, "lower than")],
)
def test_outcomes_are_set_against_their_scores(events, below, above, said):
    text = decisions.outcomes(Comparison(events, 31, 24.2, below, above, 0))
    assert ("31 infections, against 24 expected" in text, said in text) == (True, True)


@pytest.mark.parametrize(("chance", "said"), [(0, "under 5%"), (0.62, "60%"), (0.94, "95%"), (1, "over 95%")])
def test_a_chance_is_never_a_certainty(chance, said):
    assert words.percent(chance) == said


@pytest.mark.parametrize(
    ("share", "said"),
    [(0.02, "among the lowest"), (0.2, "lower than on 8 in 10"), (0.52, "typical"), (0.9, "higher than on 9 in 10")],
)
def test_where_a_level_stands(share, said):
    assert words.standing(share).startswith(said)


@pytest.mark.parametrize(
    ("value", "text"), [(0, "0"), (0.000123, "0.00012"), (2.5, "2.5"), (99.7, "100"), (12_345, "12,000")]
)
def test_numbers_are_rounded_for_people(value, text):
    assert words.number(value) == text


def test_a_value_just_over_its_threshold_does_not_read_as_equal():
    assert words.against("attendee_risk", 0.001002, 0.001) == ("1 in 998", "1 in 1,000")
