"""A real `flexm serve`, and its routes as calls. See the fixtures in tests/browser."""

import http.client
import json
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import parse_qs, urlencode, urlsplit

from tests.harness.cluster import PATIENCE_SECONDS, wait_until


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    def json(self) -> Any:
        return json.loads(self.body)


class Workbench:
    def __init__(self, flexm: str | Path, folder: Path, *arguments: object) -> None:
        self.folder = folder
        self.process = subprocess.Popen(
            [flexm, "serve", *map(str, arguments)],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            text=True,
        )
        assert self.process.stdout
        self.address = self.process.stdout.readline().strip()
        assert self.address, f"flexm serve ended with status {self.process.wait()}"
        parts = urlsplit(self.address)
        self.host = parts.netloc
        self.token = parse_qs(parts.query)["token"][0]

    def connect(self) -> http.client.HTTPConnection:
        return http.client.HTTPConnection(self.host, timeout=PATIENCE_SECONDS)

    def request(
        self, method: str, path: str, body: Any = None, headers: dict[str, str] | None = None
    ) -> Reply:
        """Sends the token unless `headers` are given, and any body but bytes as JSON."""
        if body is not None and not isinstance(body, bytes):
            body = json.dumps(body).encode()
        if headers is None:
            headers = {"Authorization": f"Bearer {self.token}"}
        connection = self.connect()
        try:
            connection.request(method, path, body, headers)
            reply = connection.getresponse()
            return Reply(reply.status, reply.headers, reply.read())
        finally:
            connection.close()

    def get(self, path: str, /, **query: object) -> Any:
        reply = self.request("GET", f"{path}?{urlencode(query)}")
        assert reply.status == 200, reply.body
        return reply.json()

    def post(self, path: str, /, **body: object) -> Any:
        reply = self.request("POST", path, body)
        assert reply.status == 200, reply.body
        return reply.json()

    def states(self, topic: str) -> Iterator[Any]:
        """A topic's present state, and then its later ones."""
        connection = self.connect()
        try:
            connection.request("GET", f"/api/events?token={self.token}")
            for line in connection.getresponse():
                if line.startswith(b"data: ") and (event := json.loads(line[6:]))["topic"] == topic:
                    yield event["state"]
        finally:
            connection.close()

    def live(self, command: str, /, **body: object) -> Any:
        """Gives a command to the watched run, and its frame once it has stopped moving."""
        self.post(f"/api/live/{command}", **body)
        return wait_until(self._frame_at_rest, "the run pauses")

    def _frame_at_rest(self) -> Any:
        frame = self.get("/api/live")
        return frame if frame["mode"] == "paused" or frame["state"] == "asking" else None

    def image(self) -> bytes:
        reply = self.request("GET", "/api/live/image")
        assert reply.status == 200, reply.body
        return reply.body

    def close(self) -> None:
        self.process.terminate()
        try:
            self.process.communicate(timeout=PATIENCE_SECONDS)
        finally:
            self.process.kill()
        assert self.process.returncode == 0, f"flexm serve ended with {self.process.returncode}"
