import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import swarm
from tests.swarm.cluster.processes import SWARM


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        found = [*map(shutil.which, ("chromium", "chromium-browser", "google-chrome")), driver.chromium.executable_path]
        program = os.environ.get("SWARM_BROWSER") or next((p for p in found if p and Path(p).exists()), None)
        if not program:
            give_up = pytest.fail if os.environ.get("SWARM_NEEDS_BROWSER") else pytest.skip
            give_up("needs Chromium: put it on PATH, or name it in SWARM_BROWSER")
        browser = driver.chromium.launch(executable_path=program)
        yield browser
        browser.close()


@pytest.fixture
def show(browser, tmp_path):
    """Opens recordings as a page. Afterwards it must have logged no error and asked for nothing but itself."""
    page, noise, path = browser.new_page(viewport={"width": 1366, "height": 768}), [], tmp_path / "page.html"
    page.on("console", lambda message: message.type == "error" and noise.append(message.text))
    page.on("pageerror", noise.append)
    page.on("request", lambda request: request.url != path.as_uri() and noise.append(request.url))

    def open_page(*recordings):
        swarm.view(*recordings).save(path)
        page.goto(path.as_uri())
        return page

    yield open_page
    page.close()
    assert noise == []


@pytest.fixture
def served(tmp_path):
    """Starts `swarm …` in an empty folder, and gives the process and the address that it prints."""
    processes = []

    def serve(*arguments):
        line = [*SWARM, *map(str, arguments), "--no-open"]
        process = subprocess.Popen(line, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        processes.append(process)
        url = next(line for line in process.stderr if "http" in line).strip()
        assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[\w-]{32}", url)
        return process, url

    yield serve
    for process in processes:
        process.kill()
        process.communicate()


@pytest.fixture
def page(browser):
    """An empty tab. Afterwards no script of it, or of a tab that it opened, must have raised."""
    context, errors = browser.new_context(viewport={"width": 1366, "height": 768}), []
    context.set_default_timeout(120_000)
    context.on("weberror", lambda failure: errors.append(failure.error.stack))
    yield context.new_page()
    context.close()
    assert errors == []
