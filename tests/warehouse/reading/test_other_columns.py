import io
import json
import shlex
import zipfile

import pytest

from warehouse.errors import InputError

FACTS = ["name", "date", "location", "attendance"]


def facts(table, *more):
    rows = table.require_valid()
    return rows.assign(date=rows["date"].dt.strftime("%m-%d"))[[*FACTS, *more]].values.tolist()


def test_a_refusal_offers_the_mapping_ready_to_paste(read):
    text = "Spielplan\nNr;Created;Stück;Premiere;Gebiet;Plätze $\n1;2026-01-05;Faust;2026-10-02;Österreich;380\n"
    with pytest.raises(InputError) as refusal:
        read(text)
    flags = shlex.split(str(refusal.value).split("add: ")[1])
    assert facts(read(text, column=tuple(flags[1::2]))) == [["Faust", "10-02", "AUT", 380]]


@pytest.mark.parametrize(
    ("mapping", "message"),
    [
        ("Seats=atendance", "Did you mean attendance"),
        ("Sitze=attendance", 'no column "Sitze"'),
        ("Seats", "two titles"),
    ],
)
def test_a_bad_mapping_is_explained(read_columns, mapping, message):
    with pytest.raises(InputError, match=message):
        read_columns({"column": (mapping,)}, Seats=["9"])


def test_a_mapping_comes_before_our_own_title(read_columns):
    assert read_columns({"column": ("Sold=attendance",)}, Sold=["7"]).rows["attendance"][0] == 7


def test_titles_in_other_words(read):
    text = (
        "Date created,Title of show,Date of show,Event City,Expected number of guests\n2026-01-05,A,2026-10-02,Oslo,80"
    )
    assert facts(read(text)) == [["A", "10-02", "NOR", 80]]


def test_a_fixture_is_named_by_its_teams(read):
    assert read("Date,Home,Away,Country,Crowd\n2026-10-02,Ayr,Elgin,UK,900").rows["name"][0] == "Ayr v Elgin"


def test_a_ticket_shop_s_nested_json(read):
    event = {
        "organizer": {"name": "Promoter"},
        "sales": {"start": "2026-01-05T10:00:00Z"},
        "name": {"text": "Tour"},
        "start": {"utc": "2026-10-03T02:00:00Z", "local": "2026-10-02T19:00:00"},
        "end": {"utc": "2026-10-03T05:00:00Z", "local": "2026-10-02T22:00:00"},
        "_embedded": {
            "venues": [{"name": "Hall", "capacity": 900, "city": {"name": "Salem"}, "state": {"code": "OR"}}]
        },
    }
    document = {"links": [{"rel": "next"}], "data": {"events": [event]}}
    assert facts(read(json.dumps(document)), "duration_hours") == [["Tour", "10-02", "US-OR", 900, 3]]


def test_a_calendar_service_s_json_ends_on_the_day_after(read):
    items = [
        {"summary": "Fair", "start": {"date": "2026-10-02"}, "end": {"date": "2026-10-03"}},
        {"summary": "Talk", "start": {"dateTime": "2026-10-05T10:00:00+02:00"}},
    ]
    table = read(json.dumps({"items": items}), default=("location=ITA", "attendance=9"))
    assert facts(table) == [["Fair", "10-02", "ITA", 9], ["Talk", "10-05", "ITA", 9]]


def test_rough_crowds_take_the_top_and_say_so(read_columns):
    cells = ["ca. 1200", "800-1,200", "1200+", "1.2k", "up to 1200 guests", "約1200人"]
    table = read_columns(attendance=cells)
    assert table.require_valid()["attendance"].tolist() == [1200] * len(cells)
    assert all(f'"{cell}" is taken as' in table.warnings[0] for cell in cells)


def test_an_audience_in_words_is_no_crowd(read):
    text = "name,date,location,Audience,Capacity\nA,2026-10-02,UK,18+,80\nB,2026-10-03,UK,Families,90\n"
    assert read(text).require_valid()["attendance"].tolist() == [80, 90]


def test_own_types_take_a_preset_that_is_never_out_of_doors_by_a_guess(read_columns):
    table = read_columns(type=["Jazz night", "Workshop", "Beer festival", "Konferenz"])
    assert table.require_valid()["type"].tolist() == ["concert", "other", "other", "conference"]
    assert '"Workshop" takes the preset other' in table.warnings[0]


def test_a_crowd_that_cannot_fit_is_never_taken_in_silence(read_columns):
    assert '--column "Area="' in read_columns(Area=["7"]).problems[0]
    assert "cannot fit" in read_columns(volume_m3=["7"]).warnings[0]
    aside = read_columns({"column": ("Area=",)}, Area=["7"])
    assert (aside.rows["floor_area_m2"].isna().all(), aside.warnings) == (True, [])


def test_measures_to_rule_out_are_checked(read_columns):
    table = read_columns(rule_out=["Tests, masks", "hats"])
    assert table.rows["rule_out"].tolist() == ["masks; tests"]
    assert '"hats" is not a measure' in table.problems[0]


def ods(*rows):
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    body = "".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in rows)
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="A">{body}'
            "</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return out.getvalue()


def ods_cell(text, kind='office:value-type="string"'):
    return f"<table:table-cell {kind}><text:p>{text}</text:p></table:table-cell>"


def test_an_opendocument_workbook_is_read_as_it_is_shown(read):
    share = ods_cell("80%", 'office:value-type="percentage" office:value="0.8"')
    content = ods(map(ods_cell, [*FACTS, "Vaccinated (%)"]), [*map(ods_cell, ["A", "2026-10-02", "UK", "9"]), share])
    assert facts(read(content), "vaccinated_share") == [["A", "10-02", "GBR", 9, 0.8]]


def test_a_repeated_opendocument_cell_counts_each_time(read):
    with pytest.raises(InputError, match="limit"):
        read(ods([ods_cell("x", 'office:value-type="string" table:number-columns-repeated="16000"')]))
