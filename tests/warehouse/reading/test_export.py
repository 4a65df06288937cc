import io
import random
from datetime import date, datetime

import pandas as pd

from warehouse.columns import CALENDAR
from warehouse.export import write_csv
from warehouse.places import Places
from warehouse.to_events.read import read_calendar


def written(columns, rows):
    out = io.StringIO()
    write_csv(columns, rows, out)
    return out.getvalue()


def test_text_cannot_run_and_numbers_stay_numbers():
    cells = ["=1+1", "@x", " +1", "-x", "'=x", "'Tis", -5, -0.5, 3.0, 1.125]
    assert written(["=a"], [cells]) == "'=a\n'=1+1,'@x,' +1,'-x,''=x,'Tis,-5,-0.5,3,1.1250\n"


def test_blanks_answers_and_dates():
    cells = [None, float("nan"), pd.NA, pd.NaT, True, date(2026, 5, 4), datetime(2026, 5, 4, 7, 30)]
    assert written(["a"], [cells]) == "a\n,,,,true,2026-05-04,2026-05-04 07:30:00\n"


def test_any_calendar_imports_again_unchanged(read):
    generator = random.Random(1)
    pieces = ["=", "'", '"', "-", "@", ",", ";", "\t", "\r\n", " ", "007", "NA", "é", "#", "Total", "|", '="1"']

    def cell(column, row):
        if column.name == "rule_out":
            return generator.choice(("Tests, masks", None))
        if column.kind == "text":
            return "".join(generator.choices(pieces, k=3)) + str(row) + generator.choice(pieces)
        if column.kind in ("number", "share"):
            number = generator.uniform(column.low, min(column.high, 1 if column.name == "threshold" else 999))
            return round(number, generator.choice((3, 3, 17)))
        return {
            "date": date(2026, generator.randint(1, 12), 5),
            "integer": generator.randint(1, 14),
            "boolean": generator.choice((True, False, None)),
            "choice": generator.choice((*column.choices, None)),
            "place": generator.choice(("NA", "US-GA", "Kosovo")),
            "origins": "GBR:1.1250; US-MA:0.00001",
        }[column.kind]

    frame = pd.DataFrame({column.name: [cell(column, row) for row in range(300)] for column in CALENDAR})
    first = read_calendar(frame, Places()).require_valid()
    again = read(written(list(first), first.itertuples(index=False))).require_valid()
    pd.testing.assert_frame_equal(again, first, check_exact=True)
