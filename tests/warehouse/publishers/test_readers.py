"""Expected figures are read off the publishers' files by eye, or worked out by hand."""

import gzip
import json
import random
import shutil
from datetime import date, timedelta
from urllib.parse import parse_qs, urlsplit

import pandas as pd
import pytest

from tests.conftest import http_server
from warehouse.download import Downloads
from warehouse.places import country_of
from warehouse.publishers import PUBLISHERS, read_folder, ukhsa
from warehouse.publishers.reading import from_folder, from_site

KEY = ["source", "indicator", "location", "date"]


@pytest.fixture(scope="module")
def real(data):
    return read_folder(data / "sources")


@pytest.fixture
def read(tmp_path):
    def read_one(source, name, content):
        folder = tmp_path / source
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return from_folder(source, folder)

    return read_one


@pytest.fixture
def pull(tmp_path):
    """Pulls a source from a server on which `answer(path, query)` gives each body, or None for 404."""

    def pull_one(source, answer):
        def handle(request):
            url = urlsplit(request.path)
            body = answer(url.path, {name: values[0] for name, values in parse_qs(url.query).items()})
            request.send_response(404 if body is None else 200)
            request.end_headers()
            request.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())

        with http_server(handle) as address:
            return from_site(source, Downloads(tmp_path, retries=0).content, {source: f"http://{address}"})

    return pull_one


def values(pulled):
    return {(row.location, f"{row.date:%Y-%m-%d}"): row.value for row in pulled.rows.itertuples()}


def test_the_real_folder_gives_each_publishers_own_figures(real):
    rows = real.set_index(KEY)
    for *key, value in (
        ("cdc", "emergency visits", "US-WI", "2026-04-18", 0.0014),
        ("cdc", "emergency visits", "USA", "2022-10-01", 0.0184),
        ("jihs", "patients per clinic", "JPN", "2023-05-14", 2.63),
        ("jihs", "patients per clinic", "JP-47", "2026-01-18", 0.67),
        ("phac", "positivity", "CA-AB", "2026-09-05", 72 / 2410),
        ("phf-science", "wastewater", "NZ-AUK", "2021-06-06", 10515),
        ("phf-science", "cases", "NZL", "2021-06-06", 7 * 4),
        ("respicast", "admissions", "SWE", "2021-06-27", 24),
        ("rki", "wastewater", "DEU", "2026-07-15", 1857.92),
        ("rki", "admissions", "DEU", "2026-08-16", 29),
        ("rki", "doctor visits", "DEU", "2020-10-04", 14),
        ("ukhsa", "positivity", "GBR", "2026-10-11", 0.0917),
        ("ukhsa", "cases", "GBR", "2025-11-23", 103 + 64 + 90 + 73 + 87 + 73 + 69),
    ):
        assert rows.loc[tuple(key), "value"] == pytest.approx(value), key
    assert rows.index.is_unique
    assert set(real["source"]) == set(PUBLISHERS)
    assert all(map(country_of, real["location"].unique()))
    places = real.groupby("source")["location"].nunique()
    assert places[["jihs", "rki", "sante-publique-france", "phac", "phf-science"]].tolist() == [48, 17, 19, 14, 17]
    assert "US-GA" in set(real.query("source == 'cdc'")["location"])


def test_every_earlier_layout_reads(data, read):
    samples = data / "source-samples"
    for path in (samples / "rki").iterdir():
        rows = read("rki", "amelag_aggregierte_kurve.tsv", path.read_bytes()).rows
        assert (len(rows) > 100, set(rows["date"].dt.day_name())) == (True, {"Wednesday"}), path.name
    for source, sample, name, key, value in (
        ("cdc", "rdmq-nq56-reply-2025-02.json", "rdmq-nq56.json", ("US-CO", "2022-10-01"), None),
        ("cdc", "nwsssc2*", "nwsssc2stateactivitylevelDL.csv.gz", ("US-MD", "2024-01-27"), 7.640438),
        ("jihs", "2025-11*", "2025-11-teiten-tougai.csv", ("JP-01", "2025-01-12"), 10.53),
        ("jihs", "2026-44*", "2026-44-teiten-tougai.csv", ("JPN", "2026-01-18"), 1.53),
        ("who", "*", "WHO-COVID-19-global-hosp-icu-data.csv.gz", ("USA", "2023-01-01"), None),
        (
            "sante-publique-france",
            "api*",
            "covid-19-passages-aux-urgences-et-actes-sos-medecins-region.json",
            ("GLP", "2026-11-08"),
            0.0022446689,
        ),
    ):
        [path] = (samples / source).glob(sample)
        found = values(read(source, name, path.read_bytes()))[key]
        assert found == pytest.approx(value) if value else found > 0


def test_tests_without_detections_are_unknown_unless_a_positivity_says_zero(read):
    lines = ["W01,tests,20", "W01,detections,5", "W02,tests,9", "W03,tests,8", "W03,positivity,0", "W04,tests,0"]
    text = "countryname,pathogen,age,yearweek,indicator,value\n"
    text += "".join(f"{place},SARS-CoV-2,total,2026-{line}\n" for line in lines for place in ("Ireland", "EU/EEA"))
    pulled = read("ecdc", "sentinelTestsDetectionsPositivity.csv", text)
    assert values(pulled) == {("IRL", "2026-01-04"): 0.25, ("IRL", "2026-01-18"): 0}
    assert pulled.rows["sample_size"].tolist() == [20, 8]


