import os

import pytest

from tests.browser import driver


@pytest.fixture(scope="module")
def browser():
    try:
        with driver.chromium() as running:
            yield running
    except driver.NoChromium as error:
        if os.environ.get("CI"):
            raise
        pytest.skip(str(error))


@pytest.fixture(scope="module")
def url(browser):
    """Each test file has a cold server of its own."""
    with driver.server() as (address, _):
        yield address


@pytest.fixture
def visit(browser, url):
    """visit("kernels?alpha=2") opens a deep link in a new browser profile."""
    visitors = []

    def open_link(path, **screen):
        visitors.append(driver.Visitor(browser, url, **screen))
        return visitors[-1].open(path)

    yield open_link
    for visitor in visitors:
        visitor.page.context.close()
        outside = [r for r in visitor.requests if not r.startswith((url, "blob:", "data:"))]
        assert outside == []
