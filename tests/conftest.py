import sys
from unittest.mock import patch

import pytest


@pytest.fixture(autouse=True, scope="session")
def _no_scan_for_components():
    """Each AppTest would read every installed package's metadata, which takes longer than a run of the app."""
    with patch("streamlit.components.v2.manifest_scanner.scan_component_manifests", return_value=[]):
        yield


@pytest.fixture(autouse=True)
def _main_module_restored():
    """AppTest leaves the app as ``__main__``, which the processes that a later test spawns would run."""
    main = sys.modules["__main__"]
    yield
    sys.modules["__main__"] = main
