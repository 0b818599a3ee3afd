from qmclib.explorer import page
from qmclib.explorer.views.construct import search

page.start(
    "Construct a vector",
    "There are far too many generating vectors to try them all. Choose one component at a time, "
    "keep the best, and never look back.",
    search=("One component at a time", search.search),
    rivals=("Against other vectors", search.rivals),
    embedded=("One vector for many n", search.embedded),
)
