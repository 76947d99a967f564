"""Each test starts a `tns view` of its own, and speaks to no other server."""

import http.client
import json
import queue
import re
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest
from playwright.sync_api import expect, sync_playwright

from tensodsl.cli.view.board import Board
from tensodsl.cli.view.browser import opened_in_browser
from tensodsl.cli.view.server import Server
from tensodsl.cli.view.tasks import Job, drawn, solved
from tensodsl.sources import Bundle
from tests.commands import HANGER, tns
from tests.report.html.test_browser import CHROMIUM, PICTURE
from tests.report.test_stages import HOIST
from tests.running import ROOT

# Two cables with a force density q hang a load P at the depth P / 2q.
VEE = """title "Vee"
param weight = 4 kN
param density = 2 kN/m
node left = (-2, 0, 0) m
node right = (2, 0, 0) m
node middle = (0, 0, 0) m
support [left, right]: pinned
cable port: left -- middle { q = density }
cable starboard: middle -- right { q = density }
load lamp { point middle: weight * down }
formfind under lamp { method = "force_density" }
show depth: -middle.z
"""
SLOW = 60_000  # ms


@contextmanager
def viewing(spec):
    command = [sys.executable, "-m", "tensodsl", "view", spec, "--no-open"]
    with subprocess.Popen(
        command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            yield re.search(r"http://\S+", process.stdout.readline())[0]
        finally:
            process.kill()
        assert not process.stderr.read()


def ask(address, path, body=None, **headers):
    """`path` is relative to the address, unless it starts with a slash."""
    parts = urlsplit(address)
    connection = http.client.HTTPConnection(parts.netloc)
    connection.request(
        "POST" if body else "GET", path if path[:1] == "/" else parts.path + path, body, headers
    )
    with connection.getresponse() as reply:
        return reply.status, reply.read().decode()


def settled(address, holds=lambda status: True):
    status = {"version": -1, "word": "SOLVING"}
    while status["word"] == "SOLVING" or not holds(status):
        status = json.loads(ask(address, f"status?{status['version']}")[1])
    return status


@pytest.fixture
def spec(tmp_path):
    (tmp_path / "vee.tns").write_text(VEE)
    return tmp_path / "vee.tns"


def test_only_the_own_page_is_served_and_only_the_specs_files_are_read(spec):
    spec.write_text(VEE + 'param file = "own.csv"\nshow rows: count(read_table(file))\n')
    spec.with_name("own.csv").write_text("a,b\n1,2\n")
    spec.with_name("other.csv").write_text("private,b\n1,2\n")
    with viewing(spec) as address:
        assert settled(address)["word"] != "ERROR"
        port, change = urlsplit(address).port, json.dumps({"weight": "1 kN"})
        assert ask(address, "")[0] == ask(address, "", Host=f"localhost:{port}")[0] == 200
        for path in ("/", "/frame", "/wrong/", "/wrong/frame", "/%E9/status"):
            assert ask(address, path)[0] == 403
        assert ask(address, "frame", Host=f"site.invalid:{port}")[0] == 403
        assert ask(address, "/wrong/params", change)[0] == 403
        assert ask(address, "params", change, Origin="http://site.invalid")[0] == 403
        for path in ("vee.tns", "other.csv", "../other.csv"):
            assert ask(address, path)[0] == 404
        for body in ("{", "[]", '{"weight": 1}', '{"unknown": "1"}'):
            assert ask(address, "params", body)[0] == 400
        assert settled(address)["settings"] == {}

        for texts in (
            {"file": "other.csv"},
            {"file": None, "weight": 'count(read_table("other.csv")) * 1 kN'},
        ):
            ask(address, "params", json.dumps(texts))
            assert "cannot make the spec read another file" in settled(address)["verdict"]
            assert "private" not in ask(address, "frame")[1]
        ask(address, "params", change)
        assert settled(address)["word"] != "ERROR"
        spec.with_name("own.csv").unlink()
        assert "cannot read" in settled(address, lambda status: status["word"] == "ERROR")["verdict"]


def test_it_listens_on_the_loopback_only_and_tells_of_a_port_in_use(spec):
    with Server(0, Board(""), "") as server:
        host, port = server.socket.getsockname()
        assert (server.socket.family, host) == (socket.AF_INET, "127.0.0.1")
        ran = tns("view", spec, "--no-open", "--port", port)
    assert ran.code == 2 and "leave out --port" in ran.err


def test_a_missing_spec_is_refused(spec):
    ran = tns("view", spec.with_name("ve.tns"), "--no-open")
    assert ran.code == 2 and "did you mean `vee.tns`" in ran.err


def test_the_browser_gets_a_private_page_and_not_the_token(monkeypatch):
    given = queue.Queue()
    monkeypatch.setattr("webbrowser.open", given.put)
    with Server(0, Board(""), "") as server, opened_in_browser(server.address):
        link = given.get(timeout=10)
        page = Path(url2pathname(urlsplit(link).path))
        assert link.startswith("file:") and server.token not in link
        assert f'content="0;url={server.address}"' in page.read_text()
        assert sys.platform == "win32" or not page.parent.stat().st_mode & 0o077
    assert not page.parent.exists()


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
def test_the_page_follows_params_and_saves(spec):
    with viewing(spec) as address, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=["--enable-unsafe-swiftshader"])
        page, faults = browser.new_page(viewport={"width": 1000, "height": 600}), []
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.goto(address)
        frame = page.frame_locator("iframe:not(.loading)")
        canvas = frame.locator("canvas")

        def shows(pattern):
            expect(frame.locator("main")).to_contain_text(re.compile(pattern), timeout=SLOW)

        def label(name):
            found = frame.locator("#labels text", has_text=name)
            return [float(found.get_attribute(axis)) for axis in "xy"]

        shows(r"depth\s*1 m")
        frame.get_by_role("button", name="Front").click()
        frame.get_by_label("Labels").check()
        pictures = [canvas.evaluate(PICTURE)]
        left, middle = label("left"), label("middle")

        page.get_by_label("weight slider").fill("2")
        shows(r"depth\s*0.5 m")
        pictures.append(canvas.evaluate(PICTURE))
        assert label("left") == pytest.approx(left, abs=0.1)  # the camera is kept
        assert label("middle")[1] - left[1] == pytest.approx((middle[1] - left[1]) / 2, abs=0.1)
        x, y = label("port")
        canvas.click(position={"x": x - 5, "y": y + 4})
        expect(frame.locator("#picked")).to_contain_text("vee.tns:8cable port: left -- middle")
        for layer in ("Loads", "Supports"):
            before = canvas.evaluate(PICTURE)
            frame.get_by_label(layer).click()
            assert canvas.evaluate(PICTURE) != before
        shows("the longest is 2 kN")
        assert pictures[0] != pictures[1]

        spec.write_text(VEE.replace("2 kN/m", "4 kN/m"))  # the slider's value stays
        shows(r"depth\s*0.25 m")
        spec.write_text(VEE + "node stray = (0, 0, -0.5) m\n")
        shows("At fault, in red: stray")
        expect(page.locator("#word")).to_have_text("ERROR")
        spec.write_text(VEE.replace("4 kN", "3 kN"))  # an edit of the param itself wins
        shows(r"depth\s*0.75 m")
        page.get_by_label("density", exact=True).fill("1 kN/m")
        page.keyboard.press("Enter")
        shows(r"depth\s*1.5 m")
        page.get_by_role("button", name="Reset").click()
        shows(r"depth\s*0.75 m")
        assert not faults
        browser.close()


@pytest.mark.parametrize(
    ("text", "word"),
    [
        (HOIST, "DONE"),
        (HANGER + "vary weight: 5 kN..30 kN\nmaximize weight", "PASS"),
        (HANGER.replace("support top: pinned", ""), "NO SOLUTION"),
        (VEE.replace("support [left, right]: pinned", ""), "NO SOLUTION"),
        (
            HANGER + 'analyze lamp { method = "dynamic", duration = 0.01 s, step = 1 ms, damping = 0 % }',
            "PASS",
        ),
        ("", "DONE"),
        ("node = ", "ERROR"),
    ],
)
def test_each_kind_of_run_has_a_drawing_and_a_result(spec, text, word):
    spec.write_text(text)
    views = [task(Job(spec, {}, Bundle())) for task in (drawn, solved)]
    assert views[1].status["word"] == word
    assert all(('id="scene"' in view.frame) == ("cable" in text) for view in views)


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
def test_ctrl_c_ends_it(spec):
    command = [sys.executable, "-m", "tensodsl", "view", spec, "--no-open"]
    heeds = partial(signal.signal, signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, preexec_fn=heeds) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
    assert process.returncode == 130
