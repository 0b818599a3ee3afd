"""Visits through a proxy that rewrites Host, and inside another site's page."""

import os
import sys

import pytest
from playwright.sync_api import expect

from tests.browser import driver
from tests.proxy import rewriting_proxy, sealed
from tests.site.hosting import file_server

# Chromium takes any such name for loopback, while Streamlit takes it for a foreign host.
HOST = "class.localhost"


def test_links_figures_uploads_and_downloads_work_behind_a_proxy(browser, tmp_path):
    options = "--no-browser", "--public-url", f"http://{HOST}/maths/qmc", "--port"
    command = sealed(tmp_path / "log", "qmclib", *options)
    with driver.server(command) as (url, _), rewriting_proxy(url) as port:
        public = f"http://{HOST}:{port}/maths/qmc"
        visitor = driver.Visitor(browser, public).open("construct?kind=any&n=987&dim=2")
        page = visitor.page
        assert page.locator(".js-plotly-plot").count() > 0 and visitor.problems() == []
        with page.expect_download() as download:
            visitor.icon_button("download").click()
        assert "987" in download.value.path().read_text()

        visitor.open("worst_case?view=points")
        visitor.icon_button("upload").click()
        with visitor.changing_the_figure():
            upload = {"name": "p.csv", "mimeType": "text/csv", "buffer": b"0.1,0.2\n0.6,0.7\n"}
            visitor.control("points-upload").locator("input[type=file]").set_input_files(upload)

        visitor.link("lessons").first.click()
        expect(page.locator(".lesson .js-plotly-plot").first).to_be_visible()
        assert page.url.startswith(f"{public}/lessons")
        page.context.close()
    here = f"http://{HOST}:{port}/", "blob:", "data:"
    assert [request for request in visitor.requests if not request.startswith(here)] == []
    assert (tmp_path / "log").read_text() == ""


@pytest.mark.parametrize("same_site", ["lax", "none"])
def test_an_embedded_view_takes_uploads_with_the_setting_that_the_manual_gives(
    browser, tmp_path, same_site
):
    env = os.environ | {"STREAMLIT_SERVER_XSRF_COOKIE_SAME_SITE": same_site}
    command = [sys.executable, "-m", "qmclib", "--no-browser", "--port"]
    with (
        driver.server(command, env=env) as (url, _),
        file_server(tmp_path) as course,
        driver.allowing_third_party_cookies(browser, tmp_path / "profile") as page,
    ):
        # Chromium takes these names of loopback for two sites, and trusts them as it does HTTPS.
        source = f"{url.replace('127.0.0.1', 'localhost')}/worst_case?view=points&embed=true"
        (tmp_path / "index.html").write_text(f'<iframe src="{source}" width="1200" height="720">')
        page.goto(f"{course}/index.html")
        view = page.frame_locator("iframe")
        expect(view.locator(".live-legend")).to_contain_text("example")
        view.get_by_text("Upload CSV").first.click()
        expect(view.get_by_text("your browser may block")).to_be_visible()
        upload = {"name": "p.csv", "mimeType": "text/csv", "buffer": b"0.1,0.2\n0.6,0.7\n"}
        with page.expect_response("**/upload_file/**") as reply:
            view.locator("input[type=file]").set_input_files(upload)
        assert reply.value.ok == (same_site == "none")
        if reply.value.ok:
            expect(view.locator(".live-legend")).to_contain_text("Your points (2)")
