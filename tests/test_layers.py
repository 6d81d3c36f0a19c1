"""Imports point back along table -> sample -> fit -> figure -> page, and never forward."""

import ast
import subprocess
import sys

import pytest

from lsviz.paths import ROOT

LAYERS = ["errors", "paths", "data", "engine", "study", "plots", "settings", "export", "api", "commands", "cli", "ui"]
ENGINE_LIBRARIES = {"narwhals", "numpy", "scipy", "pywt", "pandas", "lsviz", *sys.stdlib_module_names}


def imports(layer):
    folder = ROOT / "lsviz" / layer
    for path in folder.rglob("*.py") if folder.is_dir() else [folder.with_suffix(".py")]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".") for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from ([*node.module.split("."), alias.name] for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_back(layer):
    found = list(imports(layer))
    assert {name[1] for name in found if name[0] == "lsviz"} <= set(LAYERS[: LAYERS.index(layer) + 1])
    assert layer == "ui" or "streamlit" not in {name[0] for name in found}


def test_the_engine_needs_few_libraries():
    assert {name[0] for name in imports("engine")} <= ENGINE_LIBRARIES


def test_the_library_loads_neither_streamlit_nor_plotly():
    script = "import sys, lsviz; lsviz.fit(range(30), range(30)).predict(); "
    script += "print({'streamlit', 'plotly'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
