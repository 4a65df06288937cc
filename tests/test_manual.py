"""Runs the manual's examples, and holds its reference tables to the code."""

import re
import shlex
import subprocess
from dataclasses import fields
from datetime import date
from pathlib import Path

import pytest

import eventrisk
from eventrisk.simulation import simulate
from flows.settings import Settings, load_settings
from forecasting.eras import ERAS, Era
from reports.checks.reproduction import reproduction
from reports.words import number
from risk.columns import SCORE_COLUMNS
from warehouse.views import VIEWS

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(sh|python|sql|toml)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


@pytest.fixture(scope="module")
def todays_feed(tmp_path_factory):
    path = tmp_path_factory.mktemp("today") / "feed.csv"
    simulate(date.today()).feed.drop(columns="simulated").to_csv(path, index=False)
    return path


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_the_examples_run(page, operator, todays_feed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("EVENTRISK_FEED", str(todays_feed))
    for language, text in blocks(page):
        if language == "python":
            exec(text, {})
        elif language == "sql":
            assert len(eventrisk.query(text).columns)
        elif language == "toml":
            (tmp_path / "eventrisk.toml").write_text(text)
            assert load_settings(tmp_path).epidemiology()
        for line in text.splitlines() * (language == "sh"):
            if not line.startswith("eventrisk "):
                subprocess.run(line, shell=True, check=True)
                continue
            command, _, file = line.partition(" > ")
            printed = operator.ok(*shlex.split(command, comments=True)[1:]).out
            if file:
                Path(file).write_text(printed)


def score_rows():
    return [f"| `{name}` | {about} |" for name, (_, about) in SCORE_COLUMNS.items()]


def view_rows():
    return [f"| `{name}` | {view.about} |" for name, view in VIEWS.items()]


def era_rows():
    return [f"| `{f.name}` | {' | '.join(str(getattr(era, f.name)) for era in ERAS.rows)} |" for f in fields(Era)]


def paper_rows(feed=None):
    return [
        f"| {row.check} | {number(row.published, 3).replace('nan', '')} | {number(row.ours, 3)} | {row.note} |"
        for row in reproduction(feed).itertuples()
    ]


@pytest.mark.parametrize(("page", "rows"), [("scores", score_rows), ("sql", view_rows), ("data", era_rows)])
def test_reference_tables_match_the_code(page, rows):
    assert set(rows()) - set((ROOT / f"docs/{page}.md").read_text().splitlines()) == set()


def test_the_papers_page_matches_reproduce():
    assert set(paper_rows()) - set((ROOT / "docs/papers.md").read_text().splitlines()) == set()


def test_every_setting_is_described():
    described = set(re.findall(r"`(\w+)`", (ROOT / "docs/settings.md").read_text()))
    assert set(Settings.model_fields) - described == {"home"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            assert anchor in [
                h.lower().replace(" ", "-") for h in re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            ]
