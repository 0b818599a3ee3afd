"""Measure a server on loopback while thirty simulated visitors drag sliders for two minutes.

They are spread over all pages and change views as they please. With --lecture, a hundred visitors
share the few views that a lecturer has shown. With --seconds 1200, the memory can be seen to level.

Afterwards one visitor opens their links on a new server, and must get the same frames (figures and
texts) that they got, both during the drag and on release.
"""

import argparse
import asyncio
import random
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import dataclass, field
from http.client import HTTPConnection
from urllib.parse import urlencode, urlsplit

import numpy as np
import psutil

from benchmarks.visitors import digest, visiting
from qmclib.explorer.page import TITLES
from qmclib.explorer.views.lessons.course import CHAPTERS
from qmclib.explorer.views.lessons.model import Chapter
from tests.browser import driver

# These values model a student who drags a slider some way and then looks at the result.
DRAG_SECONDS = 3
PAUSE_SECONDS = (2, 6)
MAX_DRAG_STOPS = 12
TAB_CHANGE_PROBABILITY = 0.25
# Replaying only a sample of the links keeps the run short.
MAX_REPLAYED_LINKS = 200
# The lessons need no server during a drag, so they are measured apart.
PAGES = [page for page in TITLES if page != "lessons"]
LECTURE_LINKS = [("point_sets", ""), ("aliasing", ""), ("kernels", ""), ("worst_case", "")]
SLOWEST_VIEWS_LISTED = 12
CLASS_SIZE, LECTURE_SIZE = 30, 100
# This integrand has a kink, so its run spends the whole budget, which takes many seconds.
LONG_INTEGRAL = {"formula": "abs(sum(x_j) - 5)", "dim": 10, "digits": 13, "effort": 25}
SHORT_INTEGRAL = {"formula": "exp(sum(x_j / j^2))", "dim": 10, "digits": 5, "effort": 25}


@dataclass
class Log:
    waits: dict[int, list[float]] = field(default_factory=lambda: defaultdict(list))
    waits_by_view: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    runs: list[tuple[float, str]] = field(default_factory=list)
    digests: dict[tuple[str, str], set[str]] = field(default_factory=lambda: defaultdict(set))
    refusals: set[tuple[str, str]] = field(default_factory=set)
    errors: int = 0
    put_off: int = 0


def report(title: str, seconds: list[float]) -> None:
    median, high, longest = np.percentile(seconds, [50, 95, 100]) * 1e3
    print(
        f"{title}: {len(seconds)}, median {median:.0f} ms, 95th percentile {high:.0f} ms, "
        f"longest {longest:.0f} ms"
    )


def processes(server: psutil.Process) -> list[psutil.Process]:
    return [server, *server.children(recursive=True)]


def megabytes(server: psutil.Process) -> float:
    """Return the memory of the server and its workers. On Linux, a shared page counts once."""
    total = 0
    for process in processes(server):
        with suppress(psutil.Error):
            memory = process.memory_full_info()
            total += getattr(memory, "pss", memory.rss)
    return total / 1e6


async def warm_up(url: str) -> None:
    """Open every view once, as a lecturer does before the class."""
    for page in PAGES:
        async with visiting(url, page) as visitor:
            for group in visitor.groups.options if visitor.groups else [None]:
                if group:
                    await visitor.open_tab(visitor.groups, group.content)
                for option in visitor.tabs.options if visitor.tabs else []:
                    await visitor.open_tab(visitor.tabs, option.content)


async def simulate_student(url: str, number: int, until: float, log: Log, is_lecture: bool) -> None:
    rng = random.Random(number)
    await asyncio.sleep(rng.uniform(0, PAUSE_SECONDS[1]))
    links = LECTURE_LINKS if is_lecture else [(page, "") for page in PAGES]
    async with visiting(url, *links[number % len(links)]) as visitor:
        while time.monotonic() < until:
            slider, dragged_frame = visitor.delivery["slider"], None
            may_change_view = visitor.tabs and not is_lecture
            if may_change_view and (not slider or rng.random() < TAB_CHANGE_PROBABILITY):
                row = rng.choice([visitor.groups, visitor.tabs]) if visitor.groups else visitor.tabs
                change = visitor.open_tab(row, rng.choice(row.options).content)
            else:
                text, dragged_frame, waits = await visitor.drag(DRAG_SECONDS, MAX_DRAG_STOPS)
                log.waits[number] += waits
                view = visitor.delivery["state"].get("view", "")
                log.waits_by_view[f"{visitor.page} {view}"] += waits
                change = visitor.commit({slider["name"]: text})
            start = time.monotonic()
            await change
            log.runs.append((time.monotonic() - start, f"{visitor.page}?{visitor.query}"))
            link, frame = (visitor.page, visitor.query), visitor.delivery["frame"]
            log.digests[link] |= {digest(frame), digest(dragged_frame or frame)}
            if frame["problem"]:
                log.refusals.add(link)
            await asyncio.sleep(rng.uniform(*PAUSE_SECONDS))
        log.errors += visitor.errors
        log.put_off += visitor.put_off


async def beside_a_heavy_drag(url: str) -> None:
    """Report one visitor's waits, both alone and while another keeps requesting slow frames."""

    async def waits(page: str, query: str) -> list[float]:
        async with visiting(url, page, query) as visitor:
            return (await visitor.drag(DRAG_SECONDS, 100))[2]

    report("Requests of a lone visitor", await waits("kernels", "view=slices&alpha=1.3"))
    light, heavy = await asyncio.gather(
        waits("kernels", "view=slices&alpha=1.7"), waits("worst_case", "dim=5")
    )
    report("  of a second, on slow frames", heavy)
    report("  of the first beside the second", light)


