"""`tns view`"""

import argparse
import threading
from contextlib import closing, nullcontext

from tensodsl.cli.output import OutputError, is_stream, report_failure
from tensodsl.cli.view.board import Board
from tensodsl.cli.view.browser import opened_in_browser
from tensodsl.cli.view.follower import Follower
from tensodsl.cli.view.server import Server
from tensodsl.diagnostics import Error, printable, reason
from tensodsl.report.html.live.pages import shell_page
from tensodsl.sources import read_source


def execute(options: argparse.Namespace) -> int:
    """Until Ctrl-C."""
    if is_stream(options.spec):
        raise OutputError(f"cannot watch {options.spec}: it is not a file")
    try:
        name = read_source(options.spec).name
    except Error as failure:
        return report_failure(failure, None)
    board = Board(name)
    try:
        server = Server(options.port, board, shell_page())
    except OSError as failure:
        hint = "\n  leave out --port, and a free one is taken" if options.port else ""
        raise OutputError(f"cannot serve the view: {reason(failure)}{hint}") from None
    with server, closing(Follower(options.spec, dict(options.set), board, options.store)) as follower:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            print(f"{printable(name)} is at {server.address} until Ctrl-C", flush=True)
            with nullcontext() if options.no_open else opened_in_browser(server.address):
                follower.follow()
        finally:
            server.shutdown()
