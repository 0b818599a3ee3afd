"""The built wheel, unpacked elsewhere and started from an empty folder."""

import os
import socket
import subprocess
import sys
import zipfile

import pytest
from playwright.sync_api import expect

from qmclib.explorer.live.stage import COMPILING_MESSAGE
from tests.browser import driver

COUNT_COMPILATIONS = """
from numba.core import event
import qmclib as q
with event.install_recorder("numba:compile") as compiled:
    lattice = q.cbc(q.Korobov(1, [1, 0.5]), 64)
    q.integrate(q.integrands.g(2), q.TentRule(lattice))
    q.worst_case_error(q.Cosine(2, [1, 1]), q.TentRule(lattice))
    q.Cosine(1.3, [1, 1]).kernel(lattice.points(), lattice.points())
print(len(compiled.buffer))
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(build, cwd=driver.ROOT, check=True)
    zipfile.ZipFile(next(folder.glob("*.whl"))).extractall(folder / "site")
    # Files where the cache folders would go make the package unwritable, even for root.
    for package in {path.parent for path in (folder / "site").rglob("*.py")}:
        (package / "__pycache__").touch()
    return folder / "site"


def environment(site, home):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA")}
    return inherited | {
        "PYTHONPATH": str(site),
        "HOME": str(home),
        "XDG_CACHE_HOME": f"{home}/cache",
    }


def test_the_command_serves_a_read_only_install_on_loopback(browser, site, tmp_path):
    (tmp_path / "cache").touch()  # Nor is the user's cache folder writable.
    (entry_points,) = site.glob("*.dist-info/entry_points.txt")
    assert "qmclib = qmclib.cli:main" in entry_points.read_text()
    command = [sys.executable, "-m", "qmclib", "--no-browser", "--port"]
    with driver.server(command, cwd=tmp_path, env=environment(site, tmp_path)) as (url, _):
        visitor = driver.Visitor(browser, url)
        visitor.page.goto(f"{url}/point_sets")
        expect(visitor.page.get_by_text(COMPILING_MESSAGE)).to_be_visible()
        expect(visitor.navigation_menus().last).to_be_visible()
        assert visitor.settle().page.locator(".js-plotly-plot").count() == 3
        expect(visitor.page.get_by_text(COMPILING_MESSAGE)).to_be_hidden()
        expect(visitor.page.get_by_text("Deploy")).to_be_hidden()  # Our configuration was read.
        with socket.socket() as probe:  # Another loopback address would reach a wildcard listener.
            probe.settimeout(2)
            assert probe.connect_ex(("127.0.0.2", int(url.rpartition(":")[2]))) != 0
        visitor.page.context.close()


def test_the_wheel_has_the_font_of_formulas_and_its_licence(site):
    folder = site / "qmclib/explorer/live/browser"
    assert (folder / "math.woff2").read_bytes().startswith(b"wOF2")
    assert "SIL OPEN FONT LICENSE" in (folder / "math-licence.txt").read_text(encoding="utf-8")


def test_a_warm_start_compiles_nothing(site, tmp_path):
    def compilations():
        command, env = [sys.executable, "-c", COUNT_COMPILATIONS], environment(site, tmp_path)
        return int(subprocess.check_output(command, cwd=tmp_path, env=env))

    assert compilations() > 0
    assert compilations() == 0
