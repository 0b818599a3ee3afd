"""How well figures follow the hand, against a bare Streamlit slider and chart in the same run.

`python -m benchmarks.dragging "kernels?view=eigen"` measures other links than the usual ones.
"""

import asyncio
import statistics
import sys
import tempfile
import time
from itertools import cycle, islice
from pathlib import Path

from tests.browser import driver

SECONDS = 3
LINKS = [
    *("", "lessons", "lessons?view=spectrum&guess_spectrum=error", "point_sets"),
    *("point_sets?view=fold", "point_sets?view=dual", "aliasing", "aliasing?view=waves"),
    *("aliasing?view=seams&rule=tent", "aliasing?view=belief", "integrate", "convergence"),
    *("kernels", "kernels?view=slices", "coefficients", "embeddings", "worst_case"),
    *("worst_case?view=points", "weights", "weights?rule=tent", "weights?view=gain"),
    *("weights?view=mismatch", "construct"),
]
BARE_PAGE = """
import numpy as np, plotly.graph_objects as go, streamlit as st

st.title("Bare")
frequency = st.slider("Frequency", 1, 500, 5)  # Each link takes three steps up.
x = np.linspace(0, 1, 200)
st.plotly_chart(go.Figure(go.Scatter(x=x, y=np.sin(frequency * x))))
"""
# From the key press until the screen refresh at which the chart has been redrawn.
BARE_STOPWATCH = """() => {
    const drawn = () => { const plot = document.querySelector('.js-plotly-plot');
        return plot?._fullData && plot.data; };
    const before = drawn();
    window.redrawn = new Promise(resolve => addEventListener('keydown', event => {
        const poll = () => drawn() && drawn() !== before
            ? resolve(performance.now() - event.timeStamp) : requestAnimationFrame(poll);
        poll();
    }, {once: true, capture: true}));
}"""
# Each new frame, with its wait since the oldest input that it answers, and its time in Python.
RECORDER = """() => {
    window.recorder?.abort();
    const options = {capture: true, signal: (window.recorder = new AbortController()).signal};
    let moved = 0, waiting = null, last = document.querySelector('.live-stage').dataset.values;
    window.drawn = [];
    for (const kind of ['pointermove', 'pointerup'])
        addEventListener(kind, event => { moved = event.timeStamp; }, options);
    addEventListener('live-wanted', () => { waiting ??= moved; }, options);
    addEventListener('live-frame', ({detail}) => {
        const values = JSON.stringify(detail.values), since = waiting;
        if (values === last || since === null) return;
        [last, waiting] = [values, null];
        const at = performance.now();
        drawn.push({since, at, wait: at - since, seconds: detail.seconds});
    }, options);
}"""


def bare_milliseconds(visitor: driver.Visitor) -> float:
    times, slider = [], visitor.page.get_by_role("slider")
    for _ in range(3):
        visitor.page.evaluate(BARE_STOPWATCH)
        slider.press("ArrowRight")
        times.append(visitor.page.evaluate("redrawn"))
        visitor.page.wait_for_timeout(200)
    return statistics.median(times)


def dragged(visitor: driver.Visitor, path: list[tuple[float, float]]) -> list[dict]:
    """The frames of a drag to and fro along a path, at 60 moves a second."""
    mouse = visitor.page.mouse

    async def sweep() -> None:  # A hand does not wait for the page, as Playwright's calls do.
        started, moves = time.monotonic(), []
        for step, place in enumerate(islice(cycle(path[1:] + path[-2::-1]), 60 * SECONDS), 1):
            moves.append(asyncio.ensure_future(mouse._impl_obj.move(*place, steps=1)))
            await asyncio.sleep(started + step / 60 - time.monotonic())
        await asyncio.gather(*moves)

    mouse.move(*path[0])
    visitor.page.evaluate(RECORDER)
    mouse.down()
    mouse._sync(sweep())
    frames = visitor.page.evaluate(f"drawn.filter(f => f.at - drawn[0].since < {1000 * SECONDS})")
    mouse.up()
    visitor.settle()
    return frames