def test_cdcs_newer_wastewater_layouts_give_the_median_of_sites_for_sars_cov_2(read):
    sites = [
        {"state_territory": "Georgia", "week_end": "2026-10-03", "pathogen_target": target, "site_wval": level}
        for target, level in (("SARS-CoV-2", "1"), ("SARS-CoV-2", "3"), ("SARS-CoV-2", "1e11"), ("RSV", "9"))
    ]
    state = {"State/Territory": "Georgia", "Week_End": "2026-10-03", "Pathogen_Target": "SARS-CoV-2"}
    by_state = "\ufeff" + json.dumps([state | {"State/Territory_WVAL": "3"}, state | {"Week_End": "2026-10-10"}])
    for name, text in (("atcp-73re.json", json.dumps(sites)), ("NWSSWVALStateActivityLevel.json", by_state)):
        assert values(read("cdc", name, text)) == {("US-GA", "2026-10-03"): 3}


@pytest.mark.parametrize(
    ("source", "name"),
    [
        ("phf-science", "ww_national.csv"),
        ("phac", "RVD_WeeklyData.csv"),
        ("rki", "amelag_aggregierte_kurve.tsv"),
        ("jihs", "2026-03-teiten.csv"),
        ("ukhsa", "COVID-19_testing_positivity7DayRolling.json.gz"),
    ],
)
def test_a_file_cut_anywhere_gives_only_true_figures(data, read, source, name):
    content, seeded = (data / "sources" / source / name).read_bytes(), random.Random(1)
    whole = values(read(source, name, content)).items()
    for length in (0, len(content) - 3, *seeded.sample(range(len(content)), 4)):
        pulled = read(source, name, content[:length])
        assert values(pulled).items() <= whole
        assert len(pulled.rows) or pulled.problems


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("<!doctype html><p>Moved", "web page"),
        ("week,copies\n2026-01-04,5\n", "no column"),
        (gzip.compress(b"week_end_date,copies_per_day_per_person\n", mtime=0)[:-5], "truncated"),
        ("week_end_date,copies_per_day_per_person\n2026-01-04,NA\n2026-01-11,-1\n2096-01-01,4\n", "no figures"),
        ('{"error": true}', "no column"),
    ],
)
def test_a_file_that_cannot_be_used_says_why(read, content, cause):
    [problem] = read("phf-science", "ww_national.csv", content).problems
    assert cause in problem


def test_ukhsa_is_followed_to_its_last_page_and_gives_only_whole_weeks(pull, monkeypatch):
    monkeypatch.setattr(ukhsa, "PAUSE_SECONDS", 0)
    days = [{"date": f"2026-03-{day:02}", "metric_value": day} for day in range(1, 31) if day != 11]

    def answer(path, query):
        page = int(query.get("page", 1))
        following = f"?page={page + 1}" if page < 3 else None
        return {"next": following, "results": days[10 * page - 10 : 10 * page]} if "cases" in path else None

    pulled = pull("ukhsa", answer)
    assert values(pulled) == {("GBR", "2026-03-08"): sum(range(2, 9)), ("GBR", "2026-03-22"): sum(range(16, 23))}
    assert ["answered 404" in problem for problem in pulled.problems] == [True, True]


def test_cdc_is_paged_by_offset_and_a_lost_page_refuses_the_file(pull):
    weeks = [f"{day:%Y-%m-%d}T00:00:00.000" for day in pd.date_range("2026-01-03", periods=5, freq="7D")]
    visits = [{"week_end": week, "geography": "Ohio", "county": "All", "percent_visits_covid": "2"} for week in weeks]
    levels = [{"week_end": week, "state_territory": "Ohio", "level": "4"} for week in weeks]

    def answer(path, query, lost=None):
        offset = int(query["$offset"])
        return None if offset == lost else (visits if "rdmq" in path else levels)[offset : offset + 2]

    assert pull("cdc", answer).rows["value"].tolist() == [0.02] * 5 + [4] * 5
    broken = pull("cdc", lambda *request: answer(*request, lost=4))
    assert (len(broken.rows), len(broken.problems)) == (0, 2)


def test_jihs_is_searched_back_to_its_newest_year_file(pull):
    year, week, _ = (date.today() - timedelta(weeks=3)).isocalendar()
    text = "COVID-19,,,,\n,総数,総数,01週,01週\n,報告,定当,報告,定当\n総数,9,9,6000,1.50\n北海道,9,9,-,-\n"
    published = f"/{year}/{week:02}/{year}-{week:02}-teiten-tougai.csv"
    pulled = pull("jihs", lambda path, _: text.encode("cp932") if path == published else None)
    first_week = str(date.fromisocalendar(year, 1, 7))
    assert values(pulled) == {("JPN", first_week): 1.5, ("JP-01", first_week): 0}
    assert pulled.rows.set_index("location")["sample_size"]["JPN"] == 4000
    assert "may have moved" in pull("jihs", lambda *_: None).problems[0]


@pytest.mark.parametrize("source", ["ecdc", "phac", "phf-science", "respicast", "rki", "sante-publique-france", "who"])
def test_a_site_gives_what_the_folder_does(data, real, pull, source):
    def answer(path, _):
        name = path.removesuffix("/exports/csv").rsplit("/", 1)[1]
        return next((data / "sources" / source).glob(f"{name}*")).read_bytes()

    pd.testing.assert_frame_equal(pull(source, answer).rows, real[real["source"] == source].reset_index(drop=True))
