import pytest

from reports import words


@pytest.mark.parametrize(
    ("value", "text"), [(0, "0"), (0.000123, "0.00012"), (2.5, "2.5"), (99.7, "100"), (12_345, "12,000")]
)
def test_numbers_are_rounded_for_people(value, text):
    assert words.number(value) == text


def test_a_value_just_over_its_threshold_does_not_read_as_equal():
    assert words.against("attendee_risk", 0.001002, 0.001) == ("1 in 998", "1 in 1,000")
