"""Captions, titles and names as HTML that is safe to show. TeX becomes MathML."""

import html
import re
from functools import cache, lru_cache
from typing import Any
from xml.etree.ElementTree import tostring

_PLOTLY_TAG = re.compile(r"""(</?(?:b|i|sub|sup|span)>|<span style=["'][-\w:#; ]*["']>)""")
_THIN = '<mspace width=".17em"/>'


@lru_cache(maxsize=4096)
def _mathml(tex: str) -> str:
    from latex2mathml.converter import convert_to_element

    # The package's own `convert` would let markup inside \text through.
    element = convert_to_element(tex)
    for part in element.iter():
        part.attrib.pop("href", None)
    markup = tostring(element, encoding="unicode").replace("&amp;#x", "&#x")
    # TeX sets these tight, and a thin space after a function's name.
    tight = re.sub(r"<mo([^>]*>&#x000(?:7C|2F);)", r'<mo lspace="0" rspace="0"\1', markup)
    return re.sub(r"(<mi>(?:ln|log|sin|cos|exp)</mi>)(?=<m[in])", r"\1" + _THIN, tight)


@cache
def _renderer() -> Any:
    from markdown_it import MarkdownIt
    from mdit_py_plugins.dollarmath import dollarmath_plugin

    reader = MarkdownIt("commonmark", {"html": False}).enable("table")
    reader.disable(["autolink", "image", "link"])
    return reader.use(dollarmath_plugin, renderer=lambda tex, _: _mathml(tex))


@lru_cache(maxsize=1024)
def from_markdown(text: str) -> str:
    return str(_renderer().render(text)).strip()


def from_plotly(text: str) -> str:
    """Plotly's markup on one line. All but a few tags stays text."""
    parts = _PLOTLY_TAG.split(text.replace("<br>", " · "))
    parts[::2] = (html.escape(html.unescape(part), quote=False) for part in parts[::2])
    return "".join(parts)
