"""A real server on the loopback address, and a Chromium that visits it as a user would.

The driver never sleeps to let the page catch up. `observer.js` watches the page from inside, and
`Visitor.settle` and `Visitor.drawn` wait for what it reports.
"""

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
# This limits each wait. It is long because a server with a cold Numba cache compiles first.
TIMEOUT_MS = int(os.environ.get("BROWSER_TIMEOUT_MS", 240_000))
# Without an interval, Playwright polls at each screen refresh, which keeps the browser painting.
POLL_MS = 50
STREAMLIT = [sys.executable, "-m", "streamlit", "run", "--server.headless=true"]
_OBSERVER = Path(__file__).with_name("observer.js")
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
# A swipe consists of this many moves, one for each screen refresh.
_SWIPE_MOVES = 10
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

expect.set_options(timeout=TIMEOUT_MS)


class NoChromium(Exception):
    pass


def _executable():
    names = [os.environ.get("CHROMIUM"), "chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, (shutil.which(name) for name in names if name)), None)


@contextmanager
def allowing_third_party_cookies(browser, profile):
    """Yield a tab of a second browser. The private windows of the first block such cookies."""
    (profile / "Default").mkdir(parents=True)
    (profile / "Default/Preferences").write_text('{"profile": {"cookie_controls_mode": 0}}')
    with browser.browser_type.launch_persistent_context(
        profile, executable_path=_executable(), args=_QUIET
    ) as context:
        context.set_default_timeout(TIMEOUT_MS)
        yield context.new_page()


@contextmanager
def chromium(flags=()):
    """Launch the browser that CHROMIUM names, or else one on PATH, or else Playwright's own."""
    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(
                executable_path=_executable(), args=[*_QUIET, *flags]
            )
        except Error as error:
            reason = str(error).splitlines()[0]
            raise NoChromium(f"Chromium is missing; install it or set CHROMIUM: {reason}") from None
        yield browser
        browser.close()


@contextmanager
def server(command=None, *, cwd=ROOT, env=None, log_path=None, port=None):
    """Start a server, and yield its URL and its process.

    `command` ends with the flag that takes the port. The server's output goes to `log_path`, or
    else it is printed when the server has been stopped.
    """
    if port is None:
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
    command = [*(command or [*STREAMLIT, "app.py", "--server.port"]), str(port)]
    with open(log_path, "w") if log_path else tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(
            command, cwd=cwd, env=env, stdin=subprocess.DEVNULL, stdout=log, stderr=log
        )
        try:
            deadline = time.monotonic() + TIMEOUT_MS / 1000
            while not _listening(port):
                assert process.poll() is None and time.monotonic() < deadline, "no server started"
                time.sleep(POLL_MS / 1000)
            yield f"http://127.0.0.1:{port}", process
        finally:
            process.kill()
            process.wait()
            if not log_path:
                log.seek(0)
                print(log.read())


def _listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


class Visitor:
    """A user with a browser profile of their own. `page` is the Playwright page of their tab.

    `tab` may be a page that another visitor has left, with the same setting of `touch`.
    """

    def __init__(
        self, browser, url, *, width=1280, height=720, scheme="light", touch=False, tab=None
    ):
        self.url = url
        self.requests = []
        self.errors = []
        viewport = {"width": width, "height": height}
        if tab is None:
            context = browser.new_context(viewport=viewport, color_scheme=scheme, has_touch=touch)
            context.add_init_script(path=_OBSERVER)
            context.set_default_timeout(TIMEOUT_MS)
            tab = context.new_page()
        else:
            tab.set_viewport_size(viewport)
            tab.emulate_media(color_scheme=scheme)
        self.page = tab
        self._listeners = {
            "pageerror": lambda error: self.errors.append(error.stack),
            "request": lambda request: self.requests.append(request.url),
        }
        for event, listener in self._listeners.items():
            tab.on(event, listener)

    def leave(self, blank_url):
        """Erase all traces of this visitor but the cached files, and return the tab.

        `blank_url` is a trivial page on the server whose storage is to be cleared.
        """
        tab = self.page
        tab.unroute_all(behavior="ignoreErrors")
        for event, listener in self._listeners.items():
            tab.remove_listener(event, listener)
        # The tab may be on another server than that of `blank_url`, such as the website's.
        if tab.url.startswith("http"):
            tab.evaluate("addEventListener('pagehide', () => localStorage.clear())")
        tab.goto(blank_url)
        tab.mouse.up()
        tab.mouse.move(0, 0)
        tab.evaluate("localStorage.clear(); sessionStorage.clear()")
        tab.context.clear_cookies()
        devtools = tab.context.new_cdp_session(tab)
        devtools.send("Page.resetNavigationHistory")
        devtools.detach()
        return tab

    def open(self, path):
        self.page.goto(f"{self.url}/{path}")
        return self.settle()

    def settle(self):
        """Wait until the page has answered the last action in full. Fail if it has crashed."""
        self._wait_until("settled")
        assert self.page.locator("[data-testid=stException]").count() == 0, "the page crashed"
        assert self.errors == []
        return self

    def drawn(self, may_wait=False):
        """Wait until the frame that the pointer asks for is on screen.

        With `may_wait`, also return if the page has put that frame off until the release.
        """
        self._wait_until("drawn", may_wait)

    def _wait_until(self, condition, argument=None):
        unmet = self.page.evaluate(
            "values => observer.waitUntil(...values)", [condition, argument, TIMEOUT_MS]
        )
        assert unmet == [], f"Timed out waiting until {' and '.join(unmet)}. Errors: {self.errors}"

    def wait_for(self, expression, argument=None):
        """Wait until a JavaScript expression or function is truthy, and return its value."""
        return self.page.wait_for_function(expression, arg=argument, polling=POLL_MS).json_value()

    def figures(self):
        """Return the data and the annotations of all charts, as text to compare."""
        return self.page.evaluate(_FIGURES)

    def problems(self):
        return self.page.locator(".qmc-problem:visible").all_inner_texts()

    @contextmanager
    def changing_the_figure(self):
        """Require that the block changes the figure, and wait until the page has settled."""
        before = self.figures()
        yield
        self.wait_for(f"before => ({_FIGURES})() != before", before)
        self.settle()
        assert self.figures() not in (before, "[]")

    def control(self, name):
        """Locate the widget of a URL parameter, or the widget or container with this key."""
        return self.page.locator(f".st-key-control-{name}, .st-key-{name}, [data-control={name}]")

    def choose_view(self, key):
        """Click the tab of the view that has this key in URLs, and first its group's tab."""
        from tests.browser.views import view_groups  # Benchmarks use the driver without pages.

        page, current = self.place()
        groups = view_groups(page)
        group = next(keys for keys in groups if key in keys)
        if len(groups) > 1 and current not in group:
            self.control("view-group").get_by_role("radio").nth(groups.index(group)).click()
            if key == group[0]:
                return
            self.settle()
        self.control("view").get_by_role("radio").nth(group.index(key)).click()

    def choose_preset(self, position):
        """Click a preset of the current view, counting from 0."""
        self.control("presets").locator("button").nth(position).click()

    def button(self, name):
        """Locate the visible button that has this key."""
        return self.control(name).locator("button:visible")

    def icon_button(self, icon):
        """Locate the visible buttons among the controls that have this Material icon."""
        symbol = self.page.get_by_text(icon, exact=True)
        return self.control("controls").locator("button:visible").filter(has=symbol)

    def click(self, label):
        """Press the first button whose text contains `label`, if it has neither key nor icon."""
        self.page.locator("button:visible, summary").filter(has_text=label).first.click()

    def navigation_menus(self):
        """Locate the menus of the navigation bar, one for each group of pages."""
        return self.page.get_by_test_id("stTopNavSection").filter(visible=True)

    def link(self, page_name):
        """Locate the visible links to a page."""
        return self.page.locator(f"a[href*='{page_name}']:visible")

    def type(self, name, text):
        box = self.control(name).locator("input, textarea").first
        box.fill(text)
        box.blur()

    def slide(self, name, key="ArrowRight"):
        self.control(name).get_by_role("slider").press(key)

    def parameters(self):
        """Return the URL parameters in the address bar."""
        return dict(parse_qsl(urlsplit(self.page.url).query, keep_blank_values=True))

    def place(self):
        """Return the name of the page, and the key of its view if it has several."""
        return urlsplit(self.page.url).path.rpartition("/")[2], self.parameters().get("view")

    def misfits(self, *, controls=True):
        """List the parts of the page that are off the screen, clipped or squeezed flat.

        If `controls` is false, the main slider is the only control that has to fit.
        """
        return self.page.evaluate(_MISFITS, controls)

    def frame(self):
        """Return the frame on screen, as `qmclib.explorer.live.frames` made it."""
        return self.page.evaluate("window.frame")

    def trace(self, index=0, panel=0):
        """Return the arrays that Plotly holds for one trace."""
        return self.page.evaluate(_TRACE, [panel, index])

    def text(self):
        """Return the words of the figure: its heading, legend, titles and caption."""
        parts = self.page.locator(".live-heading, .live-legend, .live-title, .live-text")
        return " ".join(" ".join(parts.all_inner_texts()).split())

    def main_slider(self):
        """Return the URL parameter of the main slider, or None if the view has no slider."""
        dock = self.page.locator(".live-dock:not([hidden]) .live-slider")
        return dock.get_attribute("data-name") if dock.count() else None

    def stop(self, name, index):
        """Return the pixel at which a slider's thumb lies at one of its stops."""
        slider = self.control(name).get_by_role("slider")
        box = slider.bounding_box()
        fraction = index / int(slider.get_attribute("max"))
        return box["x"] + 8 + fraction * (box["width"] - 16), box["y"] + box["height"] / 2

    def pixel(self, x, y, panel=0, subplot=""):
        """Return the pixel at which a point of a panel lies."""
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

    def swipe(self, start, displacement):
        """Move a finger from the pixel `start` by so many pixels to the right and down."""
        devtools = self.page.context.new_cdp_session(self.page)
        for step, kind in enumerate(["touchStart", *["touchMove"] * _SWIPE_MOVES]):
            x, y = (a + b * step / _SWIPE_MOVES for a, b in zip(start, displacement, strict=True))
            touch = {"type": kind, "touchPoints": [{"x": x, "y": y}]}
            devtools.send("Input.dispatchTouchEvent", touch)
            self.page.evaluate("observer.afterPaint()")
        devtools.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    def select(self, name, label):
        self.control(name).get_by_role("combobox").click()
        self.page.get_by_role("option", name=label).first.click()

    def screenshot(self, path, *, whole=True):
        """Save a picture of the whole page, or only of the part that shows in the window."""
        self.page.mouse.move(0, 0)
        if not whole:
            return self.page.screenshot(path=path)
        # The stage would grow with the window.
        self.page.evaluate(
            """() => { for (const {style, clientHeight} of document.querySelectorAll('.live-stage'))
                if (innerWidth > 640) style.height = `${clientHeight}px`; }"""
        )
        size = self.page.viewport_size
        height = self.page.evaluate(
            "document.querySelector('[data-testid=stMainBlockContainer]').scrollHeight"
        )
        self.page.set_viewport_size(size | {"height": max(height, 400)})
        self.settle()
        self.page.screenshot(path=path)
        self.page.set_viewport_size(size)