async def beside_long_integrals(url: str, server: psutil.Process) -> None:
    """Report a short integral's time beside three long ones, and how soon they can be ended."""

    async def seconds_for(problem: dict, seed: int) -> float:
        start = time.monotonic()
        query = urlencode(problem | {"integrand": "formula", "seed": seed})
        async with visiting(url, "integrate", query):
            return time.monotonic() - start

    report("A short integral alone", [await seconds_for(SHORT_INTEGRAL, k) for k in range(5)])
    long_runs = [asyncio.create_task(seconds_for(LONG_INTEGRAL, seed)) for seed in range(3)]
    await asyncio.sleep(1)
    report("  beside three long ones", [await seconds_for(SHORT_INTEGRAL, k) for k in range(5, 15)])
    assert not any(run.done() for run in long_runs), "the long integrals were too short"
    start = time.monotonic()
    for run in long_runs:
        run.cancel()
    while await is_working(server):
        pass
    print(f"  the server is idle {time.monotonic() - start:.1f} s after their visitors have left")


async def is_working(server: psutil.Process) -> bool:
    """Return whether any process of the server uses half of the next fifth of a second."""
    watched = processes(server)
    try:
        before = [sum(each.cpu_times()[:2]) for each in watched]
        await asyncio.sleep(0.2)
        return sum(sum(each.cpu_times()[:2]) for each in watched) - sum(before) > 0.1
    except psutil.Error:  # A worker has just been ended.
        return True


def open_the_lessons(url: str, visitors: int) -> None:
    """Report the waits when all visitors open each chapter at the same moment, as its first."""

    def seconds_for(file: str) -> float:
        start = time.monotonic()
        with closing(HTTPConnection(urlsplit(url).netloc)) as http:
            http.request("GET", f"/course/{file}", headers={"Accept-Encoding": "gzip"})
            reply = http.getresponse()
            assert reply.read() and reply.status == 200
        return time.monotonic() - start

    def read(chapter: Chapter) -> list[float]:
        files = [f"{chapter.name}.html", *(f"{each.name}.json" for each in chapter.figures)]
        return [seconds_for(file) for file in files]

    with ThreadPoolExecutor(visitors) as pool:
        waits = [
            each for chapter in CHAPTERS.values() for each in pool.map(read, [chapter] * visitors)
        ]
    report("Texts of chapters", [each[0] for each in waits])
    report("Figures of chapters", [wait for each in waits for wait in each[1:]])


async def teach(
    url: str, server: psutil.Process, visitors: int, seconds: float, is_lecture: bool
) -> Log:
    asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(visitors + 2))
    await warm_up(url)
    if not is_lecture:
        await beside_a_heavy_drag(url)
        await beside_long_integrals(url, server)
    log = Log()
    memory = []
    until = time.monotonic() + seconds

    async def sample_memory() -> None:
        while time.monotonic() < until:
            memory.append(await asyncio.to_thread(megabytes, server))
            await asyncio.sleep(min(2, seconds / 12))

    await asyncio.gather(
        sample_memory(),
        *(simulate_student(url, number, until, log, is_lecture) for number in range(visitors)),
    )
    peaks = ", ".join(f"{part.max():.0f}" for part in np.array_split(np.array(memory), 6))
    print(f"Peak memory in each sixth of the run: {peaks} MB")
    return log


async def differing_links(url: str, log: Log) -> list[tuple[str, str]]:
    links = random.Random(0).sample(sorted(log.digests), min(MAX_REPLAYED_LINKS, len(log.digests)))
    mismatches = []
    for link in links:
        async with visiting(url, *link) as visitor:
            if log.digests[link] != {digest(visitor.delivery["frame"])}:
                mismatches.append(link)
    print(
        f"{len(mismatches)} of {len(links)} links differ from what a lone visitor gets", *mismatches
    )
    return mismatches


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int)
    parser.add_argument("--lecture", action="store_true", help="all visitors share a few views")
    parser.add_argument("--seconds", type=float, default=120)
    options = parser.parse_args()
    visitors = options.visitors or (LECTURE_SIZE if options.lecture else CLASS_SIZE)
    with driver.server() as (url, process):
        server = psutil.Process(process.pid)
        open_the_lessons(url, visitors)
        log = asyncio.run(teach(url, server, visitors, options.seconds, options.lecture))
    report("Requests during a drag", [wait for waits in log.waits.values() for wait in waits])
    print(f"  {log.put_off} of them were put off until the release, as too slow")
    by_total = sorted(log.waits_by_view.items(), key=lambda entry: -sum(entry[1]))
    for view, waits in by_total[:SLOWEST_VIEWS_LISTED]:
        report(f"  {view}", waits)
    medians = sorted(1e3 * np.median(waits) for waits in log.waits.values())
    print(f"Each visitor's own median: from {medians[0]:.0f} to {medians[-1]:.0f} ms")
    report("Runs on release, or for another view", [seconds for seconds, _ in log.runs])
    for seconds, link in sorted(log.runs)[-5:]:
        print(f"  {seconds:.1f} s: {link}")
    print(
        f"{log.errors} errors; {len(log.refusals)} settings refused with a message", *log.refusals
    )
    with driver.server() as (url, _):
        mismatches = asyncio.run(differing_links(url, log))
    raise SystemExit(bool(log.errors or mismatches))


if __name__ == "__main__":
    main()
