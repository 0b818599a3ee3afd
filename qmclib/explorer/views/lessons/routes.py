"""The HTTP route that sends the chapters and the frames of their figures.

Each file is computed by a worker when it is first requested, once for all visitors.
"""

import gzip
from collections.abc import Callable
from functools import cache, partial

from anyio import to_thread
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route

from qmclib.explorer.jobs import compute
from qmclib.explorer.live.routes import path_prefix
from qmclib.explorer.workers import tasks

_MEDIA_TYPES = {"html": "text/html", "json": "application/json"}


@cache
def _writers() -> dict[str, Callable[[], str]]:
    """Return the function that writes each file. Its imports would delay the server's start."""
    from qmclib.explorer.views.lessons import course, layout, outline, packing, prose

    return {
        f"{name}.html": partial(layout.chapter_page, chapter, prose.EXPLORER)
        for name, chapter in course.CHAPTERS.items()
    } | {f"{name}.json": partial(packing.pack, each) for name, each in outline.FIGURES.items()}


def route() -> Route:
    files: dict[str, dict[str, bytes]] = {}

    async def send_file(request: Request) -> Response:
        name = request.path_params["name"]
        if name not in files:
            if name not in await to_thread.run_sync(file_names):
                return PlainTextResponse("There is no such file.", 404)
            try:
                call = partial(encodings_of, name)
                files[name] = await tasks.result_for(request, name.encode(), call)
            except tasks.StoppedError as error:
                return PlainTextResponse(str(error), 503)
        kind = name.rpartition(".")[2]
        # Naming an encoding keeps Streamlit from compressing the file again for each visitor.
        encoding = "gzip" if "gzip" in request.headers.get("Accept-Encoding", "") else "identity"
        headers = {"Content-Encoding": encoding, "Cache-Control": "no-cache"}
        return Response(files[name][encoding], media_type=_MEDIA_TYPES[kind], headers=headers)

    return Route(f"{path_prefix()}/course/{{name}}", send_file)


def file_names() -> list[str]:
    return list(_writers())


def encodings_of(name: str) -> dict[str, bytes]:
    """Return the content of a file, both plain and compressed."""
    return compute(_encodings, name)


def _encodings(name: str) -> dict[str, bytes]:
    content = _writers()[name]().encode()
    return {"identity": content, "gzip": gzip.compress(content)}
