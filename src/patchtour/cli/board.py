"""`patchtour board`."""

import contextlib
import webbrowser
from argparse import Namespace

from patchtour.board.server import BoardServer, running_address
from patchtour.cli.console import Console
from patchtour.cli.exits import Exit


def run(arguments: Namespace, console: Console) -> Exit:
    console.stop_watching()

    def show(address: str, what_next: str) -> None:
        console.say([f"The planning board is at {address}", what_next])
        if not arguments.no_browser:
            with contextlib.suppress(webbrowser.Error):
                webbrowser.open(address)

    if arguments.file is None and arguments.port is None and (address := running_address()):
        show(address, "It was running already.")
        return Exit.YES
    with BoardServer(arguments.port) as server:
        if arguments.file is not None:
            server.open_file(arguments.file)
        what_next = "Leave this window open while you work, and press Ctrl-C to end. Your work is kept."
        server.serve(lambda: show(server.address, what_next))
    return Exit.YES
