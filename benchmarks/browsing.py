"""The page in the system's Chromium, for its tests, its benchmark and its picture."""

import shutil
import subprocess
import sys
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
LAPTOP = {"width": 1366, "height": 768}
PATIENCE = 60_000  # milliseconds, for a busy machine


@contextmanager
def served(*options, **how):
    """Yields the server's process, and the address that it printed."""
    command = [sys.executable, "-m", "crownsheet", "serve", "--no-browser", *map(str, options)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8", **how) as process:
        try:
            address = process.stdout.readline().strip()
            assert address, "the server did not start"
            yield process, address
        finally:
            process.kill()


@contextmanager
def chromium():
    """Yields a tab of a laptop's size."""
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu"])  # emulating one is slow
        page = browser.new_page(viewport=LAPTOP)
        page.set_default_timeout(PATIENCE)
        yield page


def choose(page, button, *paths):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name=button).click()
    chooser.value.set_files(paths)


def open_workbook(page, path):
    """From the first screen, until its cells are drawn."""
    choose(page, "Choose workbooks", path)
    expect(page.locator("#workbook-name")).to_have_text(path.name)
    expect(page.locator("#grid [data-look]").first).to_be_visible()
