"""The board's routes and their guards, with no browser."""

import base64
import gzip
import io
import json
import socket
import time
import zipfile
from pathlib import Path

import httpx
import psutil
import pytest

from benchmarks.boards import write_week
from patchtour.board.server import BoardServer, running_address
from patchtour.cli import main
from patchtour.planning.desk import searching
from patchtour.planning.desk.desk import Desk
from patchtour.planning.example import example_week


@pytest.fixture
def client(board):
    headers = {"Authorization": f"Bearer {board.secret}"}
    with httpx.Client(
        base_url=f"http://127.0.0.1:{board.port}/api", headers=headers, trust_env=False, timeout=60
    ) as client:
        yield client


def step(client, route, **body):
    answer = client.post(route, json=body | {"version": client.get("board").json()["version"]}).json()
    return answer


def upload(client, **files):
    encoded = [{"name": name, "content": base64.b64encode(data).decode()} for name, data in files.items()]
    return step(client, "files", files=encoded)


def planned(client, **body):
    assert step(client, "search", **body)["refusal"] is None
    while (board := client.get("board").json())["search"]:
        time.sleep(0.02)
    return board


def names(board):
    return [[order["name"] for order in line["orders"]] for line in board["week"]["lines"]]


def test_another_system_posts_a_week_and_gets_its_plan(client):
    plan = client.post("plan", json=example_week(), params={"explain": True}).json()
    assert plan["status"] == "optimal"
    assert [row["Order"] for row in plan["rows"]] == plan["order"]
    assert plan["rows"][0]["Start"] == "2027-01-04 06:00"
    assert not client.get("board").json()["is_open"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"layout": "mine"}, "standard layout"),
        ({"orders": [{"order": "A", "product": "Tea", "run_time": 5}]}, "Tea"),
        ({"settings": {"changeovers": "/etc/passwd"}}, "cannot name a file"),
        ({"settings": []}, "must be an object"),
    ],
)
def test_a_bad_week_is_refused_in_words(client, change, words):
    answer = client.post("plan", json=example_week() | change)
    assert answer.status_code == 422
    assert words in answer.json()["refusal"]


def test_the_openapi_file_lists_the_routes(client):
    def outline(description):
        return {path: list(methods) for path, methods in description["paths"].items()}, {
            name: list(schema.get("properties", ()))
            for name, schema in description["components"]["schemas"].items()
            if "Validation" not in name
        }

    published = json.loads((Path(__file__).parents[2] / "docs" / "openapi.json").read_text())
    assert outline(client.get("openapi.json").json()) == outline(published)


def test_no_data_is_served_without_the_secret(client, board):
    step(client, "example")
    paths = client.get("openapi.json").json()["paths"]
    for path, (method,) in {**paths, "/api/openapi.json": ["get"], "/static/../api/board": ["get"]}.items():
        for headers in {"Authorization": ""}, {"Authorization": "Bearer wrong"}:
            address = f"http://127.0.0.1:{board.port}{path}"
            assert client.request(method, address, headers=headers).status_code == 401, path


@pytest.mark.parametrize(
    "headers", [{"Host": "evil.example"}, {"Origin": "http://evil.example"}, {"Origin": "null"}]
)
def test_other_hosts_and_origins_are_refused_even_with_the_secret(client, board, headers):
    assert client.get("board", headers=headers).status_code == 403
    assert client.get(board.address, headers=headers).status_code == 403


def test_it_listens_on_loopback_only_and_its_page_has_a_policy(client, board):
    listening = [each for each in psutil.Process().net_connections() if each.laddr.port == board.port]
    assert {each.laddr.ip for each in listening} == {"127.0.0.1"}
    policy = client.get(board.address).headers["Content-Security-Policy"]
    assert "default-src 'none'; script-src 'self'" in policy
    assert "unsafe" not in policy


