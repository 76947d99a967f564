"""Opens the view without putting its token on the browser's command line, which every user of a machine can read."""

import tempfile
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from tensodsl.cli.output import say
from tensodsl.diagnostics import reason

_REDIRECT = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta http-equiv="refresh" content="0;url={0}">
<title>tns view</title></head><body><a href="{0}">Open the view</a></body></html>
"""


@contextmanager
def opened_in_browser(address: str) -> Iterator[None]:
    """The browser is given a page that leads there, in a folder that only this user can read."""
    with ExitStack() as cleanup:
        try:
            page = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="tns-")), "view.html")
            page.write_text(_REDIRECT.format(address), encoding="utf-8")
        except OSError as failure:
            say(f"warning: cannot start a browser ({reason(failure)}), so open that address yourself")
        else:  # in a thread, as some browsers do not return
            threading.Thread(target=webbrowser.open, args=[page.as_uri()], daemon=True).start()
        yield
