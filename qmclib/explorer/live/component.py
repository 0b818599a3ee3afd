"""Mounting the component. Its code is served as files, so that a run sends only a loader."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import plotly.io
import streamlit as st
from plotly.io.json import to_json_plotly

from qmclib.explorer.live.routes import folder

# Streamlit's own script tells where the server is, below any prefix.
_LOADER = """export default (instance) => {{
  const own = document.querySelector("script[type=module]").src;
  import(new URL("../../{folder}/index.js", own)).then((live) => live.mount(instance));
}}"""

# The browser has its own template, and copying one into each figure takes milliseconds.
plotly.io.templates.default = None


@cache
def _component() -> Callable[..., Any]:
    loader = _LOADER.format(folder=folder())
    return st.components.v2.component("qmclib_live", js=loader, isolate_styles=False)


def mount(role: str, key: str, content: Mapping[str, Any], **options: Any) -> None:
    """One instance, in a role that `browser/index.js` knows."""
    _component()(key=key, data=to_json_plotly({"role": role, **content}).encode(), **options)
