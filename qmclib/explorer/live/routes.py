"""What the server answers beside the pages: the component's files, and requests for frames."""

import hashlib
import json
from functools import cache
from pathlib import Path

import plotly
import streamlit as st
from anyio import CapacityLimiter, to_thread
from plotly.io.json import to_json_plotly
from starlette.requests import Request
from starlette.responses import FileResponse, PlainTextResponse, Response
from starlette.routing import Route

from qmclib.explorer.live import previews

MAX_REQUEST_BYTES = 2**18
# Each visitor has one request at a time, and waits in line for these, so they take turns.
_THREADS = 4
_TYPES = {".js": "text/javascript", ".css": "text/css"}
FILES = {
    file.name: file
    for file in Path(__file__).with_name("browser").iterdir()
    if file.suffix in _TYPES
}
FILES["plotly.min.js"] = Path(plotly.__file__).with_name("package_data") / "plotly.min.js"


@cache
def folder() -> str:
    """Where the files are served. It changes with them, so a browser may keep them for good."""
    digest = hashlib.sha256(b"".join(FILES[name].read_bytes() for name in sorted(FILES)))
    return f"live/{digest.hexdigest()[:12]}"


def routes() -> list[Route]:
    threads = CapacityLimiter(_THREADS)

    async def frames(request: Request) -> Response:
        body = b""
        async for chunk in request.stream():
            if len(body := body + chunk) > MAX_REQUEST_BYTES:
                return PlainTextResponse("The request is too long.", 413)
        try:
            sent = json.loads(body)
            previewer, asked = (
                previews.PREVIEWERS.get(sent["token"]),
                (sent["states"], sent["need"]),
            )
        except (ValueError, KeyError, TypeError, RecursionError):
            return PlainTextResponse("This is no request for frames.", 400)
        if previewer is None or not previews.is_request(*asked):
            return PlainTextResponse("The token is unknown, or the states are no links.", 400)
        if previewer.is_busy:
            return PlainTextResponse("One request at a time.", 429)
        previewer.is_busy = True
        try:
            text = await to_thread.run_sync(
                lambda: to_json_plotly(previewer.frames(*asked)), limiter=threads
            )
        finally:
            previewer.is_busy = False
        # Naming an encoding keeps Streamlit from compressing it, which would hold up everyone.
        return Response(
            text, media_type="application/json", headers={"Content-Encoding": "identity"}
        )

    prefix = f"/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")
    return [
        Route(f"{prefix}/live/frames", frames, methods=["POST"]),
        Route(f"{prefix}/live/{{digest}}/{{name}}", _file),
    ]


async def _file(request: Request) -> Response:
    if (file := FILES.get(request.path_params["name"])) is None:
        return PlainTextResponse("No such file.", 404)
    headers = {"Cache-Control": "public, max-age=31536000, immutable"}
    return FileResponse(file, media_type=_TYPES[file.suffix], headers=headers)
