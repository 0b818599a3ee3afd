"""Mounting instances of the component.

Its JavaScript is served as static files, so that each run sends only a short loader.
"""

import json
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import plotly.io
import streamlit as st

from qmclib.explorer.live.routes import folder

# The URL of Streamlit's own script reveals the server's root, including any path prefix.
_LOADER = """export default (instance) => {{
  const streamlitScript = document.querySelector("script[type=module]").src;
  import(new URL("../../{folder}/index.js", streamlitScript)).then((live) => live.mount(instance));
}}"""

# The browser applies its own Plotly template. Copying one into each figure would take milliseconds.
plotly.io.templates.default = None


@cache
def _component() -> Callable[..., Any]:
    loader = _LOADER.format(folder=folder())
    return st.components.v2.component("qmclib_live", js=loader, isolate_styles=False)


def mount(
    role: str, key: str, content: Mapping[str, Any], frame: str = "null", **options: Any
) -> None:
    """Mount one instance, in one of the roles that `browser/index.js` handles.

    `frame` is already JSON, and becomes a field of the content.
    """
    text = f'{json.dumps({"role": role, **content})[:-1]}, "frame": {frame}}}'
    _component()(key=key, data=text.encode(), **options)
