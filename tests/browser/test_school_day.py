"""An open tab outlives a restart of the server, a long sleep, and the death of a worker."""

import select
import socket
import socketserver
import threading
import time
from contextlib import contextmanager, suppress
from urllib.parse import urlencode, urlsplit

import psutil
import pytest
from playwright.sync_api import expect

from tests.browser import driver

POINTS = "\n".join(f"{k / 300},{k * 113 % 300 / 300}" for k in range(300)).encode()
# This integrand has a kink, so the run never meets its tolerance and spends its whole budget.
LONG_RUN = "integrate?" + urlencode(
    {"integrand": "formula", "formula": "abs(sum(x_j) - 5)", "dim": 10, "digits": 13, "effort": 25}
)
SESSION_SECONDS = 1


class Relay(socketserver.ThreadingTCPServer):
    """A relay between the browser and the server, which can cut the line as a sleep does."""

    daemon_threads = True

    def __init__(self, server_port):
        super().__init__(("127.0.0.1", 0), None)
        self.server_port, self.url = server_port, f"http://127.0.0.1:{self.server_address[1]}"
        self.sleeps, self.is_asleep = 0, False

    def finish_request(self, browser, _):
        sleeps = self.sleeps
        if self.is_asleep:
            return
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.server_port)) as server:
            while sleeps == self.sleeps:
                for source in select.select([browser, server], [], [], 0.05)[0]:
                    if not (data := source.recv(2**16)):
                        return
                    (server if source is browser else browser).sendall(data)
        # The server has seen the line drop. The browser notices only when it next uses it.
        if sleeps != self.sleeps and self.is_silent:
            browser.recv(1)

    def sleep(self, *, is_silent):
        """Cut the line until the sessions have expired."""
        self.is_silent, self.is_asleep = is_silent, True
        self.sleeps += 1
        time.sleep(2 * SESSION_SECONDS)
        self.is_asleep = False


@pytest.fixture(scope="module")
def own_server(browser):
    """The URL and the process of a server whose sessions expire quickly."""
    ttl = f"--server.disconnectedSessionTTL={SESSION_SECONDS}"
    with driver.server([*driver.STREAMLIT, ttl, "app.py", "--server.port"]) as (url, process):
        yield url, psutil.Process(process.pid)


@pytest.fixture
def relay(own_server):
    with Relay(urlsplit(own_server[0]).port) as running:
        threading.Thread(target=running.serve_forever, daemon=True).start()
        yield running
        running.shutdown()


@contextmanager
def new_session(visitor):
    """Wait after the block until the tab has a new session, and has drawn its figure."""
    before = visitor.page.evaluate("observer.connections()")
    yield
    visitor.wait_for("before => observer.connections() > before", before)
    visitor.page.wait_for_timeout(500)  # The session's first run is followed by others.
    visitor.settle()


def upload_points(visitor):
    visitor.click("Upload CSV")
    with visitor.page.expect_response("**/live/upload"), visitor.changing_the_figure():
        file = {"name": "mine.csv", "mimeType": "text/csv", "buffer": POINTS}
        visitor.page.locator("input[type=file]").first.set_input_files(file)
    visitor.page.keyboard.press("Escape")


def test_a_tab_goes_on_after_a_restart(visit):
    with driver.server() as (url, _):
        typist = visit("coefficients", server_url=url)
        for power in range(2, 6):  # The first server's run numbers get ahead of the second's.
            with typist.changing_the_figure():
                typist.type("function", f"x^{power}")
        uploader = visit("worst_case?view=points", server_url=url)
        upload_points(uploader)
        figures, parameters = uploader.figures(), uploader.parameters()
    with driver.server(port=urlsplit(url).port):
        for visitor in typist, uploader:
            visitor.wait_for("observer.connections() == 2")
            visitor.page.wait_for_timeout(500)
            visitor.settle()
        with typist.changing_the_figure():
            typist.type("function", "exp(x)")
        assert typist.frame()["values"]["function"] == typist.parameters()["function"] == "exp(x)"
        assert (uploader.figures(), uploader.parameters()) == (figures, parameters)
        assert uploader.problems() == []


@pytest.mark.parametrize("is_silent", [False, True])
def test_a_formula_that_is_typed_first_after_a_sleep_is_kept(visit, relay, is_silent):
    visitor = visit("coefficients", server_url=relay.url)
    with new_session(visitor):
        relay.sleep(is_silent=is_silent)
        visitor.type("function", "x^7")
    assert visitor.frame()["values"]["function"] == visitor.parameters()["function"] == "x^7"
    expect(visitor.control("function").locator("input")).to_have_value("x^7")


