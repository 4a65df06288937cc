import pytest

from warehouse.to_table.outcomes import read_outcomes

HEADER = "Event ID,Infections,Index cases,followed_up\n"
ATTENDANCE = {"007": 60, "spring-gala": 5000}


def test_no_infections_is_an_outcome(saved):
    rows = read_outcomes(saved(f'{HEADER}007,0,,\nspring-gala,12,2,"4,200"\n'), ATTENDANCE).require_valid()
    assert rows.fillna(-1).values.tolist() == [["007", 0, -1, -1], ["spring-gala", 12, 2, 4200]]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("spring-gal,1,,", "Did you mean spring-gala"),
        ("007,,,", "a value is needed"),
        ("007,61,,", "attendance"),
        ("007,60,1,", "with the infectors"),
        ("007,11,,10", "followed_up"),
        ("007,1,,\n007,2,,", "duplicate"),
    ],
)
def test_impossible_outcomes_are_refused(saved, rows, message):
    table = read_outcomes(saved(HEADER + rows), ATTENDANCE)
    assert table.rows.empty
    assert message in table.problems[0]


def test_an_event_still_to_come_has_no_outcome(saved):
    table = read_outcomes(saved(f"{HEADER}007,1,,\nspring-gala,2,,"), ATTENDANCE, to_come={"007"})
    assert table.rows["event_id"].tolist() == ["spring-gala"]
    assert "still to come" in table.problems[0]
