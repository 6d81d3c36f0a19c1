"""A real server, visited without a browser: slow work, lost connections, and the deployer's settings."""

import time
from urllib.parse import urlsplit

import psutil
import pytest

import lsviz
from lsviz.commands.serve import overruled_settings
from lsviz.paths import ROOT
from tests.browser.driver import serve
from tests.hosting.tab import Tab, seconds_to_rest

KEPT_SECONDS = 4
CONFIG = f"[server]\nmaxUploadSize = 7\ndisconnectedSessionTTL = {KEPT_SECONDS}\n[theme.light]\nprimaryColor = 'red'\n"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """Started from a deployer's folder, which has settings of its own."""
    folder = tmp_path_factory.mktemp("deployer")
    (folder / ".streamlit").mkdir()
    (folder / ".streamlit" / "config.toml").write_text(CONFIG)
    with serve(cwd=folder) as (address, process):
        yield address, psutil.Process(process.pid)


def cpu_seconds(process):
    return sum(process.cpu_times()[:2])


def work_for(process, seconds):
    end, give_up = cpu_seconds(process) + seconds, time.monotonic() + 60
    while cpu_seconds(process) < end:
        assert time.monotonic() < give_up, "the server isn't working"
        time.sleep(0.05)


def test_one_server_asks_stops_keeps_uploads_and_obeys_its_deployer(server):
    address, process = server
    listening = [each.laddr for each in process.net_connections() if each.status == psutil.CONN_LISTEN]
    assert listening == [("127.0.0.1", urlsplit(address).port)]

    for page, query, start, pressed in [
        ("", "n=100000&band=bootstrap&draws=1000000", "Go ahead", True),
        ("", "process=model6&n=20000&order=9&n_knots=0", "Go ahead", False),
        ("coverage-lab", "n=100000&band=bootstrap&draws=1000000", "Start", True),
        ("coverage-lab", "n=100000&band=bootstrap&draws=1000000", "Start", False),
    ]:
        with Tab(address, page) as tab:
            assert "about" in tab.open(f"v=2&{query}").text
            assert tab.component("sliders"), "the controls are in view"
            tab.press(start).until("Stop")
            work_for(process, 0.3)
            before = cpu_seconds(process)
            tab.press("Stop") if pressed else tab.close()
            seconds_to_rest(process)
            assert cpu_seconds(process) - before < 2, (page, query, pressed)

    with Tab(address) as tab:
        tab.open("v=2&source=upload").upload("t.csv", lsviz.Simulation(n=100).draw().to_csv(index=False).encode())
        assert tab.open("v=2&source=upload&n_knots=9").n_knots == 9
        assert tab.shows_a_fit
        assert 7 in [uploader.max_upload_size_mb for uploader in tab.of_kind("file_uploader")]
        tab.close()
        time.sleep(1.2)
        tab.connect()
        assert tab.send().finish().shows_a_fit
        tab.close()
        time.sleep(KEPT_SECONDS + 1.5)
        tab.connect()
        assert "Your file has expired" in tab.send().finish().text
        assert not tab.shows_a_fit


def test_the_deployers_files_rank_above_ours(tmp_path, monkeypatch):
    from streamlit.config import get_config_options

    ours = (ROOT / ".streamlit" / "config.toml").read_text()
    for folder, text in [("home", ours), ("work", "[server]\naddress = 'localhost'\nport = 1")]:
        (tmp_path / folder / ".streamlit").mkdir(parents=True)
        (tmp_path / folder / ".streamlit" / "config.toml").write_text(text)
    monkeypatch.setattr("pathlib.Path.home", lambda: tmp_path / "home")
    monkeypatch.chdir(tmp_path / "work")
    found = overruled_settings()
    assert found["STREAMLIT_SERVER_ADDRESS"] == "localhost"
    assert len(found) == ours.count(" = ")
    assert found.keys() <= {option.env_var for option in get_config_options().values()}

    (tmp_path / "home" / ".streamlit" / "config.toml").write_text("[server]\naddress = 'localhost'")
    monkeypatch.chdir(ROOT)
    assert overruled_settings() == {"STREAMLIT_SERVER_ADDRESS": "localhost"}
