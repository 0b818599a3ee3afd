"""Building a generating vector."""

from qmclib.explorer import controls, page
from qmclib.explorer.views import construct

page.start(
    "Construct a vector",
    "There are far too many generating vectors to try them all. Choose one component at a time, "
    "keep the best, and never look back.",
)

VIEWS = {
    "search": ("One component at a time", construct.search),
    "rivals": ("Against other vectors", construct.rivals),
    "embedded": ("One vector for many n", construct.embedded),
}
controls.run_view(VIEWS)
