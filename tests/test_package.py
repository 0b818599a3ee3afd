import doctest
import importlib
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import pytest

import qmclib as q

ROOT = Path(__file__).resolve().parents[1]
MANUAL = " ".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").rglob("*.md"))


def run(code):
    return subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip()


def test_the_mathematics_loads_neither_streamlit_nor_plotly():
    loaded = "import sys; print({'streamlit', 'plotly'} & set(sys.modules))"
    assert run(f"from qmclib import *; {loaded}") == "set()"


def test_figures_display_in_a_notebook_without_streamlit():
    code = """
import doctest, json, sys
import plotly.io
manual = open("docs/api/plots.md", encoding="utf-8").read()
example = doctest.DocTestParser().get_doctest(manual, {}, "", "", 0)
assert doctest.DocTestRunner().run(example, clear_globs=False).failed == 0
plotly.io.renderers.default = "plotly_mimetype"
for figure in example.globs["figures"]:
    bundle = json.loads(json.dumps(figure._repr_mimebundle_()))
    assert bundle["application/vnd.plotly.v1+json"]["data"]
print(len(example.globs["figures"]), "streamlit" in sys.modules)
"""
    assert run(code) == f"{len(q.plots.__all__)} False"


@pytest.mark.parametrize("name", dir(q))
def test_every_public_name_is_in_the_manual(name):
    names = getattr(getattr(q, name), "__all__", [name])
    assert [public for public in names if public not in MANUAL] == []


def test_examples_in_docstrings():
    names = [found.name for found in pkgutil.walk_packages(q.__path__, "qmclib.")]
    modules = [importlib.import_module(name) for name in names if "__main__" not in name]
    results = [doctest.testmod(module) for module in modules]
    assert sum(result.failed for result in results) == 0 < sum(r.attempted for r in results)


def test_the_manual_names_tests_and_files_that_exist():
    tests = " ".join(file.read_text(encoding="utf-8") for file in (ROOT / "tests").rglob("*.py"))
    assert [
        name for name in re.findall(r"`(test_\w+)`", MANUAL) if f"def {name}(" not in tests
    ] == []
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        targets = re.findall(r"\]\(([\w./-]+\.\w+)[#)]", page.read_text(encoding="utf-8"))
        assert [target for target in targets if not (page.parent / target).exists()] == []
