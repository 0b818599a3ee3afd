"""Reading what a page claims, in its captions and in the names of its presets."""

import re

from tests.explorer.pages import check_presets

# What a visitor may bring from other pages. No preset may depend on these being the usual ones.
_BROUGHT = "alpha=0.9&weights=3&order_weights=k!&lattice=12:2,3"


def words(run):
    """The page's text, without its bold and with plain spaces."""
    return " ".join(run.text.replace("**", "").split())


def number(run, pattern):
    """The number that stands at the # of `pattern`."""
    found = re.search(re.escape(pattern).replace(r"\#", r"(−?[0-9]+(?:\.[0-9]+)?)"), words(run))
    assert found, words(run)
    return float(found[1].replace("−", "-"))


def preset_runs(page, view):
    """The runs of a view's presets, in the order in which it offers them."""
    runs = check_presets(f"{page}?view={view}&{_BROUGHT}")
    assert 2 <= len(runs) <= 4
    return list(runs.values())
