"""A reverse proxy on loopback that rewrites Host, and a server that cannot reach the outside."""

import re
import socket
import socketserver
import sys
import threading
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

# Before anything starts, Streamlit's look-ups are mocked and all addresses but loopback are barred.
_SEALED = """
import runpy, sys
_, log, module = sys.argv[:3]
del sys.argv[1:3]

def record(attempt):
    with open(log, "a") as file:
        print(attempt, file=file)

def bar_the_outside(event, arguments):
    if event in ("socket.connect", "socket.sendto"):
        if isinstance(arguments[1], str) and "/pymp-" in arguments[1]:
            return  # This is the Unix socket of the server's own fork server.
        host = arguments[1][0]
    elif event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host = arguments[0]
    else:
        return
    if host not in ("127.0.0.1", "::1", "localhost"):
        record(host)
        raise OSError("barred by the test")

sys.addaudithook(bar_the_outside)
import webbrowser
from streamlit import net_util
net_util.get_internal_ip = lambda: record("internal address")
net_util.get_external_ip = lambda: record("external address")
webbrowser.open = lambda url: record(f"browser at {url}")
runpy.run_module(module, run_name="__main__")
"""


def sealed(log, module, *arguments):
    """Return a command like `python -m module ...` that logs and blocks each outside contact."""
    log.touch()
    return [sys.executable, "-c", _SEALED, str(log), module, *arguments]


@contextmanager
def rewriting_proxy(url):
    """Relay requests and WebSockets to `url`, with its address as their Host. Yield the port."""
    target = urlsplit(url)

    class Relay(socketserver.BaseRequestHandler):
        def handle(self):
            head = b""
            while not head.endswith(b"\r\n\r\n"):
                if not (byte := self.request.recv(1)):
                    return
                head += byte
            head = re.sub(rb"(?im)^host:[^\r]*", f"Host: {target.netloc}".encode(), head)
            # Only the first request of a connection is rewritten, so no second one may follow.
            head = re.sub(rb"(?im)^connection: keep-alive", b"Connection: close", head)
            with socket.create_connection((target.hostname, target.port)) as upstream:
                upstream.sendall(head)
                threading.Thread(target=_relay, args=(self.request, upstream), daemon=True).start()
                _relay(upstream, self.request)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Relay, bind_and_activate=False) as proxy:
        proxy.daemon_threads, proxy.request_queue_size = True, 64
        proxy.server_bind()
        proxy.server_activate()
        threading.Thread(target=proxy.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield proxy.server_address[1]
        finally:
            proxy.shutdown()


def _relay(source, sink):
    with suppress(OSError):
        while data := source.recv(2**16):
            sink.sendall(data)
        sink.shutdown(socket.SHUT_WR)
