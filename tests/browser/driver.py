"""A real server on loopback, and Chromium to visit it."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Error, expect, sync_playwright

ROOT = Path(__file__).resolve().parents[2]
TIMEOUT_MS = 240_000  # A cold cache compiles first.
STREAMLIT = [sys.executable, "-m", "streamlit", "run", "--server.headless=true"]
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
_FIGURES = """() => JSON.stringify([...document.querySelectorAll('.js-plotly-plot')].map(
    plot => [plot.data, plot.layout?.annotations]),
    (key, value) => key == 'uid' ? undefined : value)"""

expect.set_options(timeout=60_000)


class NoChromium(Exception):
    pass


@contextmanager
def chromium():
    """The browser that CHROMIUM names, one on PATH, or Playwright's own."""
    names = [os.environ.get("CHROMIUM"), "chromium", "chromium-browser", "google-chrome"]
    path = next(filter(None, (shutil.which(name) for name in names if name)), None)
    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=path, args=_QUIET)
        except Error as error:
            reason = str(error).splitlines()[0]
            raise NoChromium(f"Chromium is missing; install it or set CHROMIUM: {reason}") from None
        yield browser
        browser.close()


@contextmanager
def server(command=None, *, cwd=ROOT, env=None):
    """A cold server. `command` ends with the flag that takes the port. Yields (URL, process)."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [*(command or [*STREAMLIT, "app.py", "--server.port"]), str(port)]
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(
            command, cwd=cwd, env=env, stdin=subprocess.DEVNULL, stdout=log, stderr=log
        )
        try:
            deadline = time.monotonic() + 120
            while not _listening(port):
                assert process.poll() is None and time.monotonic() < deadline, "no server started"
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}", process
        finally:
            process.kill()
            process.wait()
            log.seek(0)
            print(log.read())


def _listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Visitor:
    """One browser profile. `page` is its Playwright page."""

    def __init__(self, browser, url, *, width=1400, height=900, scheme="light"):
        self.url, self.requests = url, []
        context = browser.new_context(
            viewport={"width": width, "height": height}, color_scheme=scheme
        )
        self.page = context.new_page()
        self.page.set_default_timeout(30_000)
        self.page.on("request", lambda request: self.requests.append(request.url))

    def open(self, path):
        self.page.goto(f"{self.url}/{path}")
        self.page.wait_for_selector("h1, [data-testid=stException]", timeout=TIMEOUT_MS)
        return self.settle()

    def settle(self):
        """Wait until the run has finished and its charts are drawn; fail on a crash."""
        self.page.wait_for_timeout(400)
        self.page.wait_for_function(
            """() => document.querySelector('[data-test-script-state=notRunning]')
                && !document.querySelector('[data-testid=stSkeleton]')
                && [...document.querySelectorAll('[data-testid=stPlotlyChart]')].every(
                    chart => chart.querySelector('.main-svg'))""",
            timeout=TIMEOUT_MS,
        )
        assert self.page.locator("[data-testid=stException]").count() == 0, "the page crashed"
        return self

    def figures(self):
        """What the charts show, as text to compare."""
        return self.page.evaluate(_FIGURES)

    def problems(self):
        return self.page.locator(".qmc-problem").all_inner_texts()

    @contextmanager
    def changing_the_figure(self):
        before = self.figures()
        yield
        self.page.wait_for_function(
            f"before => ({_FIGURES})() != before", arg=before, timeout=90_000
        )
        self.settle()
        assert self.figures() not in (before, "[]")

    def click(self, label):
        """Press a view, a preset, a switch or a button."""
        self.page.locator("button:visible, summary").filter(has_text=label).first.click()

    def control(self, name):
        """The widget of a URL parameter."""
        return self.page.locator(f".st-key-control-{name}, .st-key-{name}")

    def type(self, name, text):
        box = self.control(name).locator("input, textarea").first
        box.fill(text)
        box.blur()

    def slide(self, name, key="ArrowRight"):
        self.control(name).get_by_role("slider").press(key)

    def select(self, name, label):
        self.control(name).get_by_role("combobox").click()
        self.page.get_by_role("option", name=label).first.click()

    def screenshot(self, path):
        """The whole page, which scrolls inside the window."""
        size = self.page.viewport_size
        height = self.page.evaluate(
            "document.querySelector('[data-testid=stMainBlockContainer]').scrollHeight"
        )
        self.page.set_viewport_size(size | {"height": max(height, 400)})
        self.page.mouse.move(0, 0)
        self.page.wait_for_timeout(700)
        self.page.screenshot(path=path)
        self.page.set_viewport_size(size)
