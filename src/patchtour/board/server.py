"""A running board.

It listens on loopback only, and keeps its work in a folder that only the user can read.
"""

import contextlib
import os
import secrets
import socket
from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import Self

import filelock
import platformdirs
import uvicorn

from patchtour.board.guard import Guard
from patchtour.board.routes import new_app
from patchtour.model import InputError
from patchtour.planning.desk.desk import Desk
from patchtour.planning.desk.inputs import MOST_BYTES
from patchtour.planning.desk.store import Store

HOST, USUAL_PORT = "127.0.0.1", 8765


def _folder(number: int) -> Path:
    """Boards that run at the same time have a folder each."""
    home = os.environ.get("PATCHTOUR_BOARD_DIR") or platformdirs.user_data_dir("patchtour", appauthor=False)
    folder = Path(home) / f"board-{number}"
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"The board cannot keep its work in {folder}: {error.strerror}. "
            "Set PATCHTOUR_BOARD_DIR to another folder."
        ) from None
    return folder


def _lock(folder: Path) -> filelock.BaseFileLock:
    return filelock.FileLock(folder / "lock", timeout=0)


def _address(port: int, secret: str) -> str:
    return f"http://{HOST}:{port}/?secret={secret}"


def running_address() -> str | None:
    """That of the first board, if it is running."""
    try:
        with _lock(folder := _folder(1)):
            return None
    except filelock.Timeout:
        known = Store(folder).note("address")
        return _address(**known) if known else None


class BoardServer:
    """It has the same address as last time if it can, so that an open page goes on working."""

    def __init__(self, port: int | None) -> None:
        self._held = contextlib.ExitStack()
        for number in count(1):
            with contextlib.suppress(filelock.Timeout):
                self._held.enter_context(_lock(folder := _folder(number)))
                break
        store = Store(folder)
        self.secret = (store.note("address") or {}).get("secret") or secrets.token_urlsafe(24)
        self.socket = self._held.enter_context(_listening(port))
        self.port = self.socket.getsockname()[1]
        store.set_note("address", {"port": self.port, "secret": self.secret})
        self.address = _address(self.port, self.secret)
        self.desk = Desk(store)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.desk.stop()
        self._held.close()

    def open_file(self, path: Path) -> None:
        try:
            with path.open("rb") as file:
                data = file.read(MOST_BYTES + 1)
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}.") from None
        self.desk.open_unless_open(path.name, data)

    def serve(self, when_ready: Callable[[], None]) -> None:
        """Until Ctrl-C. Requests are not logged, since an address may hold the secret."""
        app = Guard(new_app(self.desk), self.port, self.secret)
        config = uvicorn.Config(
            app, log_config=None, access_log=False, lifespan="off", ws="none", timeout_graceful_shutdown=2
        )
        when_ready()
        with contextlib.suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([self.socket])


def _listening(port: int | None) -> socket.socket:
    """The socket names its protocol, or else asyncio would let small replies wait for the next."""
    try:
        plain = socket.create_server((HOST, USUAL_PORT if port is None else port))
        return socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP, plain.detach())
    except OSError as error:
        if port is None:
            return _listening(0)
        raise InputError(
            f"Cannot listen on port {port}: {os.strerror(error.errno or 0)}. Give another --port."
        ) from None
