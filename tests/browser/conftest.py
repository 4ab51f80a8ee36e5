"""Headless Chromium, which can reach nothing but this computer's loopback."""

import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service

from support.page import DESKTOP, Page

ARGUMENTS = [
    "--headless=new",
    "--no-sandbox",  # CI runs as root
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--disable-background-networking",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@pytest.fixture(scope="session")
def driver():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or pytest.fail("install chromium")
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    for argument in ARGUMENTS:
        options.add_argument(argument)
    service = Service(shutil.which("chromedriver") or pytest.fail("install chromium-driver"))
    with webdriver.Chrome(service=service, options=options) as chromium:
        yield chromium


@pytest.fixture
def page(driver):
    """Any uncaught exception or breach of the content policy fails the test."""
    opened = Page(driver)
    opened.resize(DESKTOP)
    yield opened
    opened.script("try { localStorage.clear(); sessionStorage.clear(); } catch (none) {}")
    driver.get("about:blank")
    assert [entry for entry in driver.get_log("browser") if entry["source"] != "network"] == []
