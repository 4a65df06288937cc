import pytest

IN_IRELAND = {"default": ("location=IRL",)}


@pytest.mark.parametrize(
    ("title", "off", "held"),
    [
        (
            "name",
            ["CANCELLED Quiz", "Quiz (postponed)", "ABGESAGT: Lesung", "【中止】花火", "Bal annulé", "Webinar: Tax"],
            ["Christmas is Cancelled", "Quiz (postponed from May)", "Online safety", "Talk (in person / online)"],
        ),
        (
            "location",
            ["Zoom", "https://example.org/room", "En ligne", "Online, UK", "Teams meeting ID 123"],
            ["Hall 2 and online", "Zoom Room 3", "Internet Cafe", "https://maps.example.org/hall"],
        ),
        (
            "Permit Status",
            ["Cancelled by organiser", "Denied", "https://schema.org/EventPostponed", "EventMovedOnline"],
            ["Not cancelled", "Sold out", "EventRescheduled", ""],
        ),
        ("State", ["canceled"], ["live"]),
        ("Postponed", ["yes"], ["no"]),
        ("Format", ["Virtual", "OnlineEventAttendanceMode"], ["Hybrid", "In person"]),
    ],
)
def test_what_is_no_gathering_is_kept_named_and_marked(read_columns, title, off, held):
    table = read_columns(IN_IRELAND, **{title: off + held})
    assert table.require_valid()["cancelled"].fillna(False).tolist() == [True] * len(off) + [False] * len(held)
    assert all(f'"{name}" is ' in "".join(table.warnings) for name in table.rows["name"][: len(off)])


def test_online_and_in_a_town_is_a_gathering(read_columns):
    table = read_columns(location=["Cork, Ireland", "Ireland", ""], Online=["yes"] * 3)
    assert table.require_valid()["cancelled"].fillna(False).tolist() == [False, True, True]


def test_only_a_gathering_needs_a_place_and_a_crowd(read_columns):
    table = read_columns(location=["", ""], attendance=["", ""], Status=["Cancelled", ""])
    assert table.rows["name"].tolist() == ["Event 0"]
    assert [problem.split(":")[0] for problem in table.problems] == [
        "season, row 3, attendance",
        "season, row 3, location",
    ]
