"""Proxies on loopback, in front of the tests' own servers."""

import contextlib
import http.server
import json
import socket
import socketserver
import threading

import httpx


@contextlib.contextmanager
def _serving(server):
    server.daemon_threads = True
    threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
    try:
        yield server
    finally:
        server.shutdown()
        server.server_close()


def prefix_proxy(prefix, target):
    """It serves nothing outside the prefix, takes the prefix off, and replaces Host."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def forward(self):
            answer = httpx.Response(404, html="<p>Not here")
            if f"{self.path}/".startswith(f"{prefix}/"):
                headers = {name: value for name, value in self.headers.items() if name.lower() != "host"}
                body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
                url = target + self.path.removeprefix(prefix)
                answer = httpx.request(self.command, url, headers=headers, content=body, trust_env=False, timeout=60)
            self.send_response_only(answer.status_code)
            for name, value in answer.headers.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(answer.content)

        do_GET = do_POST = do_PUT = do_DELETE = forward

    return _serving(http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler))


def lossy_proxy(path, word):
    """In front of a unix socket. The first command with this word gets through, and then the connection breaks."""
    lost = threading.Event()

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            with socket.socket(socket.AF_UNIX) as server:
                server.connect(path)
                while sent := self.request.recv(2**20):
                    server.sendall(sent)
                    reply = server.recv(2**20)
                    if word in sent and not lost.is_set():
                        return lost.set()
                    self.request.sendall(reply)
            return None

    server = socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler)
    server.lost = lost
    return _serving(server)


def meddling_proxy(target, meddle=lambda method: False):
    """In front of a Tryton or an Odoo. A call is carried out, and if `meddle` then says so, its answer is lost."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            body, headers = self.rfile.read(int(self.headers["Content-Length"])), dict(self.headers)
            answer = client.post(target + self.path, headers=headers, content=body)
            server.calls.append(json.loads(body).get("method", self.path.removeprefix("/json/2/")))
            server.statuses.append(answer.status_code)
            if not meddle(server.calls[-1]):
                self.send_response_only(answer.status_code)
                self.end_headers()
                self.wfile.write(answer.content)

    client = httpx.Client(trust_env=False, timeout=60)
    server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.calls, server.statuses, server.url = [], [], f"http://127.0.0.1:{server.server_port}"
    return _serving(server)


def refusing_proxy(status):
    """It answers every call with an error page."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            self.rfile.read(int(self.headers["Content-Length"]))
            server.calls += 1
            self.send_error(status)

        def log_message(self, *_):
            pass

    server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.calls = 0
    return _serving(server)
