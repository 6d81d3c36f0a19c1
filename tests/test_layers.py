"""Imports point back along table -> sample -> fit -> figure -> page, and never forward."""

import ast
import subprocess
import sys
from collections import defaultdict
from graphlib import TopologicalSorter

import pytest

from lsviz.paths import ROOT

# In each package, a part imports only from itself and those before it. "" stands for the files not named.
ORDERS = {
    "lsviz": [
        "errors",
        "paths",
        "data",
        "engine",
        "narrative",
        "study",
        "plots",
        "settings",
        "export",
        "api",
        "commands",
        "cli",
        "ui",
    ],
    "lsviz.engine": ["", "inputs", "bases", "sums", "estimation", "inference", "selection", "results"],
    "lsviz.ui": ["session", "widgets", "sidebar", "panels", "teaching", "entry"],
}
ENGINE_LIBRARIES = {"narwhals", "numpy", "scipy", "pywt", "pandas", "lsviz", *sys.stdlib_module_names}
# The only modules that share a name: one subject at several layers, as for the IMSE and its chart.
NAMESAKES = {
    "base": {"engine.bases", "engine.estimation.variance"},
    "data": {"plots", "ui.sidebar"},
    "design": {"engine.inputs", "settings", "ui.sidebar"},
    "errors": {"lsviz", "ui.widgets"},
    "groups": {"engine.results", "plots"},
    "imse": {"engine.selection", "plots"},
    "progress": {"engine", "ui.widgets"},
    "surface": {"engine.selection", "plots"},
    "table": {"export", "narrative", "ui.widgets"},
}

TREES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): ast.parse(path.read_text(encoding="utf-8"))
    for folder in ("lsviz", "pages")
    for path in (ROOT / folder).rglob("*.py")
}


def imports(nodes):
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def imports_within(package):
    for module, tree in TREES.items():
        if module.startswith(f"{package}."):
            yield from ((module, name) for name in imports(ast.walk(tree)))


@pytest.mark.parametrize("package", ORDERS)
def test_imports_point_back(package):
    def rank(name):
        part = name.removeprefix(f"{package}.").split(".")[0]
        return ORDERS[package].index(part if part in ORDERS[package] else "")

    inner = [pair for pair in imports_within(package) if pair[1].startswith(f"{package}.")]
    inner = [pair for pair in inner if not any(name.startswith("lsviz.__") for name in pair)]
    assert len(inner) > 50
    assert not [(module, name) for module, name in inner if rank(name) > rank(module)]


def test_no_module_needs_itself():
    def home(name):
        return name if name in TREES else name.rpartition(".")[0]

    TopologicalSorter({module: set(map(home, imports(tree.body))) for module, tree in TREES.items()}).prepare()


def test_only_the_app_needs_streamlit():
    users = {module.split(".")[1] for module, name in imports_within("lsviz") if name.split(".")[0] == "streamlit"}
    assert users == {"ui"}


def test_the_engine_needs_few_libraries():
    assert {name.split(".")[0] for _, name in imports_within("lsviz.engine")} <= ENGINE_LIBRARIES


def test_nothing_outside_the_engine_reaches_through_a_model():
    reaching = {
        f"{module}:{node.lineno}"
        for module, tree in TREES.items()
        if not module.startswith("lsviz.engine.")
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute) and node.attr in ("curve", "model", "models", "problem", "_problem")
        if not ast.unparse(node.value).startswith(("exact_scorer(", "pilot_scorer("))  # whose ``curve`` is the IMSE's
    }
    assert not reaching


def test_modules_with_different_jobs_have_different_names():
    homes = defaultdict(set)
    for module in TREES:
        package, _, name = module.rpartition(".")
        homes[name].add(package.removeprefix("lsviz."))
    assert {name: found for name, found in homes.items() if len(found) > 1 and name != "__init__"} == NAMESAKES


def test_the_library_loads_no_drawing_library():
    script = "import sys, lsviz; lsviz.fit(range(30), range(30)).predict(); "
    script += "print({'matplotlib', 'plotly', 'streamlit'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
