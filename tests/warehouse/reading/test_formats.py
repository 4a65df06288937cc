import contextlib
import gzip
import json
import random

import duckdb
import pandas as pd
import pytest

from warehouse.errors import InputError
from warehouse.places import Places
from warehouse.to_events.read import read_calendar
from warehouse.to_grid import limits

EVENT = {"event_id": "007", "name": "Zürich", "date": "2026-05-14", "location": "NA", "attendance": 60}
HEADER, ROW = ",".join(EVENT), "007,Zürich,2026-05-14,NA,60"
CSV = f"{HEADER}\n{ROW}\n"
SAME = {
    **{name: CSV.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    **{repr(mark): CSV.replace(",", mark) for mark in (";", "\t", "|", " , ")},
    "old Mac": CSV.replace("\n", "\r"),
    "gzip": gzip.compress(CSV.encode(), mtime=0),
    "titles": f"sep=,\n[Draft] Season; 2026\n\n{HEADER}\n,,,,\n{ROW}\n{HEADER}\nTotal,,,,60\n,,,,\n\x1a",
    "kept zeros": CSV.replace("007", '="007"'),
    "decomposed": CSV.replace("ü", "u\u0308"),
    "json": json.dumps([EVENT]),
    "json lines": json.dumps(EVENT) + "\n",
    "json wrapped": json.dumps({"version": 1, "events": [EVENT]}).encode("utf-16"),
    "json columns": pd.DataFrame([EVENT]).to_json(),
}


def assert_is_the_event(table):
    assert table.require_valid()[list(EVENT)].to_dict("records") == [
        EVENT | {"date": pd.Timestamp("2026-05-14"), "location": "NAM"}
    ]


@pytest.mark.parametrize("form", SAME)
def test_each_form_gives_the_same_event(read, form):
    assert_is_the_event(read(SAME[form]))


def test_parquet_and_frames_keep_their_types(tmp_path):
    frame = pd.DataFrame([EVENT]).astype({"date": "datetime64[ns]"}).assign(volume_m3=1.125, outdoor=pd.NA)
    frame["mask_share"] = pd.Series([0.8], dtype="float32")
    duckdb.from_df(frame).write_parquet(str(tmp_path / "season"))
    for source in (tmp_path / "season", frame, frame.set_index("event_id")):
        table = read_calendar(source, Places())
        assert_is_the_event(table)
        assert table.rows.loc[0, ["volume_m3", "mask_share"]].tolist() == [1.125, 0.8]


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("L’été – 5 €", "cp1252"),
        ("Łódź Święto Wrocław", "cp1250"),
        ("Весенний концерт", "cp1251"),
        ("春のコンサート", "cp932"),
    ],
)
def test_a_code_page_is_found_and_named(read, name, page):
    table = read(CSV.replace("Zürich", name).encode(page))
    assert table.rows["name"][0] == name
    assert "--encoding" in table.warnings[0]


def test_the_option_settles_a_doubtful_code_page(read):
    content = CSV.replace("Zürich", "春季音乐会 北京").encode("gbk")
    with pytest.raises(InputError, match="--encoding"):
        read(content)
    assert read(content, encoding="gbk").rows["name"][0] == "春季音乐会 北京"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("<!DOCTYPE html><html>", "HTML"),
        (b"\x89PNG\0\0", "NUL"),
        (b"PAR1 cut", "damaged Parquet"),
        (b"PK\x03\x04 cut", "damaged"),
        (SAME["gzip"][:-9], "truncated"),
        (CSV.encode() + b"\xff", "line 3.*not valid utf-8"),
        (f'{HEADER},notes\n{ROW},"open\n{ROW},\n', "row 2: a quotation mark"),
        ('[{"name": "a", "name": "b"}]', "twice"),
        ('[{"name": ', "not valid JSON"),
        ("[" * 5000, "not valid JSON"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_damaged_file_is_refused_by_its_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_missing_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        read_calendar(tmp_path / "absent.csv", Places())


def test_an_unquoted_separator_does_not_cut_a_number(read):
    assert "more cells than titles" in read(f"{HEADER}\n{ROW},000\n").problems[0]


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("ROWS", CSV + f"{ROW}\n" * 20),
        ("ROWS", json.dumps([EVENT] * 21)),
        ("COLUMNS", CSV + "," * 20 + "x"),
        ("CELLS", CSV + f"{ROW}\n" * 5),
    ],
    ids=["csv rows", "json rows", "columns", "cells"],
)
def test_a_file_past_a_limit_is_refused(read, monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 20)
    with pytest.raises(InputError, match=f"limit of 20 {limit.lower()}"):
        read(content)


def test_empty_rows_at_the_end_do_not_count(read, monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 1)
    assert_is_the_event(read(CSV + ",,,,\r\n" * 500))


def test_a_compressed_file_is_measured_unpacked(read):
    with pytest.raises(InputError, match="limit of 200 MB"):
        read(gzip.compress(bytes(limits.MEGABYTE)) * 201)


def test_random_damage_never_gives_a_traceback(read):
    generator = random.Random(1)
    for form in generator.choices(list(SAME.values()), k=100):
        content = bytearray(form.encode() if isinstance(form, str) else form)
        content[generator.randrange(len(content))] = generator.choice(b'\0",;\n{[\xff9')
        with contextlib.suppress(InputError):
            read(bytes(content))
