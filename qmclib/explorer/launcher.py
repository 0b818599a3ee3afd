"""Starting the explorer's server from any folder."""

import re
import socket
import sys
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

_PACKAGE = Path(__file__).resolve().parents[1]
_HOST_NAME = re.compile(r"[\w.-]+|[0-9a-f:.]+", re.ASCII)
# A URL path whose segments need no escaping and do not start with a dot.
_PREFIX = re.compile(r"(/[\w~-][\w.~-]*)*/?", re.ASCII)


def app_folder() -> Path:
    """Return the folder of app.py: inside the package if installed, or else beside it."""
    installed = _PACKAGE / "_app"
    return installed if (installed / "app.py").exists() else _PACKAGE.parent


def launch(
    host: str = "127.0.0.1",
    port: int | None = None,
    open_browser: bool = True,
    public_url: str | None = None,
) -> int:
    """Serve the explorer until it is interrupted, and return the exit status.

    Without a `port`, Streamlit takes the first free one from 8501 on. `public_url` is the address
    that visitors open if the server is behind a proxy; the pages are then served below its path.
    """
    _check_address(host, port)
    from click import Abort
    from streamlit.web.cli import main

    named_host = f"[{host}]" if ":" in host else host
    # Given as flags, these win over any Streamlit configuration in the user's folders.
    options: dict[str, object] = {
        "server.address": host,
        "server.showEmailPrompt": False,
        "browser.gatherUsageStats": False,
        "browser.serverAddress": "localhost" if host in ("", "0.0.0.0", "::") else named_host,
    }
    if public_url is not None:
        origin, prefix = origin_and_prefix(public_url)
        options |= {"server.corsAllowedOrigins": origin, "server.baseUrlPath": prefix}
        print(f"\n  Visitors open {origin}/{prefix}, which your proxy passes to the URL below.")
    if port is not None:
        options["server.port"] = port
    if not open_browser:
        options["server.headless"] = True
    flags = [f"--{name}={value}" for name, value in options.items()]
    with suppress(Abort):  # Ctrl-C raises this after the server has shut down.
        main(["run", str(app_folder() / "app.py"), *flags], "qmclib", standalone_mode=False)
    return 0


@asynccontextmanager
async def serving(_: object) -> AsyncIterator[None]:
    """Prepare the server before its first connection, whichever command started it."""
    from streamlit import get_option, net_util

    from qmclib.explorer.workers import warm_up

    # When a WebSocket's Origin is not its Host, Streamlit asks outside servers for this machine's
    # addresses, to compare them. No setting prevents that, short of accepting every origin.
    vars(net_util).update(get_external_ip=lambda: None, get_internal_ip=lambda: None)
    if not get_option("server.headless"):  # Streamlit opens no browser for an `st.App`.
        scheme = "https" if get_option("server.sslCertFile") else "http"
        address = f"{get_option('browser.serverAddress')}:{get_option('browser.serverPort')}"
        url = f"{scheme}://{address}/{get_option('server.baseUrlPath').strip('/')}"
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    with warm_up.running_workers():
        yield


def origin_and_prefix(public_url: str) -> tuple[str, str]:
    """Return a URL's origin as a browser sends it, and its path without outer slashes."""
    with suppress(ValueError):
        url = urlsplit(public_url.strip())
        name = (url.hostname or "").encode("idna").decode()
        is_plain = url.scheme in ("http", "https") and not (
            url.query or url.fragment or url.username
        )
        if is_plain and _HOST_NAME.fullmatch(name) and _PREFIX.fullmatch(url.path):
            has_default_port = url.port in (None, 443 if url.scheme == "https" else 80)
            address = f"[{name}]" if ":" in name else name
            if not has_default_port:
                address += f":{url.port}"
            return f"{url.scheme}://{address}", url.path.strip("/")
    raise ValueError(
        f"--public-url {public_url!r} is not a plain web address. Give the one that visitors "
        "open, such as https://example.org or https://example.org/qmc."
    )


def _check_address(host: str, port: int | None) -> None:
    """Raise a ValueError if a server could not listen at this address."""
    try:
        with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
            if sys.platform != "win32":  # On Windows this option would accept a port in use.
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind((host, port or 0))
    except (OSError, OverflowError) as error:
        raise ValueError(
            f"Cannot listen on {host!r}, port {port or 8501} ({str(error).rstrip('.')}). "
            "Give another --host or --port."
        ) from None
