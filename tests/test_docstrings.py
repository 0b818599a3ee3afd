"""`help()` tells the parameters, the result, the place in the paper and a working example."""

import doctest
import importlib
import inspect
import pkgutil
import re
import subprocess
import sys
import typing
from pathlib import Path

import pytest

import qmclib as q
from tests.released.surface import members, public_objects

ROOT = Path(__file__).resolve().parents[1]
OBJECTS = public_objects()
METHODS = {
    attribute.__qualname__: attribute
    for kind in filter(inspect.isclass, OBJECTS.values())
    if not issubclass(kind, Exception)
    for attribute in (getattr(kind, name, None) for name in members(kind))
    if inspect.isroutine(attribute) and hasattr(attribute, "__qualname__")
}
PUBLIC = OBJECTS | METHODS


def sections(value):
    parts = re.split(r"(?m)^(\w+)\n-+\n", inspect.cleandoc(value.__doc__))
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def parameters(value):
    if getattr(value, "_is_protocol", False):
        return []
    found = inspect.signature(value).parameters.values()
    return [p for p in found if p.name != "self" and not p.name.startswith("_")]


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_is_whole(name):
    value = PUBLIC[name]
    found = sections(value)
    entries = re.findall(
        r"(?m)^[^\s:][^:\n]*", found.get("Parameters", found.get("Attributes", ""))
    )
    described = {word for entry in entries for word in re.findall(r"\w+", entry)}
    assert described == {p.name for p in parameters(value)}
    assert inspect.isclass(value) or found.keys() & {"Returns", "Yields"}
    assert name in METHODS or "paper" in found["Notes"]
    example = doctest.DocTestParser().get_doctest(found["Examples"], {}, name, "", 0)
    assert any(line.want for line in example.examples)
    assert doctest.DocTestRunner().run(example).failed == 0


def types_in(hint):
    inner = hint if isinstance(hint, list) else typing.get_args(hint)
    return {hint} if not inner and inspect.isclass(hint) else set().union(*map(types_in, inner))


@pytest.mark.parametrize("name", PUBLIC)
def test_a_signature_is_short_and_names_only_public_types(name):
    value = PUBLIC[name]
    hints = typing.get_type_hints(value)
    if inspect.isclass(value) and parameters(value):
        hints |= typing.get_type_hints(value.__init__)
    used = types_in([hint for key, hint in hints.items() if not key.startswith("_")])
    assert {kind for kind in used if kind.__module__.startswith("qmclib")} <= {*OBJECTS.values()}
    assert [str(p) for p in parameters(value) if len(str(p)) > 72] == []


def test_examples_in_private_docstrings():
    names = [found.name for found in pkgutil.walk_packages(q.__path__, "qmclib.")]
    modules = [importlib.import_module(name) for name in names if "__main__" not in name]
    examples = [test for module in modules for test in doctest.DocTestFinder().find(module)]
    private = [test for test in examples if "import qmclib as q" not in test.docstring]
    results = [doctest.DocTestRunner().run(test) for test in private]
    assert sum(result.failed for result in results) == 0 < sum(r.attempted for r in results)


def test_the_index_lists_exactly_the_public_names():
    index = (ROOT / "docs/api/README.md").read_text(encoding="utf-8").partition("## Index")[2]
    listed = set()
    for row in re.findall(r"(?m)^\|[^|]*\| `qmclib\.?(\w*)` \|(.*)", index):
        listed |= {f"{row[0]}.{name}".lstrip(".") for name in re.findall(r"`(\w+)`", row[1])}
    assert listed <= OBJECTS.keys()
    assert {OBJECTS[name] for name in listed} == set(OBJECTS.values())


@pytest.mark.slow
def test_figures_display_in_a_notebook_without_streamlit():
    code = """
import doctest, json, sys
import plotly.io
from qmclib import plots
plotly.io.renderers.default = "plotly_mimetype"
for name in plots.__all__:
    example = doctest.DocTestParser().get_doctest(getattr(plots, name).__doc__, {}, "", "", 0)
    doctest.DocTestRunner().run(example, clear_globs=False)
    bundle = json.loads(json.dumps(example.globs["figure"]._repr_mimebundle_()))
    assert bundle["application/vnd.plotly.v1+json"]["data"]
assert "streamlit" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)
