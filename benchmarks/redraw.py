"""From a control change to the redrawn figure in Chromium, against a bare Streamlit page."""

import statistics
import sys
import tempfile
from pathlib import Path

from qmclib.explorer.page import TITLES
from tests.browser import driver

BARE_PAGE = """
import numpy as np, plotly.graph_objects as go, streamlit as st

st.title("Bare")
frequency = st.slider("Frequency", 1, 50, 5)
frequency += float(st.text_input("Extra", "0", key="text"))
x = np.linspace(0, 1, 200)
st.plotly_chart(go.Figure(go.Scatter(x=x, y=np.sin(frequency * x))))
"""
# From the key press until the charts are redrawn; on a live page, until the first curve.
STOPWATCH = """live => {
    const plots = () => [...document.querySelectorAll('[data-testid=stPlotlyChart]')]
        .map(chart => chart.querySelector('.js-plotly-plot'))
        .map(plot => plot?._fullData && plot.data);
    const before = new Set(plots());
    window.redrawn = new Promise((resolve, reject) => addEventListener('keydown', event => {
        setTimeout(reject, 60000);
        const poll = () => {
            const now = plots(), changed = now.some(data => data && !before.has(data));
            const finished = document.querySelector('[data-test-script-state=notRunning]');
            if (changed && (live || finished && now.every(Boolean)))
                resolve(performance.now() - event.timeStamp);
            else requestAnimationFrame(poll);
        };
        poll();
    }, {once: true, capture: true}));
}"""
# Four steps up, then down past the start: the timed states are new, so none is in the cache.
KEYS = ["ArrowRight"] * 4 + ["ArrowLeft"] * 7
TIMED = (1, 2, 3, 8, 9, 10)
# Pages that open without a slider: the box, and what is entered there.
TYPED = {"point_sets": ("lattice-n", "{}"), "coefficients": ("function", "exp(0.{}x)")}


def redraw_milliseconds(visitor: driver.Visitor, path: str, box: tuple | None) -> float:
    """The median over changes to the box or else to the page's first slider."""
    visitor.open(path)
    times = []
    for step, key in enumerate(KEYS):
        if box:
            control = visitor.control(box[0]).locator("input")
            control.fill(box[1].format(step + 56))
            key = "Enter"
        else:
            control = visitor.page.get_by_role("slider").locator("visible=true").first
            if control.input_value() == control.get_attribute("max" if "Right" in key else "min"):
                continue
        visitor.page.evaluate(STOPWATCH, path == "convergence")
        control.press(key)
        milliseconds = visitor.page.evaluate("redrawn")
        times += [milliseconds] * (step in TIMED)
        visitor.settle()
    return statistics.median(times)


def timed(browser, url: str, path: str, box: tuple | None) -> float:
    visitor = driver.Visitor(browser, url)
    try:
        return redraw_milliseconds(visitor, path, box)
    finally:
        visitor.page.context.close()


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, driver.chromium() as browser:
        Path(folder, "bare.py").write_text(BARE_PAGE)
        # The bare page gets our configuration too, so that the pages alone are compared.
        command = [*driver.STREAMLIT, f"{folder}/bare.py", "--server.port"]
        with driver.server(command) as (bare_url, _), driver.server() as (url, _):
            bare, ours = [], {}
            for page in sys.argv[1:] or TITLES:  # In turn, so that a drifting machine slows both.
                bare.append(timed(browser, bare_url, "", ("text", "{}") if page in TYPED else None))
                ours[page] = timed(browser, url, page.replace("overview", ""), TYPED.get(page))
    usual = statistics.median(bare)
    print(f"Bare page: {usual:.0f} ms, from {min(bare):.0f} to {max(bare):.0f}")
    for page, time in ours.items():
        verdict = "met" if time <= 2 * usual else "MISSED"
        print(f"{page}: {time:.0f} ms, {time / usual:.1f} times bare (target 2: {verdict})")


if __name__ == "__main__":
    main()
