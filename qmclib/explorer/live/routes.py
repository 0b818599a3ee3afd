"""The HTTP routes beside the pages, which serve the component's files, frames and uploads."""

import hashlib
import json
from functools import cache, partial
from pathlib import Path
from typing import Any

import plotly
import streamlit as st
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, PlainTextResponse, Response
from starlette.routing import Route

from qmclib.explorer.live import previews
from qmclib.explorer.workers import tasks

# This bounds the memory that a request can claim before its token has been checked.
MAX_REQUEST_BYTES = 2**18
_MEDIA_TYPES = {
    ".js": "text/javascript",
    ".css": "text/css",
    ".woff2": "font/woff2",
    ".txt": "text/plain",
}
_BROWSER_FOLDER = Path(__file__).with_name("browser")
FILES = {
    file.relative_to(_BROWSER_FOLDER).as_posix(): file
    for file in _BROWSER_FOLDER.rglob("*")
    if file.suffix in _MEDIA_TYPES
}
FILES["plotly.min.js"] = Path(plotly.__file__).with_name("package_data") / "plotly.min.js"


@cache
def folder() -> str:
    """Return the URL path of the files. It holds their digest, so a browser may cache them."""
    digest = hashlib.sha256(b"".join(FILES[name].read_bytes() for name in sorted(FILES)))
    return f"live/{digest.hexdigest()[:12]}"


def path_prefix() -> str:
    """Return the URL path below which the server runs, without a final slash."""
    return f"/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")


def routes() -> list[Route]:
    prefix = path_prefix()
    return [
        Route(f"{prefix}/live/frames", _serve_frames, methods=["POST"]),
        Route(f"{prefix}/live/upload", _serve_upload, methods=["POST"]),
        Route(f"{prefix}/live/{{digest}}/{{name:path}}", _serve_file),
    ]


async def _read(request: Request) -> tuple[previews.Previewer, dict[str, Any]]:
    """Return the previewer of the session that a request names, and the request's JSON."""
    body = b""
    async for chunk in request.stream():
        if len(body := body + chunk) > MAX_REQUEST_BYTES:
            raise HTTPException(413, "The request is too long.")
    try:
        payload = json.loads(body)
        return previews.PREVIEWERS[payload["token"]], payload
    except (ValueError, KeyError, TypeError, RecursionError):
        raise HTTPException(400, "The body must be JSON with the token of a session.") from None


def _json_response(text: str) -> Response:
    # Naming an encoding keeps Streamlit from compressing it, which would hold up everyone.
    return Response(text, media_type="application/json", headers={"Content-Encoding": "identity"})


async def _serve_frames(request: Request) -> Response:
    previewer, payload = await _read(request)
    states, need = payload.get("states", []), payload.get("need", "")
    if not previews.is_request(states, need):
        return PlainTextResponse("The request needs a list of states and a need.", 400)
    if previewer.is_busy:  # So visitors take turns.
        return PlainTextResponse("Wait for the answer to the previous request.", 429)
    previewer.is_busy = True
    try:
        in_worker = partial(tasks.result_for, request, is_urgent=need != "export")
        frames = await previewer.frames(states, need, in_worker, tasks.is_idle)
    finally:
        previewer.is_busy = False
    return _json_response(f"[{','.join(frame or 'null' for frame in frames)}]")


async def _serve_upload(request: Request) -> Response:
    """Send a visitor one of their own uploads, for the backup in their browser."""
    previewer, payload = await _read(request)
    if (upload := previewer.held.get(str(payload.get("fingerprint")))) is None:
        return PlainTextResponse("This session has no such upload.", 404)
    return _json_response(json.dumps(upload.as_json()))


async def _serve_file(request: Request) -> Response:
    if (file := FILES.get(request.path_params["name"])) is None:
        return PlainTextResponse("There is no such file.", 404)
    headers = {"Cache-Control": "public, max-age=31536000, immutable"}
    return FileResponse(file, media_type=_MEDIA_TYPES[file.suffix], headers=headers)
