"""A reverse proxy on loopback that serves an app under a sub-path, as JupyterHub's and nginx do."""

import re
import socket
from contextlib import contextmanager, suppress
from socketserver import StreamRequestHandler, ThreadingTCPServer
from threading import Thread
from urllib.parse import urlsplit


@contextmanager
def proxy(address, prefix, strip=True):
    """Yields the app's new address, and the list of paths asked for outside the prefix, which get a 404."""
    strays = []

    class Handler(StreamRequestHandler):
        def handle(self):
            head = b""
            while line := self.rfile.readline().strip():
                head += line + b"\r\n"
            if not head:
                return
            path = head.split()[1].decode()
            if not path.startswith(f"{prefix}/"):
                strays.append(path)
                self.wfile.write(b"HTTP/1.1 404 Not Found\r\nContent-Length: 0\r\nConnection: close\r\n\r\n")
                return
            head = re.sub(rb"(?i)connection: keep-alive", b"Connection: close", head)  # one request to rewrite
            with socket.create_connection(("127.0.0.1", urlsplit(address).port)) as app:
                app.sendall((head.replace(prefix.encode(), b"", 1) if strip else head) + b"\r\n")
                Thread(target=_relay, args=(self.rfile.read1, app), daemon=True).start()
                _relay(app.recv, self.connection)

    with ThreadingTCPServer(("127.0.0.1", 0), Handler) as server:
        server.daemon_threads = True
        server.socket.listen(64)
        Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_address[1]}{prefix}", strays
        finally:
            server.shutdown()


def _relay(read, target):
    with suppress(OSError, ValueError):
        while data := read(2**16):
            target.sendall(data)
    with suppress(OSError):
        target.shutdown(socket.SHUT_RDWR)
