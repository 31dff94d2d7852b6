"""Runs Colla in a folder that holds its settings, a score and a data folder."""

import asyncio
import json
import os
import ssl
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import websockets

PATIENCE = 60  # seconds for any one answer
STATE = "hall data/colla-state"
STORED_PORT = 9123  # where the stored routing sends OSC
NO_CHECK_TIME = 0x200000  # OpenSSL's flag: the stored authority may be older or newer than today

os.environ["no_proxy"] = "*"


def wait_until(what: str, done: Callable[[], Any]) -> None:
    end = time.monotonic() + PATIENCE
    while not done():
        if time.monotonic() > end:
            raise TimeoutError(f"waited too long for {what}")
        time.sleep(0.05)


class Client:
    def __init__(self, url: str, token: str, authority: str) -> None:
        trust = ssl.create_default_context(cadata=authority)
        trust.verify_flags |= NO_CHECK_TIME

        async def connect() -> Any:
            return await websockets.connect(f"{url.replace('https', 'wss')}/ws?token={token}", ssl=trust,
                                            close_timeout=1)

        self.loop = asyncio.new_event_loop()
        self.socket = self.loop.run_until_complete(connect())

    def close(self) -> None:
        self.loop.run_until_complete(self.socket.close())
        self.loop.close()

    def next(self, kind: str) -> Any:
        while True:
            message = json.loads(self.loop.run_until_complete(asyncio.wait_for(self.socket.recv(), PATIENCE)))
            if kind in message:
                return message[kind]

    def send(self, request: Any) -> None:
        self.loop.run_until_complete(self.socket.send(json.dumps(request)))

    def ask(self, **request: Any) -> Any:
        self.send({"id": 1, **request})
        while (response := self.next("response")).get("id") != 1:
            pass  # the answer to a subscription
        return response

    def must(self, **request: Any) -> Any:
        response = self.ask(**request)
        if "error" in response:
            raise AssertionError(f"{request} failed: {response}")
        return response

    def topic(self, name: str) -> Any:
        self.send({"subscribe": {"topics": [name]}})
        return self.next("snapshot")[name]


class Hall:
    def __init__(self, program: Path, folder: Path) -> None:
        self.program = program
        self.folder = folder
        # It finds no sound server.
        self.environment = {"PATH": os.defpath, "TZ": "UTC", "HOME": str(folder), "JACK_NO_START_SERVER": "1",
                            "JACK_DEFAULT_SERVER": folder.name, "PULSE_SERVER": f"unix:{folder}/none"}
        self.server: subprocess.Popen[str] | None = None
        self.url = ""
        self.clients: list[Client] = []

    def run(self, *words: str) -> str:
        result = subprocess.run([self.program, *words, "--data-dir", "hall data"], cwd=self.folder, text=True,
                                env=self.environment, capture_output=True, timeout=PATIENCE, check=False)
        if result.returncode != 0:
            raise AssertionError(f"colla {' '.join(words)} failed: {result.stderr}")
        return result.stdout

    def records(self, *words: str) -> list[Any]:
        return [json.loads(line) for line in self.run(*words).splitlines()]

    def serve(self) -> None:
        words = ["serve", "--config", "colla.conf", "--port", "0", "--log-level", "error"]
        self.server = subprocess.Popen([self.program, *words], text=True, cwd=self.folder, env=self.environment,
                                       stdout=subprocess.PIPE)
        assert self.server.stdout
        with self.server.stdout as output:
            self.url = output.readline().strip()
        if not self.url:
            raise AssertionError("the server did not start")

    def connect(self, token: str, authority: str) -> Client:
        self.clients.append(Client(self.url, token, authority))
        return self.clients[-1]

    def stop(self, crash: bool = False) -> None:
        while self.clients:
            self.clients.pop().close()
        if self.server:
            self.server.kill() if crash else self.server.terminate()
            self.server.wait(PATIENCE)
            self.server = None
