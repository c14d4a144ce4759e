"""A board on a thread of the test's own process, and a page that fails the test on any error in its
console."""

import threading
from pathlib import Path

import pytest
import uvicorn

from benchmarks.boards import chromium
from patchtour.board.guard import Guard
from patchtour.board.routes import new_app
from patchtour.board.server import BoardServer


@pytest.fixture(scope="session")
def examples():
    return Path(__file__).parents[2] / "examples"


@pytest.fixture
def board(tmp_path, monkeypatch):
    monkeypatch.setenv("PATCHTOUR_BOARD_DIR", str(tmp_path / "boards"))
    with BoardServer(0) as board:
        app = Guard(new_app(board.desk), board.port, board.secret)
        server = uvicorn.Server(
            uvicorn.Config(app, log_config=None, lifespan="off", timeout_graceful_shutdown=1)
        )
        thread = threading.Thread(target=server.run, args=([board.socket],))
        thread.start()
        yield board
        server.should_exit = True
        thread.join()


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        if browser is None:
            pytest.skip("install Chromium, or run `playwright install chromium`")
        yield browser


@pytest.fixture
def tabs(browser):
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(30_000)
    context.errors, addresses = [], []
    context.on("console", lambda message: context.errors.append(message.text))
    context.on("weberror", lambda error: context.errors.append(str(error.error)))
    context.on("request", lambda request: addresses.append(request.url))
    yield context
    errors = list(context.errors)
    context.close()
    assert errors == []
    assert all(
        address.startswith("http://127.0.0.1:") for address in addresses if not address.startswith("data:")
    )


@pytest.fixture
def page(board, tabs):
    page = tabs.new_page()
    page.goto(board.address)
    page.wait_for_selector("#choose")
    return page
