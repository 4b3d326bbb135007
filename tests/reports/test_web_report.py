import os
import re

import pytest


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


def shown(browser):
    return browser.execute_script("return [...document.querySelectorAll('article:not([hidden])')].map(a => a.id)")


def test_the_report_fetches_nothing(checkout):
    text = (checkout / "generated/exposure_error/report.html").read_text(encoding="utf-8")
    assert not re.search(r'src=|href="[^#]|url\(|@import', text)
    assert set(re.findall(r'href="#([^"]+)"', text)) <= set(re.findall(r' id="([^"]+)"', text))


@pytest.mark.parametrize("width", [1280, 375])
def test_the_papers_report_fits_the_window(browser, checkout, width):
    metrics = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    browser.get((checkout / "generated/exposure_error/report.html").as_uri())
    assert browser.execute_script("return document.documentElement.scrollWidth") <= width
    above, below = (part.rect for part in browser.find_elements("css selector", "mfrac > *")[:2])
    assert above["y"] + above["height"] <= below["y"]  # the browser has typeset a fraction
    assert browser.get_log("browser") == []


def test_search_and_filter(browser, report):
    browser.get((report / "report.html").as_uri())
    everything = shown(browser)
    browser.find_element("id", "search").send_keys("LOST factor")
    assert shown(browser) == ["claim-lost_two", "claim-lost_two.corrected"]
    browser.find_element("css selector", "[data-filter=refuted]").click()
    assert shown(browser) == ["claim-lost_two"]
    browser.find_element("link text", "What rests on what").click()
    assert shown(browser) == everything


def test_plots_and_the_graph(browser, report):
    browser.get((report / "report.html").as_uri())
    for drawn in ("#claim-linear polyline", "#claim-simulated circle", "path[data-from=one][data-to=steps]"):
        assert browser.find_elements("css selector", drawn), drawn


def test_awkward_text_stays_text(browser, report, awkward):
    browser.get((report / "report.html").as_uri())
    assert browser.title == browser.find_element("tag name", "h1").text == awkward
    assert browser.execute_script("return [window.ran, document.scripts.length]") == [None, 1]
