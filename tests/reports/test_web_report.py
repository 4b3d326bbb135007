import io
import json
import os
import re
import subprocess

import pytest
from PIL import Image

import symderiv


@pytest.fixture(scope="module")
def browser(program, tmp_path_factory):
    webdriver = pytest.importorskip("selenium.webdriver")
    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium")
    flags = "headless disable-gpu no-first-run disable-background-networking disable-component-update disable-sync"
    flags += " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)  # Chromium refuses root otherwise
    for flag in [*flags.split(), f"user-data-dir={tmp_path_factory.mktemp('chromium')}"]:
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(program("chromedriver"))) as driver:
        yield driver


def resize(browser, width, height=900):
    metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)


def shown(browser):
    return browser.execute_script("return [...document.querySelectorAll('article:not([hidden])')].map(a => a.id)")


def test_the_report_fetches_nothing(checkout):
    text = (checkout / "generated/exposure_error/report.html").read_text(encoding="utf-8")
    assert not re.search(r'src=|href="[^#]|url\(|@import', text)
    assert set(re.findall(r'href="#([^"]+)"', text)) <= set(re.findall(r' id="([^"]+)"', text))


@pytest.mark.parametrize("width", [1280, 375])
def test_the_papers_report_fits_the_window(browser, checkout, width):
    resize(browser, width)
    browser.get((checkout / "generated/exposure_error/report.html").as_uri())
    assert browser.execute_script("return document.documentElement.scrollWidth") <= width
    above, below = (part.rect for part in browser.find_elements("css selector", "mfrac > *")[:2])
    assert above["y"] + above["height"] <= below["y"]  # the browser has typeset a fraction
    assert browser.get_log("browser") == []


def test_search_and_filter(browser, report):
    resize(browser, 1280)
    browser.get((report / "report.html").as_uri())
    everything = shown(browser)
    browser.find_element("id", "search").send_keys("LOST factor")
    assert shown(browser) == ["claim-lost_two", "claim-lost_two.corrected"]
    browser.find_element("css selector", "[data-filter=refuted]").click()
    assert shown(browser) == ["claim-lost_two"]
    browser.find_element("link text", "Contents").click()
    assert shown(browser) == everything


def test_plots_and_the_graph(browser, report):
    browser.get((report / "report.html").as_uri())
    for drawn in ("#claim-linear polyline", "#claim-simulated circle", "path[data-from=one][data-to=steps]"):
        assert browser.find_elements("css selector", drawn), drawn


def test_awkward_text_stays_text(browser, report, awkward):
    browser.get((report / "report.html").as_uri())
    assert browser.title == browser.find_element("tag name", "h1").text == awkward
    assert browser.execute_script("return [window.ran, document.scripts.length]") == [None, 1]


@pytest.fixture
def page(browser, audited):
    resize(browser, 1280)
    browser.get("about:blank")
    browser.get((audited / "report.html").as_uri())
    return browser


@pytest.mark.parametrize(
    ("query", "found", "left_out"),
    [
        ("limit", "noiseless", "factor"),
        ("gamma1", "factor", "false"),
        ("γ₁", "factor", "false"),
        ("equation 19", "rough", "factor"),
        ("Eq. (1)", "factor", "rough"),
    ],
)
def test_search_knows_kinds_symbols_and_numbers(page, query, found, left_out):
    page.find_element("id", "search").send_keys(query)
    assert f"claim-{found}" in shown(page) and f"claim-{left_out}" not in shown(page)


def test_the_address_keeps_the_search_and_the_filter(page):
    everything = shown(page)
    page.find_element("id", "search").send_keys("gamma1")
    searched = shown(page)
    page.find_element("css selector", "[data-filter=refuted]").click()
    address = page.current_url
    page.find_element("css selector", "#claim-rough a[href='#claim-small']").click()
    assert (
        shown(page) == everything and page.find_element("css selector", ":target").get_attribute("id") == "claim-small"
    )
    for earlier in (["claim-rough"], searched, everything):
        page.back()
        assert shown(page) == earlier
    page.get(address)
    assert shown(page) == ["claim-rough"] and page.find_element("id", "search").get_attribute("value") == "gamma1"


def test_each_count_is_what_its_filter_shows(page, audit):
    counts = {}
    for button in page.find_elements("css selector", "[data-filter]"):
        button.click()
        counts[button.get_attribute("data-filter")] = len(shown(page))
        assert button.text.startswith(f"{len(shown(page))} ")
        button.click()
    assert counts == symderiv.verify(audit).counts and counts["conditionally proved"] == 1


