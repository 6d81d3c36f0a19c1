"""The package, installed outside the checkout."""

import io
import os
import subprocess
import sys
import venv
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.browser.driver import App, serve

ROOT = Path(__file__).parents[2]
pytestmark = pytest.mark.installed


def run(*command, **settings):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **settings).stdout


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("environment")
    venv.create(folder, with_pip=True)
    return folder / ("Scripts" if os.name == "nt" else "bin")


@pytest.fixture(params=["wheel", "git"])
def command(request, scripts, tmp_path):
    source = f"git+{ROOT.as_uri()}"
    if request.param == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path, ROOT)
        source = next(tmp_path.glob("*.whl"))
    run(scripts / "python", "-m", "pip", "install", "-q", source)
    yield scripts / "lsviz"
    run(scripts / "python", "-m", "pip", "uninstall", "-qy", "lsviz")


def test_the_command_fits_and_opens_every_page(command, browser, tmp_path):
    (tmp_path / "line.csv").write_text("a,b\n" + "".join(f"{i},{2 * i + 1}\n" for i in range(40)))
    table = pd.read_csv(io.StringIO(run(command, "fit", "line.csv", "--x", "a", "--y", "b", cwd=tmp_path)))
    np.testing.assert_allclose(table.estimate, 2 * table.a + 1, atol=1e-8)

    with serve([command], cwd=tmp_path) as (address, _):
        app = App(browser.new_page(), address)
        assert len(app.open("groups", source="example", example="penguins").values("contrast", "Contrast")) > 100
        for page in ("", "tune", "bias", "coverage-lab", "learn"):
            assert not app.open(page).page.locator(".lsviz-error, [data-testid=stException]").count()
            assert app.page.locator(".lsviz-text").count()
        assert all(url.startswith((address, "data:", "blob:")) for url in app.requests)
        app.page.close()
