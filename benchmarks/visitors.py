"""A simulated visitor, which makes a browser's requests to the explorer but draws nothing.

A *frame* is a view's figure and text at one setting. A *stop* is one position of a slider.
"""

import asyncio
import hashlib
import json
import time
from contextlib import asynccontextmanager, closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.asyncio.client import connect

from qmclib.explorer.live.previews import MAX_STATES

STOPS_PER_SECOND = 20  # This is the assumed speed of a brisk drag.


def digest(frame: dict) -> str:
    visible_parts = [
        frame[part] for part in ("panels", "legend", "heading", "notice", "more", "problem")
    ]
    return hashlib.sha256(json.dumps(visible_parts, sort_keys=True).encode()).hexdigest()


class Visitor:
    def __init__(self, socket, http: HTTPConnection, page: str, query: str) -> None:
        self.socket, self.http, self.page, self.query = socket, http, page, query
        self.commits, self.errors = 0, 0
        self.put_off = 0  # This counts the frames that the server left until the end of a drag.

    async def run(self, change: WidgetState | None = None) -> None:
        """Run the page's script once, and set `delivery`, `stage`, `groups` and `tabs`."""
        request = BackMsg()
        request.rerun_script.page_name = "" if self.page == "overview" else self.page
        request.rerun_script.query_string = self.query
        if change is not None:
            request.rerun_script.widget_states.widgets.append(change)
        await self.socket.send(request.SerializeToString())
        self.groups = self.tabs = None
        while True:
            message = ForwardMsg.FromString(await asyncio.wait_for(self.socket.recv(), 240))
            element = message.delta.new_element
            if message.HasField("script_finished"):
                return
            if message.HasField("page_info_changed"):
                self.query = message.page_info_changed.query_string
            elif element.HasField("exception"):
                self.errors += 1
            elif element.button_group.id.endswith("-view-group"):
                self.groups = element.button_group
            elif element.button_group.id.endswith("-view"):
                self.tabs = element.button_group
            elif element.HasField("bidi_component"):
                content = json.loads(element.bidi_component.bytes)
                if content["role"] == "stage":
                    self.stage = element.bidi_component.id
                elif content["role"] == "delivery":
                    self.delivery = content

    async def open_tab(self, row, label: str) -> None:
        """Click a label in a row of tabs, which is `groups` or `tabs`."""
        change = WidgetState(id=row.id)
        change.string_array_value.data.append(label)
        await self.run(change)

    async def commit(self, values: dict[str, str]) -> None:
        self.commits += 1
        sent = json.dumps(
            {"commit": {"values": values, "serial": self.commits, "token": self.delivery["token"]}}
        )
        await self.run(WidgetState(id=self.stage, json_value=sent))

    def _frames(self, texts: list[str]) -> list[dict | None]:
        state, name = self.delivery["state"], self.delivery["slider"]["name"]
        states = [state | {name: text} for text in texts]
        body = {"token": self.delivery["token"], "states": states, "need": "now"}
        self.http.request("POST", "/live/frames", json.dumps(body))
        reply = self.http.getresponse()
        content = reply.read()
        self.errors += reply.status != 200
        return json.loads(content) if reply.status == 200 else [None]

    async def drag(self, seconds: float, max_stops: int) -> tuple[str, dict | None, list[float]]:
        """Move the main slider back and forth by up to `max_stops`, with an empty frame cache.

        Return the last stop, its frame, and the seconds that each request took.
        """
        texts = self.delivery["slider"]["texts"]
        here = texts.index(self.delivery["slider"]["text"])
        path = texts[max(here - max_stops, 0) : here + max_stops + 1]
        start = path.index(texts[here])
        path = path + path[-2:0:-1]
        frames = {}
        waits = []
        began = time.monotonic()
        while (now := time.monotonic()) < began + seconds:
            step = start + 1 + int((now - began) * STOPS_PER_SECOND)
            text, *ahead = (path[(step + k) % len(path)] for k in range(MAX_STATES))
            if text not in frames:
                requested = [stop for stop in dict.fromkeys([text, *ahead]) if stop not in frames]
                frames |= zip(
                    requested, await asyncio.to_thread(self._frames, requested), strict=False
                )
                waits.append(time.monotonic() - now)
                self.put_off += frames[text] is None
            await asyncio.sleep(now + 1 / STOPS_PER_SECOND - time.monotonic())
        self.http.close()  # The server would drop it during the pause.
        return text, frames[text], waits


@asynccontextmanager
async def visiting(url: str, page: str, query: str = ""):
    address = url.replace("http", "ws") + "/_stcore/stream"
    options = {"subprotocols": ["streamlit"], "max_size": None, "proxy": None}
    async with connect(address, ping_interval=None, **options) as socket:
        with closing(HTTPConnection(urlsplit(url).netloc)) as http:
            visitor = Visitor(socket, http, page, query)
            await visitor.run()
            yield visitor
