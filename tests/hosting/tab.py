"""A visitor who speaks Streamlit's protocol directly. Thirty browsers would measure Chromium and not the server."""

import json
import time
from http.cookiejar import CookieJar
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.sync.client import connect

PATIENCE = 300  # seconds


class Tab:
    """``elements`` are those of the latest run of the whole page, with what its fragments have drawn since."""

    def __init__(self, address, page=""):
        self.address, self.page = address, page
        self.session, self.query, self.elements = "", "", []
        self._cookies, self._files, self._timers, self._frames = CookieJar(), [], {}, set()
        self._http = build_opener(ProxyHandler({}), HTTPCookieProcessor(self._cookies))
        self._http.open(f"{address}/_stcore/health").close()
        self.connect()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def connect(self):
        """After ``close``, this asks for the same session again, as a browser that wakes does."""
        url, protocols = f"{self.address.replace('http', 'ws')}/_stcore/stream", ["streamlit", "none", self.session]
        settings = {"max_size": None, "max_queue": None, "proxy": None, "ping_interval": None}
        self._socket = connect(url, subprotocols=list(filter(None, protocols)), **settings).__enter__()

    def close(self):
        self._socket.close()

    def open(self, query):
        """Go to a view within the same visit, as Back and Forward do."""
        return self.send(query=query).finish()

    def press(self, label):
        """Returns at once: follow it with ``finish`` or ``until``."""
        return self.send(WidgetState(id=self.buttons[label], trigger_value=True))

    def send(self, *widgets, query=None, fragment=""):
        request = BackMsg()
        run = request.rerun_script
        run.query_string, run.page_name = self.query if query is None else query, self.page
        run.is_history_navigation = query is not None
        run.fragment_id, run.is_auto_rerun = fragment, bool(fragment)
        run.widget_states.widgets.extend([*self._files, *widgets])
        self._socket.send(request.SerializeToString())
        return self

    def finish(self):
        """Read to the end of a run."""
        while not (reply := self._read()).HasField("script_finished") or (
            reply.script_finished == ForwardMsg.FINISHED_EARLY_FOR_RERUN
        ):
            pass
        self._sliders = self.component("sliders")  # for the thread that fetches frames while the next run goes on
        return self

    def until(self, label):
        """Read until a button appears."""
        while self._read().delta.new_element.button.label != label:
            pass
        return self

    def watch(self, seconds):
        """Stay on the page, and rerun its fragments when their timers say so."""
        end = time.monotonic() + seconds
        while (now := time.monotonic()) < end:
            for fragment, (interval, due) in list(self._timers.items()):
                if now > due and fragment in self._timers:
                    self._timers[fragment] = interval, now + interval
                    self.send(fragment=fragment).finish()
            time.sleep(0.05)
        return self

    def upload(self, name, content):
        uploader = next(each for each in self.of_kind("file_uploader") if "uploader-" in each.id)
        request = BackMsg(file_urls_request={"request_id": "1", "file_names": [name], "session_id": self.session})
        self._socket.send(request.SerializeToString())
        while not (reply := self._read()).HasField("file_urls_response"):
            pass
        urls, token = reply.file_urls_response.file_urls[0], next(cookie.value for cookie in self._cookies)
        head = f'--edge\r\nContent-Disposition: form-data; name="file"; filename="{name}"\r\n\r\n'
        headers = {"Content-Type": "multipart/form-data; boundary=edge", "X-Xsrftoken": token}
        body = head.encode() + content + b"\r\n--edge--\r\n"
        self._http.open(Request(self.address + urls.upload_url, body, headers, method="PUT")).close()
        for replaced in self._files:  # as the browser does
            url = replaced.file_uploader_state_value.uploaded_file_info[0].file_urls.delete_url
            self._http.open(Request(self.address + url, headers={"X-Xsrftoken": token}, method="DELETE")).close()
        file = {"name": name, "size": len(content), "file_id": urls.file_id, "file_urls": urls}
        self._files = [WidgetState(id=uploader.id, file_uploader_state_value={"uploaded_file_info": [file]})]
        return self.send().finish()

    def fetch_frames(self):
        """Ask for one batch of the sliders' spare frames, as the browser does when idle. Returns how many came."""
        data = self._sliders
        missing = [name for each in data["sliders"] for name in each["frames"] if name and name not in self._frames]
        if not missing:
            return 0
        with self._http.open(f"{self.address}/{data['frames']}?ids={','.join(missing[:12])}") as reply:
            found = json.load(reply)["frames"]
        self._frames.update(found)
        return len(found)

    def of_kind(self, kind):
        return [getattr(element, kind) for element in self.elements if element.HasField(kind)]

    def component(self, key):
        """The data of the app's own component with this key, or None."""
        return next((json.loads(each.json) for each in self.of_kind("bidi_component") if each.id.endswith(key)), None)

    @property
    def buttons(self):
        return {button.label: button.id for button in self.of_kind("button")}

    @property
    def text(self):
        return " ".join(html.body for html in self.of_kind("html") if not html.body.startswith("<style"))

    @property
    def shows_a_fit(self):
        return bool(self.component("chart-fit")) and not self.of_kind("exception") and 'lsviz-error"' not in self.text

    @property
    def n_knots(self):
        return next(each["value"] for each in self._sliders["sliders"] if each["key"] == "knots-0")

    def _read(self):
        reply = ForwardMsg.FromString(self._socket.recv(timeout=PATIENCE, decode=False))
        if reply.HasField("new_session") and not reply.metadata.run.fragment_ids:
            self.session, self.elements, self._timers = reply.new_session.initialize.session_id, [], {}
        elif reply.HasField("page_info_changed"):
            self.query = reply.page_info_changed.query_string
        elif reply.HasField("auto_rerun"):
            timer = reply.auto_rerun
            self._timers[timer.fragment_id] = timer.interval, time.monotonic() + timer.interval
        elif reply.delta.HasField("new_element"):
            self.elements.append(reply.delta.new_element)
        return reply


def seconds_to_rest(process, most=60):
    """How long until a psutil process stops computing: it then uses at most 20 ms of CPU in half a second."""
    start, readings = time.monotonic(), []
    while (elapsed := time.monotonic() - start) < most:
        readings.append((elapsed, sum(process.cpu_times()[:2])))
        if len(readings) > 10 and readings[-1][1] - readings[-11][1] < 0.021:
            return readings[-11][0]
        time.sleep(0.05)
    return elapsed
