"""Converting captions, titles and legend entries into safe HTML. TeX becomes MathML."""

import html
import re
from functools import cache, lru_cache
from typing import Any
from xml.etree.ElementTree import Element, tostring

# Only these tags of Plotly's markup are passed on as HTML.
_PLOTLY_TAG = re.compile(r"""(</?(?:b|i|sub|sup|span)>|<span style=["'][-\w:#; ]*["']>)""")
_TALL_ELEMENT = re.compile("<m(?:frac|sqrt|root|table|under|subsup)")
# These elements, and sums and products, reach further below the baseline than a subscript does.
_DEEP_TAGS = {"mfrac", "msqrt", "mroot", "mtable", "munder", "munderover"}
_LARGE_OPERATORS = {"∑", "∏", "∫"}
_THIN_SPACE = '<mspace width=".17em"/>'
_UNSPACED_SYMBOLS = set("|‖/.⋯…")
# After one of these symbols, a minus is a sign and not a subtraction.
_BEFORE_A_SIGN = set("([{,=≈<>≤≥")
# Most texts recur from one frame to the next. The sizes trade memory against repeated conversion.
_CACHED_FORMULAS = 4096
_CACHED_TEXTS = 1024


@lru_cache(maxsize=_CACHED_FORMULAS)
def mathml(tex: str, display: str = "inline") -> str:
    """Convert TeX to MathML. With the `display` "block", the formula has a line of its own."""
    from latex2mathml.converter import convert_to_element

    # The function `convert` of latex2mathml would let markup inside \text through.
    element = convert_to_element(tex, display=display)
    for part in element.iter():
        part.attrib.pop("href", None)
        _set_as_tex_does(part)
    markup = tostring(element, encoding="unicode").replace("&amp;#x", "&#x")
    if not _TALL_ELEMENT.search(markup):
        # Browsers leave room for its widest form around a bracket that may stretch.
        markup = markup.replace('stretchy="true" fence="true"', 'stretchy="false" fence="true"')
    # As in TeX, put a thin space after the name of a function.
    return re.sub(r"(<mi>(?:ln|log|sin|cos|exp)</mi>)(?=<m[in])", r"\1" + _THIN_SPACE, markup)


def _set_as_tex_does(part: Element) -> None:
    """Correct the places in one element where browsers would depart from TeX."""
    symbols = [html.unescape(child.text or "") for child in part]
    if part.tag == "msup" and symbols[1:] in (["′"], ["″"], ["‴"]):
        part.tag = "mrow"  # The font's primes are already small and raised.
    if part.tag == "msqrt" and not any(map(_is_deep, part.iterfind(".//*"))):
        # The font's second radical sign is far taller than its first, and would hang below the
        # line. As with TeX's \smash[b], a subscript is kept from calling for it.
        radicand = Element("mpadded", depth="0")
        radicand.extend(list(part))
        part[:] = [radicand]
        return
    for child, symbol, previous in zip(part, symbols, ["", *symbols], strict=False):
        if child.tag != "mo":
            continue
        if symbol in ("\\{", "\\}"):
            child.text = symbol[1]  # The converter keeps the backslash after \Bigl and the like.
        if symbol in _UNSPACED_SYMBOLS or (symbol == "−" and previous in _BEFORE_A_SIGN):
            child.attrib |= {"lspace": "0", "rspace": "0"}
        if symbol in ("|", "‖") and child.get("fence") != "true":
            child.set("stretchy", "false")


def _is_deep(part: Element) -> bool:
    return part.tag in _DEEP_TAGS or html.unescape(part.text or "") in _LARGE_OPERATORS


@cache
def _renderer() -> Any:
    from markdown_it import MarkdownIt
    from mdit_py_plugins.dollarmath import dollarmath_plugin

    reader = MarkdownIt("commonmark", {"html": False}).enable("table")
    reader.disable(["autolink", "image", "link"])
    return reader.use(dollarmath_plugin, renderer=lambda tex, _: mathml(tex))


@lru_cache(maxsize=_CACHED_TEXTS)
def from_markdown(text: str) -> str:
    """Render Markdown with $TeX$. Raw HTML, links and images remain plain text."""
    return str(_renderer().render(text)).strip()


def from_plotly(text: str) -> str:
    """Return Plotly's markup as one line of HTML, with all but a few tags escaped."""
    parts = _PLOTLY_TAG.split(text.replace("<br>", " · "))
    parts[::2] = (html.escape(html.unescape(part), quote=False) for part in parts[::2])
    return "".join(parts)