def test_links_lead_both_ways_and_into_chains(page, audit):
    for link in (
        "#contents a[href='#part-2']",
        "#claim-small .erratum a[href='#claim-rough']",
        "#claim-factor .related a[href='#claim-noiseless']",
        *(f"[id='claim-{id}'] .head a[href='#claim-{id}']" for id in symderiv.claims(audit)),
    ):
        assert page.find_elements("css selector", link), link
    assert "conditionally proved" in page.find_element("id", "key").text
    page.find_element("css selector", "#claim-steps a[href='#claim-steps.2']").click()
    assert "claim-steps.2" in shown(page)


def test_an_error_plot_has_titles_the_tolerance_and_the_witness(page):
    figure = page.find_element("css selector", "#claim-rough figure")
    assert [title.text for title in figure.find_elements("css selector", ".title")] == ["relative error", "v"]
    dot = figure.find_element("css selector", ".witness")
    point = f"{dot.get_attribute('cx')},{dot.get_attribute('cy')}"
    assert point in figure.find_element("tag name", "polyline").get_dom_attribute("points").split()
    assert figure.find_elements("css selector", ".tolerance") and "tolerance, 10%" in figure.text


def test_a_wide_formula_scrolls_on_a_phone(page):
    resize(page, 375)
    box = page.find_element("css selector", "#claim-wide .display")
    moved = "const box = arguments[0]; box.scrollLeft = 1e4; return box.scrollLeft"
    assert page.execute_script(moved, box) > 0 and page.execute_script("return document.body.scrollWidth") <= 375
    formula = box.find_element("tag name", "math").rect
    assert formula["x"] + formula["width"] <= 375


def test_a_manuscripts_step_shows_its_place_and_what_a_mend_changes(browser, tmp_path):
    (source := tmp_path / "paper.tex").write_text("% symderiv: strict\n\\[ (a + b)^2 = a^2 - 2ab + b^2 \\]\n")
    symderiv.build(source, out=tmp_path)
    browser.get((tmp_path / "paper/report.html").as_uri())
    assert browser.find_element("css selector", ".place").text == "paper.tex, line 2"
    assert [mark.text for mark in browser.find_elements("css selector", ".mend .changed")] == ["+"]


MEASURE = """(() => {
  const box = (element) => ["left", "top", "right", "bottom"].map((side) => element.getBoundingClientRect()[side]);
  const fractions = [...document.querySelectorAll("#claim-tall .display mfrac")].map((one) => [...one.children]);
  return {
    letters: ["bold", "plain"].map((id) => box(document.querySelector(`#claim-${id} .row`))),
    stacked: fractions.map(([above, below]) => box(above)[3] <= box(below)[1]),
    sizes: fractions.map(([, below]) => getComputedStyle(below).fontSize),
  };
})()"""


def assert_typeset(measured, picture):
    """Fractions are stacked and keep their size when nested, and a bold beta takes more ink than a plain one."""
    assert len(measured["stacked"]) > 1 and all(measured["stacked"]) and len(set(measured["sizes"])) == 1
    grey = Image.open(io.BytesIO(picture)).convert("L")
    crops = [grey.crop(tuple(map(round, box))).tobytes() for box in measured["letters"]]
    bold, plain = (sum(abs(pixel - pixels[-1]) for pixel in pixels) for pixels in crops)
    assert bold > 1.1 * plain > 0


def test_chromium_typesets_the_mathematics(page):
    resize(page, 1280, 4000)
    assert_typeset(page.execute_script(f"return {MEASURE}"), page.get_screenshot_as_png())


@pytest.mark.long
def test_firefox_typesets_the_mathematics(program, audited, tmp_path):
    """It needs no driver: the page prints its own measures."""
    (profile := tmp_path / "profile").mkdir()
    (profile / "user.js").write_text('user_pref("browser.dom.window.dump.enabled", true);')
    script = f"<script>onload = () => dump(`MEASURED ${{JSON.stringify({MEASURE})}}\\n`)</script>"
    (copy := tmp_path / "page.html").write_text((audited / "report.html").read_text("utf-8") + script, "utf-8")
    words = ["--headless", "--profile", profile, "--window-size=1280,4000", "--screenshot", tmp_path / "page.png"]
    run = subprocess.run([program("firefox-esr"), *words, copy.as_uri()], capture_output=True, text=True, timeout=300)
    assert_typeset(json.loads(re.search("MEASURED (.*)", run.stdout)[1]), (tmp_path / "page.png").read_bytes())
