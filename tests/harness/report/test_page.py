"""report.html in a real browser that can reach no host."""

import json
import shutil

import pytest

from harness.report import build, write_report
from tests.harness.lab import made_up_folder, made_up_rows

CHROMIUM, DRIVER = shutil.which("chromium"), shutil.which("chromedriver")
pytestmark = pytest.mark.skipif(
    not (CHROMIUM and DRIVER), reason="needs chromium and chromedriver; .ci/system installs them"
)
webdriver = pytest.importorskip("selenium.webdriver", reason="needs selenium, of the extra dev")

MINE = "</script><img src=x onerror=alert(1)>.py"
UNIFORM = {"series": "uniform", "family": "uniform"}


def start_browser():
    options = webdriver.ChromeOptions()
    options.binary_location = CHROMIUM
    # The sandbox does not start for root, as whom a container runs tests.
    for flag in (
        "headless",
        "no-sandbox",
        "no-proxy-server",
        "host-resolver-rules=MAP * ~NOTFOUND",
    ):
        options.add_argument(f"--{flag}")
    return webdriver.Chrome(options, webdriver.ChromeService(DRIVER))


class Page:
    def __init__(self, browser, path, width=1280, height=800):
        self.browser = browser
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        browser.get(path.as_uri())

    def one(self, selector):
        return self.browser.find_element("css selector", selector)

    def texts(self, selector):
        """Of the elements that a reader can see."""
        script = "return [...document.querySelectorAll(arguments[0])]"
        script += ".filter(e => e.checkVisibility()).map(e => e.textContent)"
        return self.browser.execute_script(script, selector)

    def choose(self, name, text):
        self.browser.find_element("xpath", f"//select[@name='{name}']/*[.='{text}']").click()


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    folder = made_up_folder(
        tmp_path_factory.mktemp("page") / "out",
        made_up_rows("clmz", lambda x: 2e-6 * x, stats=json.dumps({"work": 5})),
        made_up_rows(MINE, lambda x: 1e-9 * x**2, time_limit=60, clock="solver", harness_seconds=9),
        made_up_rows("clmz", lambda x: 1e-6 * x, **UNIFORM),
        made_up_rows("kmps", lambda x: 1e-10 * x**2, shortfall_share=0.0, **UNIFORM),
        made_up_rows("djm", lambda x: 1e-7 * x, [1e3], series="planted", family="planted"),
        made_up_rows("kmps", lambda x: 1e-6 * x, [1e3], series="planted", family="planted"),
        made_up_rows("broken.py", abs, [1e3], status="error", verdict="", reason="it crashed"),
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(build, "figures_of", lambda *_: [])  # They are slow, and not on the page.
        write_report(folder)
    with start_browser() as browser:
        yield lambda *size: Page(browser, folder / "report.html", *size)
        assert browser.get_log("browser") == []


def test_the_first_screen_has_the_figure_and_the_findings_and_no_table(opened):
    page = opened()
    assert page.texts(".alarm") == ["broken.py failed every call (3 error): it crashed"]
    assert page.texts("#main .chart > p > b") == ["lattice", "uniform"]
    assert page.texts("#main .key b") == [MINE, "broken.py", "clmz", "kmps"]
    assert "Kellerer" in page.one("#main .key").text
    assert "the dense case" in page.one("#main .charts").text
    assert page.texts(".answer p b") == ["djm"]
    assert page.texts(".verdict")[0].startswith(f"On these inputs, no for {MINE}")
    last = page.one(".answer:last-child .verdict")
    assert "by its own clock" in last.text
    assert last.rect["y"] + last.rect["height"] < 800
    assert page.texts("tr, img") == []


def test_a_point_gives_its_values(opened):
    page = opened()
    for words, expected in (
        ("time 0.2 s", "clmz\nε = 10⁻⁵, n = 4,166\ntime 0.2 s"),
        ("timeout", f"{MINE} (own clock)\nε = 10⁻⁶, n = 41,666\ntimeout after 60 s"),
    ):
        point = page.one(f"#main .point[aria-label*='{words}']")
        webdriver.ActionChains(page.browser, duration=0).move_to_element(point).perform()
        assert page.one("#readout").text == expected


def test_the_filters_narrow_the_charts_and_the_tables(opened):
    page = opened()
    page.one("#exponents summary").click()
    assert len(page.texts("#exponents tbody tr")) == 4
    page.choose("series", "uniform")
    assert page.texts("#curves .chart > p > b") == ["uniform"]
    assert page.texts("#exponents td:nth-child(2)") == ["clmz", "kmps"]
    page.one("#solvers summary").click()
    page.one("input[value=clmz]").click()
    assert page.texts("#curves li") == ["kmps: 2.00 [2.00, 2.00]"]
    assert page.texts("#exponents td:nth-child(2)") == ["kmps"]
    assert page.texts("#exponents .count, #failures .count") == ["(1 of 4)", "(0 of 2)"]
    page.choose("measure", "relative error")
    assert "0" in page.texts("#curves svg text")
    page.one("#solvers button[value='']").click()
    assert "no such values" in page.one("#curves .charts").text
    page.one("#solvers button[value=all]").click()
    page.choose("series", "All")
    assert len(page.texts("#curves .chart")) == 3


def test_evidence_leads_to_a_table_that_sorts(opened):
    page = opened()
    page.one(".answer summary").click()
    page.one(".answer a").click()
    page.one("#exponents th:nth-child(6) button").click()
    assert [text[:4] for text in page.texts("#exponents td:nth-child(6)")] == [
        *("1.00", "1.00", "2.00", "2.00")
    ]


def test_nothing_is_wider_than_a_phone(opened):
    page = opened(360, 740)
    page.choose("series", "lattice")
    page.browser.execute_script("for (const d of document.querySelectorAll('details')) d.open = 1")
    assert page.browser.execute_script("return document.documentElement.scrollWidth") <= 360
    assert page.one("#main .chart > svg").rect["width"] > 300