def slider_path(visitor: driver.Visitor) -> list[tuple[float, float]]:
    """From the thumb to the farther end, one stop a move."""
    name = visitor.main_slider()
    slider = visitor.control(name).get_by_role("slider")
    here, last = int(slider.input_value()), int(slider.get_attribute("max"))
    stops = range(here, last + 1) if 2 * here <= last else range(here, -1, -1)
    return [visitor.stop(name, stop) for stop in stops]


def handle_path(visitor: driver.Visitor) -> list[tuple[float, float]]:
    """From the first handle, through the middle of its panel."""
    handle = visitor.page.locator(".live-handle:visible").first
    start, middle = (driver.centre(part) for part in (handle, handle.locator("..")))
    across, up = (0.25 * 400 * (1 if b > a else -1) for a, b in zip(start, middle, strict=True))
    return [(start[0] + across * k / 40, start[1] + up * k / 40) for k in range(41)]


def picked(visitor: driver.Visitor, panel: int, picks: dict) -> list[dict]:
    """The frames of clicks on six points."""
    frames, count = [], len(picks["x"])
    for i in sorted({count * k // 6 for k in range(6)}):
        place = visitor.pixel(picks["x"][i], picks["y"][i], panel, picks["subplot"])
        visitor.page.evaluate(RECORDER)
        visitor.page.mouse.click(*place)
        visitor.settle()
        frames += visitor.page.evaluate("drawn")[:1]
    return frames


def measured(visitor: driver.Visitor, link: str):
    """(gesture, its frames, whether it is a drag) for each kind that the view offers."""
    if visitor.open(link).main_slider():
        yield f"slider {visitor.main_slider()}", dragged(visitor, slider_path(visitor)), True
    if visitor.page.locator(".live-handle:visible").count():
        yield "handle", dragged(visitor.open(link), handle_path(visitor)), True
    for index, panel in enumerate(visitor.frame()["panels"]):
        if panel["picks"]:
            picks = visitor.open(link).frame()["panels"][index]["picks"][0]
            yield "hover" if picks["hover"] else "click", picked(visitor, index, picks), False
            break


def row(link: str, gesture: str, frames: list[dict], is_drag: bool, bare: float) -> str:
    start = f"| `/{link}` | {gesture} |"
    if not frames:
        return f"{start} on release | | | |"
    wait = statistics.median(frame["wait"] for frame in frames)
    work = 1000 * statistics.median(frame["seconds"] for frame in frames)
    rate = len(frames) / SECONDS
    if gesture.startswith("slider") and work < 10:
        verdict = "met" if min(rate * bare / 1000, bare / wait) >= 2.5 else "MISSED"
    else:
        verdict = "met" if wait <= bare + work else "MISSED"
    per_second = f"{rate:.0f}" * is_drag
    return f"{start} {per_second} | {wait:.0f} ms | {work:.0f} ms | {bare / wait:.1f} | {verdict}"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, driver.chromium() as browser:
        Path(folder, "bare.py").write_text(BARE_PAGE)
        # The bare page gets our configuration too, so that the pages alone are compared.
        command = [*driver.STREAMLIT, f"{folder}/bare.py", "--server.port"]
        with driver.server(command) as (bare_url, _), driver.server() as (url, _):
            plain, ours = driver.Visitor(browser, bare_url), driver.Visitor(browser, url)
            plain.page.goto(bare_url)
            plain.page.wait_for_selector(".main-svg")
            bare, results = [], []
            for link in sys.argv[1:] or LINKS:  # In turn, so that a drifting machine slows both.
                bare.append(bare_milliseconds(plain))
                results += [(link, *found) for found in measured(ours, link)]
    usual = statistics.median(bare)
    print(f"Bare page: {usual:.0f} ms, from {min(bare):.0f} to {max(bare):.0f}")
    print("| View | Gesture | Frames a second | Input to frame | In Python | Faster than bare |")
    for result in results:
        print(row(*result, usual))


if __name__ == "__main__":
    main()