def test_no_route_takes_a_path(client, board, examples, tmp_path):
    upload(client, **{str(tmp_path / "written.csv"): (examples / "paint-orders.csv").read_bytes()})
    assert not (tmp_path / "written.csv").exists()
    for option in "changeovers", "lines", "settings", "jobs", "catalogue", "rules", "rates":
        answer = step(client, "options", options={option: [str(examples / "paint-changeovers.csv")]})
        assert "cannot name a file" in answer["refusal"]
    for path in (
        "/static/..%2Froutes.py",
        "/static/%2e%2e",
        "/api/downloads/..%2Faddress.json",
        "/api/downloads/lock",
    ):
        assert client.get(f"http://127.0.0.1:{board.port}{path}").status_code in (404, 422)


def test_a_large_upload_is_refused_before_it_is_sent(board):
    with socket.create_connection(("127.0.0.1", board.port), timeout=10) as connection:
        head = f"POST /api/files?secret={board.secret} HTTP/1.1\r\nHost: 127.0.0.1:{board.port}\r\n"
        connection.sendall(f"{head}Content-Length: {10**9}\r\n\r\n".encode())
        assert connection.recv(100).startswith(b"HTTP/1.1 413")


def test_what_unpacks_to_too_much_is_refused(client, monkeypatch):
    monkeypatch.setattr("patchtour.planning.desk.inputs.MOST_UNPACKED", 10**6)
    with zipfile.ZipFile(book := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", bytes(2 * 10**6))
    for data in gzip.compress(bytes(2 * 10**6)), book.getvalue(), gzip.compress(book.getvalue()):
        assert "unpacks to more than" in upload(client, bomb=data)["refusal"]
    assert "from 1 to 5 files" in upload(client, **dict.fromkeys("abcdef", b"1"))["refusal"]


def test_only_so_many_searches_run_at_once(client, board):
    step(client, "example")
    with board.desk.slots.one(), board.desk.slots.one():
        assert client.post("plan", json=example_week()).status_code == 429
        assert "running already" in step(client, "search")["refusal"]
    assert planned(client)["summary"]["status"] == "optimal"


def test_a_search_that_fails_keeps_its_best_and_all_before(client, monkeypatch):
    step(client, "example")
    first = planned(client)
    solve = searching.solve

    def failing(problem, preview, **options):
        preview(solve(problem, **options))
        raise MemoryError

    edited = step(client, "edit", change={"edit": "move", "order": "A-106", "line": "Line 2", "position": 0})
    monkeypatch.setattr(searching, "solve", lambda *_, **__: 1 / 0)
    board = planned(client)
    assert "The search failed" in board["notice"]
    assert names(board) == names(edited)
    monkeypatch.setattr(searching, "solve", failing)
    board = planned(client)
    assert "MemoryError" in board["notice"]
    assert board["summary"]["totals"][0] == first["summary"]["totals"][0]


def test_nothing_changes_while_a_search_runs(client, tmp_path):
    upload(client, week=write_week(tmp_path / "week.json", 300, 30, 4).read_bytes())
    step(client, "search", time_limit=600)
    assert "Stop it first" in step(client, "example")["refusal"]
    assert sum(map(len, names(client.post("stop").json()))) == 300


def test_a_refused_edit_changes_nothing(client):
    step(client, "example")
    before = planned(client)
    for change, words in (
        ({"edit": "running", "order": names(before)[0][1]}, "Mark it done first"),
        ({"edit": "order", "order": None, "fields": {"Order": "a-104"}}, "already"),
        ({"edit": "order", "order": "A-104", "fields": {"Due": "next week"}}, "Due: "),
        ({"edit": "order", "order": "A-104", "fields": {"Run time (min)": "-5"}}, "Run time"),
        (
            {"edit": "downtime", "line": "Line 1", "begin": "2027-01-05 10:00", "end": "2027-01-05 08:00"},
            "before",
        ),
        ({"edit": "settings", "settings": {"shifts": ["whenever"]}}, "whenever"),
        ({"edit": "move", "order": "A-104", "line": "Line 9", "position": 0}, "no line"),
    ):
        answer = step(client, "edit", change=change)
        assert words in answer["refusal"]
        assert "week.json" not in answer["refusal"]
        assert (answer["version"], names(answer)) == (before["version"], names(before))


def test_unlocking_frees_an_order_for_any_line_again(client):
    step(client, "example")
    last = names(planned(client))[1][-1]
    layout = client.get("downloads/week.json").json()
    for edit in "lock", "unlock":
        step(client, "edit", change={"edit": edit, "order": last})
    step(client, "edit", change={"edit": "unlock", "order": names(client.get("board").json())[1][0]})
    lines = [
        [order.get("line") for order in each["orders"]]
        for each in (layout, client.get("downloads/week.json").json())
    ]
    assert lines[0] == lines[1]


def test_every_output_downloads(client, examples):
    upload(client, **{"monday.xlsx": (examples / "monday.xlsx").read_bytes()})
    offered = planned(client, time_limit=1)["downloads"]
    assert len(offered) == 7
    for name in set(offered) - {"plan.tour"}:
        content = client.get(f"downloads/{name}").content
        if name.endswith("xlsx"):
            archive = zipfile.ZipFile(io.BytesIO(content))
            content = b"".join(map(archive.read, archive.namelist()))
        assert b"W-4119" in content
    assert "TOUR_SECTION" in client.get("downloads/plan.tour").text


def test_three_files_get_their_roles(client, examples):
    upload(client, **{path.name: path.read_bytes() for path in examples.glob("biscuit-*.csv")})
    reading = client.get("reading").json()
    assert reading["refusal"] is None
    assert sorted(file["role"] for file in reading["files"]) == ["catalogue", "main", "rules"]
    assert planned(client)["summary"]["status"] == "optimal"


def test_work_that_cannot_be_read_is_set_aside(client, board):
    step(client, "example")
    (board.desk.store.folder / "history.json").write_text("{")
    desk = Desk(board.desk.store)
    assert desk.current is None
    assert (Path(desk.notice.split("moved to ")[1][:-1]) / "history.json").exists()


def test_a_second_board_has_a_folder_of_its_own_or_points_to_the_first(board, capsys):
    assert running_address() == board.address
    with BoardServer(0) as second:
        assert second.desk.store.folder != board.desk.store.folder
    assert main(["board", "--no-browser"]) == 0
    assert board.address in capsys.readouterr().out
    assert main(["board", "--no-browser", "--port", str(board.port)]) == 2
    assert "Give another --port" in capsys.readouterr().err


def test_an_undone_correction_is_forgotten_and_none_reaches_another_list(client, examples):
    table = (examples / "paint-changeovers.csv").read_bytes()
    orders = b"Order,Product,Hours,Pallets\nA,White,2,3\nB,Black,1,4\n"

    def is_remembered(data):
        upload(client, **{"orders.csv": data, "changeovers.csv": table})
        return client.get("reading").json()["is_remembered"]

    assert not is_remembered(orders)
    step(client, "correction", kind="column", name="Hours", choice="Run time (min)")
    step(client, "undo")
    assert not is_remembered(orders)
    step(client, "correction", kind="column", name="Hours", choice="Run time (min)")
    assert not is_remembered(orders.replace(b"Hours", b"Minutes"))
    assert is_remembered(orders.replace(b"\n", b",x\n"))


def test_a_line_is_set_up_for_what_it_ran_last_and_a_done_order_can_be_reopened(client):
    def set_up():
        return dict(client.get("settings").json()["now_running"])["Line 2"]

    step(client, "example")
    first, *_, last = names(planned(client))[1]
    products = {order["order"]: order["product"] for order in example_week()["orders"]}
    step(client, "edit", change={"edit": "done", "order": last})
    assert set_up() == products[last]
    step(client, "edit", change={"edit": "settings", "settings": {}, "now_running": {"Line 2": "Hazelnut"}})
    assert set_up() == "Hazelnut"
    step(client, "edit", change={"edit": "running", "order": first})
    assert set_up() == products[first]
    assert sum(map(len, names(step(client, "edit", change={"edit": "reopen", "order": last})))) == 10
