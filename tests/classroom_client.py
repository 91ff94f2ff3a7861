"""A page's side of the classroom's WebSocket, for the tests and the benchmarks."""

import json
import queue
import threading
import time
from contextlib import suppress

from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect


class Client:
    """It keeps every message that it was sent, and when each moment was first seen."""

    def __init__(self, server, role="student", token="", **options):
        url = server.url.replace("http", "ws").removesuffix("join") + "room"
        self.socket = connect(url, proxy=None, max_size=None, **options).__enter__()
        self.wire, self.seen, self.view, self.token = [], {}, {}, token
        self._replies, self._pinged = queue.SimpleQueue(), time.monotonic()
        threading.Thread(target=self._listen, daemon=True).start()
        self.greeting = self.ask("hello", role=role, token=token)

    @classmethod
    def host(cls, server):
        client = cls(server, "host", server.host_url.partition("#")[2])
        client.until(lambda view: view)
        return client

    @classmethod
    def joined(cls, server, nickname):
        client = cls(server)
        client.token = client.ask("join", nickname=nickname)["token"]
        client.until(lambda view: "nickname" in view)
        return client

    def ask(self, say, **fields):
        self.socket.send(
            json.dumps({"say": say, "number": 1, "moment": self.view.get("moment", ""), **fields})
        )
        return self._replies.get(timeout=120)

    def until(self, test, seconds=120):
        end = time.monotonic() + seconds
        while not test(view := self.view):
            assert time.monotonic() < end, view
            time.sleep(0.01)
        return view

    def after(self, say, **fields):
        """Ask, and wait for the next moment."""
        before = self.view["moment"]
        assert "error" not in (reply := self.ask(say, **fields)), reply
        return self.until(lambda view: view["moment"] != before)

    def close(self):
        self.socket.close()

    def _listen(self):
        with suppress(ConnectionClosed):
            while True:
                with suppress(TimeoutError):
                    self._hear(self.socket.recv(1))
                if time.monotonic() - self._pinged > 3:
                    self._pinged = time.monotonic()
                    self.socket.send('{"say": "ping"}')
        self._replies.put({"error": "closed"})

    def _hear(self, text):
        self.wire.append(text)
        if "view" in (message := json.loads(text)):
            self.seen.setdefault(message["view"].get("moment"), time.monotonic())
            self.view = message["view"]
        elif message["number"]:
            self._replies.put(message)
