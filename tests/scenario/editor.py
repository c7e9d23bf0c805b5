"""A small client of `ecosconfig lsp`, for tests and the benchmark."""

import json
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any


def position(text: str, marker: str) -> dict[str, int]:
    """Of the end of the marker, in UTF-16 units."""
    lines = text[: text.index(marker) + len(marker)].split("\n")
    return {"line": len(lines) - 1, "character": len(lines[-1].encode("utf-16-le")) // 2}


class Editor:
    def __init__(self, command: Sequence[str | Path], folder: Path, env: Mapping[str, str]) -> None:
        pipe = subprocess.PIPE
        self.server = subprocess.Popen(command, cwd=folder, env=env, stdin=pipe, stdout=pipe)
        assert self.server.stdin and self.server.stdout
        self.input, self.output = self.server.stdin, self.server.stdout
        self.texts: dict[Path, str] = {}

    def send_bytes(self, data: bytes) -> None:
        self.input.write(data)
        self.input.flush()

    def send(self, **message: object) -> None:
        body = json.dumps({"jsonrpc": "2.0"} | message).encode()
        self.send_bytes(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))

    def receive(self) -> Any:
        length = int(self.output.readline().split(b":")[1])
        self.output.readline()
        return json.loads(self.output.read(length))

    def request(self, method: str, **params: object) -> Any:
        """Returns the whole response, and drops the diagnostics that come before it."""
        self.send(id=1, method=method, params=params)
        while "id" not in (message := self.receive()):
            pass
        return message

    def change(self, path: Path, text: str) -> None:
        document = {"uri": path.as_uri(), "version": 1}
        if path in self.texts:
            params = {"textDocument": document, "contentChanges": [{"text": text}]}
            self.send(method="textDocument/didChange", params=params)
        else:
            opened = {"textDocument": document | {"text": text}}
            self.send(method="textDocument/didOpen", params=opened)
        self.texts[path] = text

    def diagnostics(self, path: Path) -> Any:
        while (params := self.receive()["params"])["uri"] != path.as_uri():
            pass
        return params["diagnostics"]

    def edit(self, path: Path, text: str) -> Any:
        """Returns the diagnostics of this text. Earlier ones come before the answer to a request."""
        self.change(path, text)
        self.request("$/nothing")
        self.change(path, text)
        return self.diagnostics(path)

    def ask(self, method: str, path: Path, marker: str, **params: object) -> Any:
        here = position(self.texts[path], marker)
        return self.request(
            f"textDocument/{method}",
            textDocument={"uri": path.as_uri()},
            position=here,
            range={"start": here, "end": here},
            **params,
        )["result"]

    def close(self) -> int:
        self.request("shutdown")
        self.send(method="exit")
        self.server.communicate()
        return self.server.returncode