@pytest.mark.parametrize("is_silent", [False, True])
def test_a_drag_after_a_sleep_reaches_the_figure_and_the_address(visit, relay, is_silent):
    visitor = visit("kernels?view=slices&y=0.25", server_url=relay.url)
    with new_session(visitor):
        relay.sleep(is_silent=is_silent)
        visitor.slide("y")
    assert visitor.frame()["values"]["y"] == visitor.parameters()["y"] != "0.25"


def test_an_old_drag_is_not_repeated_after_a_sleep(visit, relay):
    visitor = visit("kernels?view=slices&y=0.25", server_url=relay.url)
    with visitor.changing_the_figure():
        visitor.slide("y")
    with visitor.changing_the_figure():
        visitor.choose_preset(0)
    parameters = visitor.parameters()
    with new_session(visitor):
        relay.sleep(is_silent=False)
    assert visitor.parameters() == parameters


def test_uploads_and_downloads_outlive_a_sleep_and_a_reload_says_what_is_gone(visit, relay):
    visitor = visit("worst_case?view=points", server_url=relay.url)
    upload_points(visitor)
    with new_session(visitor):
        relay.sleep(is_silent=False)
    with visitor.page.expect_download() as download:
        visitor.click("Data (CSV)")
    assert ",custom,300," in download.value.path().read_text()
    visitor.page.reload()
    assert "is gone" in visitor.settle().problems()[0]
    assert "Your points" not in visitor.text()


def test_the_visitors_function_outlives_a_sleep_in_the_lessons(visit, relay):
    visitor = visit("coefficients?function=x^9", server_url=relay.url)
    visitor.link("lessons").first.click()
    visitor.settle()
    with new_session(visitor):
        relay.sleep(is_silent=False)
    visitor.navigation_menus().nth(1).click()
    visitor.link("coefficients").last.click()
    assert visitor.settle().parameters()["function"] == "x^9"


def test_a_vector_that_was_set_aside_outlives_a_sleep(visit, relay):
    visitor = visit("point_sets?lattice=101:1,39", server_url=relay.url)
    with visitor.changing_the_figure():
        visitor.select("lattice-source", "hkkn")
    with new_session(visitor):
        relay.sleep(is_silent=False)
    with visitor.changing_the_figure():
        visitor.select("lattice-source", "Your own vector")
    assert visitor.parameters()["lattice"] == "101:1,39"


def cpu_seconds(process):
    times = process.cpu_times()
    return times.user + times.system


def busy_worker(visitor, server, link=LONG_RUN):
    """Start a long run, and return its worker once it has drawn a partial frame."""
    visitor.page.goto(f"{visitor.url}/{link}")
    visitor.wait_for("window.frame")
    # The workers are children of the fork server.
    workers = [each for child in server.children() for each in child.children()]
    before = {each: cpu_seconds(each) for each in workers}
    time.sleep(0.2)
    used = {each: cpu_seconds(each) - before[each] for each in workers}
    # A worker that compiles in the background has a low priority.
    return max(workers, key=lambda each: (used[each] > 0 and not each.nice(), used[each]))


def test_closing_the_tab_ends_its_computation(browser, own_server):
    url, server = own_server
    visitor = driver.Visitor(browser, url)
    worker = busy_worker(visitor, server)
    before = cpu_seconds(worker)
    visitor.page.context.close()
    latest = before
    with suppress(psutil.NoSuchProcess):
        deadline = time.monotonic() + driver.TIMEOUT_MS / 1000
        while time.monotonic() < deadline and worker.is_running():
            latest = cpu_seconds(worker)
            time.sleep(0.05)
    assert not worker.is_running()
    # It was killed, long before it could have spent its budget. Each core counts on its own.
    assert latest - before < 2 * psutil.cpu_count()


def test_a_frame_arrives_although_its_worker_is_killed(visit, own_server):
    url, server = own_server
    visitor = visit("kernels", server_url=url)
    busy_worker(visitor, server, LONG_RUN.replace("effort=25", "effort=24")).kill()
    assert visitor.settle().problems() == []
    assert "integral" in visitor.text() and visitor.frame()["notice"]
