"""Screenshots of pages: python -m tests.browser.screenshot "kernels?alpha=2" --screen phone."""

import argparse
import re
from pathlib import Path

from tests.browser import driver

SCREENS = {"projector": (1280, 720), "laptop": (1400, 900), "phone": (390, 844)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("links", nargs="+", help='paths with their queries; "" is the overview')
    parser.add_argument("--screen", nargs="+", choices=SCREENS, default=["projector"])
    parser.add_argument("--theme", nargs="+", choices=["light", "dark"], default=["light"])
    parser.add_argument("--out", type=Path, default=Path("screenshots"))
    parser.add_argument("--window", action="store_true", help="only what shows without scrolling")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    with driver.chromium() as browser, driver.server() as (url, _):
        for screen in options.screen:
            for theme in options.theme:
                width, height = SCREENS[screen]
                visitor = driver.Visitor(browser, url, width=width, height=height, scheme=theme)
                for link in options.links:
                    name = re.sub(r"\W+", "-", link)[:120] or "overview"
                    path = options.out / f"{name}-{screen}-{theme}.png"
                    visitor.open(link).screenshot(path, whole=not options.window)
                    print(path, *visitor.problems())
                visitor.page.context.close()


if __name__ == "__main__":
    main()
