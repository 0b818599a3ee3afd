"""Thirty visitors on real connections move controls for two minutes, on a server on loopback.

Afterwards a lone visitor opens the links that they were shown, on a new server, and must get the
same figures and text.
"""

import argparse
import asyncio
import hashlib
import random
import time
from collections import defaultdict

import numpy as np
import psutil
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.asyncio.client import connect

from qmclib.explorer.page import TITLES
from tests.browser import driver

PAUSE_SECONDS = (2, 6)
REPLAYED = 400


class Visitor:
    """What the browser does, without the drawing."""

    def __init__(self, socket, page: str, query: str = "") -> None:
        self.socket, self.page, self.query = socket, page, query
        self.elements, self.positions = {}, {}

    async def run(self, change: WidgetState | None = None) -> None:
        request = BackMsg()
        request.rerun_script.page_name = "" if self.page == "overview" else self.page
        request.rerun_script.query_string = self.query
        if change is not None:
            request.rerun_script.widget_states.widgets.append(change)
        await self.socket.send(request.SerializeToString())
        self.elements = {}
        while True:
            message = ForwardMsg.FromString(await asyncio.wait_for(self.socket.recv(), 240))
            kind = message.WhichOneof("type")
            if kind == "script_finished":
                break
            if kind == "page_info_changed":
                self.query = message.page_info_changed.query_string
            elif kind == "delta":
                path = tuple(message.metadata.delta_path)
                if message.delta.HasField("add_block"):
                    self.elements = {
                        p: e for p, e in self.elements.items() if p[: len(path)] != path
                    }
                else:
                    self.elements[path] = message.delta.new_element
        for slider in self.of_kind("slider"):
            if slider.set_value and slider.options:
                self.positions[slider.id] = list(slider.options).index(slider.raw_value[0])
            elif slider.set_value:
                self.positions[slider.id] = slider.value[0]

    def of_kind(self, kind: str) -> list:
        ordered = (self.elements[path] for path in sorted(self.elements))
        return [getattr(element, kind) for element in ordered if element.HasField(kind)]

    def digest(self) -> str:
        shown = [chart.spec for chart in self.of_kind("plotly_chart")]
        shown += [text.body for text in self.of_kind("markdown")]
        return hashlib.sha256("".join(shown).encode()).hexdigest()

    def move(self, rng: random.Random) -> WidgetState:
        """Drag a slider up to three steps, or now and then change the view."""
        sliders = self.of_kind("slider")
        views = [group for group in self.of_kind("button_group") if group.id.endswith("-view")]
        if views and (not sliders or rng.random() < 0.25):
            change = WidgetState(id=views[0].id)
            change.string_array_value.data.append(rng.choice(views[0].options).content)
            return change
        slider, steps = rng.choice(sliders), rng.choice([-3, -2, -1, 1, 2, 3])
        change = WidgetState(id=slider.id)
        now = self.positions.get(slider.id, slider.default[0])
        moved = round(min(max(now + steps * slider.step, slider.min), slider.max), 10)
        self.positions[slider.id] = moved
        if slider.options:
            change.string_array_value.data.append(slider.options[int(moved)])
        else:
            change.double_array_value.data.append(moved)
        return change


def socket_to(url: str):
    address = url.replace("http", "ws") + "/_stcore/stream"
    return connect(
        address, subprotocols=["streamlit"], max_size=None, proxy=None, ping_interval=None
    )


async def open_alone(url: str, page: str, query: str = "") -> Visitor:
    async with socket_to(url) as socket:
        visitor = Visitor(socket, page, query)
        await visitor.run()
        return visitor


async def warm_up(url: str) -> None:
    """Open every view once, as a lecturer does before the class."""
    for page in TITLES:
        async with socket_to(url) as socket:
            visitor = Visitor(socket, page)
            await visitor.run()
            for group in [g for g in visitor.of_kind("button_group") if g.id.endswith("-view")]:
                for option in group.options:
                    change = WidgetState(id=group.id)
                    change.string_array_value.data.append(option.content)
                    await visitor.run(change)


async def attend(url: str, number: int, until: float, log: list) -> None:
    rng = random.Random(number)
    async with socket_to(url) as socket:
        visitor, change = Visitor(socket, list(TITLES)[number % len(TITLES)]), None
        while time.monotonic() < until:
            start = time.monotonic()
            await visitor.run(change)
            crashed = bool(visitor.of_kind("exception"))
            refused = any('qmc-problem"' in box.body for box in visitor.of_kind("html"))
            link = visitor.page, visitor.query
            log.append((link, time.monotonic() - start, visitor.digest(), crashed, refused))
            await asyncio.sleep(rng.uniform(*PAUSE_SECONDS))
            change = visitor.move(rng)


async def lecture(url: str, server: psutil.Process, visitors: int, seconds: float) -> list:
    await warm_up(url)
    log, memory, until = [], [], time.monotonic() + seconds

    async def watch() -> None:
        while time.monotonic() < until:
            memory.append(server.memory_info().rss / 1e6)
            await asyncio.sleep(0.2)

    await asyncio.gather(watch(), *(attend(url, number, until, log) for number in range(visitors)))
    peaks = ", ".join(f"{part.max():.0f}" for part in np.array_split(np.array(memory), 6))
    print(f"Peak memory in each sixth of the run: {peaks} MB (target under 2000)")
    return log


def report(title: str, latencies: list[float]) -> None:
    median, high = np.percentile(latencies, [50, 95]) * 1e3
    print(f"{title}: {len(latencies)} runs, median {median:.0f} ms, 95th percentile {high:.0f} ms")


async def differing(url: str, log: list) -> tuple[list, int]:
    digests = defaultdict(set)
    for link, _, digest, *_ in log:
        digests[link].add(digest)
    links = random.Random(0).sample(sorted(digests), min(REPLAYED, len(digests)))
    wrong = [link for link in links if digests[link] != {(await open_alone(url, *link)).digest()}]
    return wrong, len(links)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=30)
    parser.add_argument("--seconds", type=float, default=120)
    options = parser.parse_args()
    with driver.server() as (url, process):
        log = asyncio.run(
            lecture(url, psutil.Process(process.pid), options.visitors, options.seconds)
        )
    report("All pages", [entry[1] for entry in log])
    for page in TITLES:
        report(f"  {page}", [entry[1] for entry in log if entry[0][0] == page] or [np.nan])
    crashes = sorted({entry[0] for entry in log if entry[3]})
    refusals = sorted({entry[0] for entry in log if entry[4]})
    print(
        f"{len(crashes)} errors; {len(refusals)} states refused with a way out", *crashes, *refusals
    )
    with driver.server() as (url, _):
        wrong, replayed = asyncio.run(differing(url, log))
    print(f"{len(wrong)} of {replayed} links differ from what a lone visitor gets", *wrong)
    raise SystemExit(bool(crashes or wrong))


if __name__ == "__main__":
    main()
