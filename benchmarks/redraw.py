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
x = np.linspace(0, 1, 200)
st.plotly_chart(go.Figure(go.Scatter(x=x, y=np.sin(frequency * x))))
"""
# A redrawn chart has new data. A live page is timed to its first curve, any other to its last.
STOPWATCH = """live => {
    const plots = () => [...document.querySelectorAll('[data-testid=stPlotlyChart]')]
        .map(chart => chart.querySelector('.js-plotly-plot'))
        .map(plot => plot?._fullData && plot.data);
    const before = new Set(plots());
    window.redrawn = new Promise(resolve => document.addEventListener('keydown', event => {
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


def redraw_milliseconds(visitor: driver.Visitor, path: str) -> float:
    visitor.open(path)
    times = []
    for key in KEYS:
        slider = visitor.page.get_by_role("slider").locator("visible=true").first
        limit = slider.get_attribute("max" if key == "ArrowRight" else "min")
        if slider.input_value() == limit:
            times.append(None)
            continue
        visitor.page.evaluate(STOPWATCH, path == "convergence")
        slider.press(key)
        times.append(
            visitor.page.evaluate(
                "Promise.race([redrawn, new Promise((_, no) => setTimeout(no, 60000))])"
            )
        )
        visitor.settle()
    return statistics.median(times[i] for i in TIMED if times[i] is not None)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, driver.chromium() as browser:
        Path(folder, "bare.py").write_text(BARE_PAGE)
        # The bare page gets our configuration too, so that the pages alone are compared.
        command = [*driver.STREAMLIT, f"{folder}/bare.py", "--server.port"]
        with driver.server(command) as (url, _):
            visitor = driver.Visitor(browser, url)
            bare = statistics.median(redraw_milliseconds(visitor, "") for _ in range(3))
            visitor.page.context.close()
        print(f"Bare page: {bare:.0f} ms")
        with driver.server() as (url, _):
            visitor = driver.Visitor(browser, url)
            for page in sys.argv[1:] or TITLES:
                ours = redraw_milliseconds(visitor, "" if page == "overview" else page)
                verdict = "met" if ours <= 2 * bare else "MISSED"
                print(f"{page}: {ours:.0f} ms, {ours / bare:.2f} times bare (target 2: {verdict})")


if __name__ == "__main__":
    main()
