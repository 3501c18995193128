import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

_NAMES = ("chromium", "chromium-browser", "google-chrome")


def test_reports_open_with_no_console_error_and_no_request(sampled_page, sequential_page, hostile_page):
    program = next(filter(None, map(shutil.which, _NAMES)), None)
    if not program:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    with sync_playwright() as driver:
        tab = driver.chromium.launch(executable_path=program, args=["--disable-gpu", "--disable-quic"]).new_page()
        complaints, requests = [], []
        tab.on("console", lambda message: complaints.append(message.text))
        tab.on("pageerror", complaints.append)
        tab.on("request", lambda request: requests.append(request.url))
        addresses = [page.path.as_uri() for page in (sampled_page, sequential_page, hostile_page)]
        for address in addresses:
            tab.goto(address)
            widths = tab.evaluate("[...document.images].map(image => image.naturalWidth)")
            assert widths and all(widths)
            assert tab.locator("#network circle").last.is_visible()
            assert tab.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert complaints == []
    assert [url for url in requests if not url.startswith("data:")] == addresses
