"""Starting the explorer's server from any folder."""

import socket
import sys
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]


def app_folder() -> Path:
    """Where app.py is: inside the package when installed, beside it in a checkout."""
    installed = _PACKAGE / "_app"
    return installed if (installed / "app.py").exists() else _PACKAGE.parent


def launch(host: str = "127.0.0.1", port: int | None = None, open_browser: bool = True) -> int:
    """Serve the explorer until it is interrupted. Without a port, take a free one from 8501."""
    _check_address(host, port)
    from streamlit.web.cli import main

    # Given as flags, these win over any Streamlit configuration in the user's folders.
    options: dict[str, object] = {
        "server.address": host,
        "server.showEmailPrompt": False,
        "browser.gatherUsageStats": False,
        "browser.serverAddress": "localhost" if host in ("0.0.0.0", "::") else host,
    }
    if port is not None:
        options["server.port"] = port
    if not open_browser:
        options["server.headless"] = True
    flags = [f"--{name}={value}" for name, value in options.items()]
    main(["run", str(app_folder() / "app.py"), *flags], "qmclib", standalone_mode=False)
    return 0


def _check_address(host: str, port: int | None) -> None:
    try:
        with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
            if sys.platform != "win32":  # There the option would allow a port that is in use.
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind((host, port or 0))
    except (OSError, OverflowError) as error:
        raise ValueError(
            f"Cannot listen on {host!r}, port {port or 8501} ({str(error).rstrip('.')}). "
            "Give another --host or --port."
        ) from None
