import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.made_up import varied_events

HOSTILE = "<script>window.hacked = 1</script><img src=x onerror='window.hacked = 1'>"


@pytest.fixture
def open_page():
    if not (chromium := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        browser, faults = playwright.chromium.launch(executable_path=chromium, args=flags), []

        def opened(path, width=1200):
            page = browser.new_page(viewport={"width": width, "height": 800}, offline=True)
            page.on("pageerror", faults.append)
            page.on("console", lambda message: message.type == "error" and faults.append(message.text))
            page.on("request", lambda request: request.url.startswith("http") and faults.append(request.url))
            page.goto(path.as_uri())
            page.wait_for_selector("#detail[data-drawn]")
            return page

        yield opened
        assert faults == []


def test_the_page_works_offline_on_a_phone_and_in_print_and_names_stay_text(operator, home, open_page):
    operator.plan(
        {"event_id": "evil", "name": HOSTILE, "portfolio": "</select><b>", "attendance": 900, "threshold": 1e-5},
        {"event_id": "safe", "name": "Quiet reading", "mask": "ffp2", "attendance": 20, "infections_per_million": 10},
        {"event_id": "dark", "name": "Berlin fair", "location": "DEU", "attendance": 4000, "threshold": 1},
    )
    operator.refresh("2026-04-20")
    operator.plan({"event_id": "dark", "name": "Berlin fair", "location": "DEU", "attendance": 4000, "threshold": 1e-6})
    operator.refresh()
    page = open_page(home / "report.html")
    expect(page.locator("h1")).to_have_text("2 of 3 events need attention")
    expect(page.locator("#age")).to_contain_text("21 Apr 2026, 6 days before")
    expect(page.locator(".cards a")).to_have_text(["Berlin fair", HOSTILE])
    expect(page.locator("#week")).to_contain_text("A new threshold: 1 event now over")
    expect(page.locator("#places")).to_contain_text("no local data")
    expect(page.locator("#places .indicator")).to_have_count(page.locator("#places .legend li").count())
    expect(page.locator("#places .legend").last).to_contain_text("(Our World in Data) to 21 Apr 2026")
    expect(page.locator("footer")).to_contain_text("GeoNames, licensed CC BY 4.0")
    page.locator("#season .mark", has_text="2").click()
    expect(page.locator("#name")).to_have_text(HOSTILE)
    page.wait_for_selector("#detail[data-drawn='1']")
    expect(page.locator("#rows .status")).to_have_text(["▲ Over", "▲ Over", "✓ OK"])
    assert page.evaluate("window.hacked") is None
    assert page.evaluate("document.getElementById('nights').data[0].y.length") == 2
    expect(page.locator(".chart .main-svg:first-child")).to_have_count(4)

    page.get_by_role("button", name="People").click()
    expect(page.locator("#rows a")).to_have_text(["Quiet reading", HOSTILE, "Berlin fair"])
    page.select_option("#group", "</select><b>")
    expect(page.locator("#rows a")).to_have_text([HOSTILE])
    page.select_option("#group", "")
    page.fill("#search", "quiet")
    page.locator("#rows a").click()
    expect(page.locator("#fan-caption")).to_contain_text("The calendar sets this: 10")

    phone = open_page(home / "report.html", width=360)
    assert phone.evaluate("document.documentElement.scrollWidth") == 360
    phone.emulate_media(media="print")
    expect(phone.locator("figure img:visible")).to_have_count(4)
    expect(phone.locator("#filters")).to_be_hidden()


def test_ten_thousand_events_stay_usable(operator, tmp_path, open_page):
    operator.refresh()
    varied_events(10_000, places=("GBR", "USA", "DEU")).to_csv(tmp_path / "many.csv", index=False)
    operator.ok("events", "import", tmp_path / "many.csv")
    operator.ok("report", "--output", tmp_path / "page.html")
    page = open_page(tmp_path / "page.html")
    expect(page.locator("#shown")).to_have_text("Showing 50 of 10,000.")
    page.fill("#search", "event 9876")
    page.locator("#rows a").click()
    expect(page.locator("#name")).to_have_text("Simulated event 9876")
    assert (tmp_path / "page.html").stat().st_size < 6e6
