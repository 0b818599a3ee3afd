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
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import Error, expect, sync_playwright

ROOT = Path(__file__).resolve().parents[2]
TIMEOUT_MS = int(os.environ.get("BROWSER_TIMEOUT_MS", 240_000))  # A cold cache compiles first.
STREAMLIT = [sys.executable, "-m", "streamlit", "run", "--server.headless=true"]
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
_FIGURES = """() => JSON.stringify([...document.querySelectorAll('.js-plotly-plot')].map(
    plot => [plot.data, plot.layout?.annotations]),
    (key, value) => key == 'uid' ? undefined : value)"""

_TRACE = """([panel, index]) => {
    const trace = document.querySelectorAll('.js-plotly-plot')[panel].data[index];
    const listed = value => value?.length >= 0 && typeof value != 'string'
        ? Array.from(value, listed) : value;
    return {name: trace.name, x: listed(trace.x), y: listed(trace.y), z: listed(trace.z)};
}"""
_PIXEL = """([panel, subplot, x, y]) => {
    const plot = document.querySelectorAll('.js-plotly-plot')[panel];
    const [across, up] = ['x', 'y'].map(side => plot._fullLayout[`${side}axis${subplot}`]);
    const {left, top} = plot.getBoundingClientRect();
    return [left + across._offset + across.d2p(x), top + up._offset + up.d2p(y)];
}"""
_MISFITS = """controls => {
    const within = (inner, outer) => inner.left > outer.left - 2 && inner.top > outer.top - 2
        && inner.right < outer.right + 2 && inner.bottom < outer.bottom + 2;
    const all = selector => [...document.querySelectorAll(selector)].filter(
        part => part.getBoundingClientRect().width);
    const box = part => part.getBoundingClientRect();
    const screen = new DOMRect(0, 0, innerWidth, innerHeight);
    const needed = '.live-heading, .live-panel, .live-legend, .live-notice, .live-notes, '
        + (controls ? '.st-key-controls' : '.st-key-controls .live-slider:is([data-name="'
            + document.querySelector('.live-dock .live-slider')?.dataset.name + '"])');
    return [
        ...all(needed).filter(part => !within(box(part), screen)).map(
            part => `${part.classList[0]} is off the screen`),
        ...all('.live-box').filter(part => box(part).height < 150).map(() => 'a panel is flat'),
        ...all('.live-box .main-svg text').filter(
            text => !within(box(text), box(text.closest('.live-box')))).map(
            text => `"${text.textContent}" is clipped`),
    ];
}"""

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


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


class Visitor:
    """One browser profile. `page` is its Playwright page."""

    def __init__(self, browser, url, *, width=1280, height=720, scheme="light", touch=False):
        self.url, self.requests = url, []
        context = browser.new_context(
            viewport={"width": width, "height": height}, color_scheme=scheme, has_touch=touch
        )
        context.add_init_script("addEventListener('live-frame', e => window.frame = e.detail)")
        self.page = context.new_page()
        self.page.set_default_timeout(30_000)
        self.errors = []
        self.page.on("pageerror", lambda error: self.errors.append(error.stack))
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
                && document.querySelector(
                    '[aria-busy=false][data-settled=true], [data-testid=stException]')""",
            timeout=TIMEOUT_MS,
        )
        assert self.page.locator("[data-testid=stException]").count() == 0, "the page crashed"
        assert self.errors == []
        return self

    def figures(self):
        """What the charts show, as text to compare."""
        return self.page.evaluate(_FIGURES)

    def problems(self):
        return self.page.locator(".qmc-problem:visible").all_inner_texts()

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

    def parameters(self):
        """What the address bar holds."""
        return dict(parse_qsl(urlsplit(self.page.url).query, keep_blank_values=True))

    def place(self):
        """The page and its view."""
        return urlsplit(self.page.url).path.rpartition("/")[2], self.parameters().get("view")

    def misfits(self, *, controls=True):
        """What is off the screen or clipped. Of the controls, perhaps only the main slider."""
        return self.page.evaluate(_MISFITS, controls)

    def frame(self):
        """The frame on screen, as `qmclib.explorer.live.frames` made it."""
        return self.page.evaluate("window.frame")

    def trace(self, index=0, panel=0):
        """The arrays that Plotly holds for one trace."""
        return self.page.evaluate(_TRACE, [panel, index])

    def text(self):
        """The words of the figure: its heading, legend, titles and caption."""
        parts = self.page.locator(".live-heading, .live-legend, .live-title, .live-text")
        return " ".join(" ".join(parts.all_inner_texts()).split())

    def main_slider(self):
        """Its parameter, or None."""
        dock = self.page.locator(".live-dock:not([hidden]) .live-slider")
        return dock.get_attribute("data-name") if dock.count() else None

    def stop(self, name, index):
        """Where on screen a slider's thumb is at one of its stops."""
        slider = self.control(name).get_by_role("slider")
        box, share = slider.bounding_box(), index / int(slider.get_attribute("max"))
        return box["x"] + 8 + share * (box["width"] - 16), box["y"] + box["height"] / 2

    def pixel(self, x, y, panel=0, subplot=""):
        """Where on screen a point of a panel is."""
        return self.page.evaluate(_PIXEL, [panel, subplot, x, y])

    def handle(self, label):
        return self.page.get_by_role("button", name=label, exact=True).first

    @contextmanager
    def holding(self, start, end, *, may_wait=False):
        """Drag from one pixel to another. The block runs on the new frame, before the release.

        With `may_wait` it also runs if the frame is too slow to be computed before the release.
        """
        mouse = self.page.mouse
        mouse.move(*start)
        mouse.down()
        mouse.move(*end, steps=4)
        self.drawn(may_wait)
        yield
        mouse.up()
        self.settle()

    def swipe(self, start, way):
        """Move a finger from a pixel, by so many across and down."""
        send = self.page.context.new_cdp_session(self.page).send
        for k, kind in enumerate(["touchStart", *["touchMove"] * 10]):
            place = {axis: start[i] + way[i] * k / 10 for i, axis in enumerate("xy")}
            send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [place]})
            self.page.wait_for_timeout(20)
        send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    def drawn(self, may_wait=False):
        """Wait until the frame that the hand asks for is on screen."""
        self.page.wait_for_timeout(100)
        done = ".live-stage[aria-busy=false]" + ", .live-held" * may_wait
        self.page.wait_for_selector(done, timeout=TIMEOUT_MS)
        self.page.wait_for_timeout(50)

    def select(self, name, label):
        self.control(name).get_by_role("combobox").click()
        self.page.get_by_role("option", name=label).first.click()

    def screenshot(self, path, *, whole=True):
        """The window, or the whole page, which scrolls inside it."""
        self.page.mouse.move(0, 0)
        if not whole:
            return self.page.screenshot(path=path)
        # The stage would grow with the window.
        self.page.evaluate(
            """() => { const { style, clientHeight } = document.querySelector('.live-stage');
                if (innerWidth > 640) style.height = `${clientHeight}px`; }"""
        )
        size = self.page.viewport_size
        height = self.page.evaluate(
            "document.querySelector('[data-testid=stMainBlockContainer]').scrollHeight"
        )
        self.page.set_viewport_size(size | {"height": max(height, 400)})
        self.page.wait_for_timeout(700)
        self.page.screenshot(path=path)
        self.page.set_viewport_size(size)
