# SPDX-License-Identifier: MIT
"""Offers the settings page on the loopback address, joined to a headset on the virtual board."""
import contextlib
import json
import mimetypes
import os
import secrets
import select
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from . import showroom
from .board import Board
from .webhid import PANEL, STAND_IN, WebHid

STEP_S = 0.05  # The call and the page take turns of this length.
HELP = """Type a letter and Enter to act on the headset or its computer. Ctrl+C ends it.
  m    press the mute button
  + -  move the computer's volume
  u    pull the cable, or put it back
  c    lose the sound board, or get it back"""


def page_files() -> dict[str, bytes]:
    """The page as it is, but that it loads the stand-in and lets that reach us."""
    paths = (path for path in PANEL.rglob("*") if path.is_file())
    files = {str(path.relative_to(PANEL)): path.read_bytes() for path in paths}
    index = files["index.html"].replace(b"script-src", b"connect-src 'self'; script-src")
    index = index.replace(b"<script ", b'<script src="webhid.js"></script><script ', 1)
    return files | {"index.html": index, "webhid.js": STAND_IN.read_bytes()}


def make_server(hid: WebHid, turn: threading.Lock, folder: str) -> ThreadingHTTPServer:
    class Handler(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"
        disable_nagle_algorithm = True

        def handle(self) -> None:
            with contextlib.suppress(ConnectionError):  # The window was closed.
                super().handle()

        def reply(self, name: str, content: bytes) -> None:
            self.send_response(200)
            self.send_header("Content-Type", mimetypes.guess_type(name)[0])
            self.send_header("Content-Length", str(len(content)))
            self.end_headers()
            self.wfile.write(content)

        def do_GET(self) -> None:
            name, files = self.path.removeprefix(folder) or "index.html", page_files()
            if name not in files:
                return self.send_error(404)
            self.reply(name, files[name])

        def do_POST(self) -> None:
            if self.path != f"{folder}board":
                return self.send_error(404)
            question = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            with turn:
                answer = hid.answer(question)
            self.reply("answer.json", json.dumps(answer).encode())

        def log_message(self, *_: object) -> None:
            pass

    return ThreadingHTTPServer(("127.0.0.1", 0), Handler)


def run(board: Board) -> None:
    host, keys = board.host, board.add_keys()
    board.start(showroom.CONFIG)

    def move_volume(db: int) -> None:
        volume_db = board.headsets[-1].status()["speaker"]["volume_db"]
        host.mixer("speaker.volume", min(max(volume_db + db, -60), 0))

    actions = {
        "m": lambda: keys.press("KEY_MICMUTE"),
        "+": lambda: move_volume(3),
        "-": lambda: move_volume(-3),
        "u": lambda: host.plug() if host.card is None else host.unplug(),
        "c": lambda: board.codec.set(present=int(not board.exists("/proc/asound/Codec"))),
    }
    # The secret in the address keeps other users and other sites from the guest.
    folder, turn = f"/{secrets.token_urlsafe(9)}/", threading.Lock()
    server = make_server(WebHid(board), turn, folder)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    print(f"Open http://127.0.0.1:{server.server_port}{folder} and click Connect.")
    print(f"A call is running there, though you cannot hear it.\n{HELP}", flush=True)

    terminal, plugging = [sys.stdin], None
    with contextlib.suppress(KeyboardInterrupt):
        while True:
            with turn, contextlib.suppress(OSError, AssertionError):  # It may be replugging.
                board.sleep(STEP_S)
                if host.card is not None and plugging != host.attribute("devnum"):
                    showroom.begin_call(board)
                    plugging = host.attribute("devnum")
            if select.select(terminal, [], [], STEP_S)[0]:
                typed = os.read(sys.stdin.fileno(), 100).decode(errors="ignore")
                terminal = terminal if typed else []
                with turn:
                    for letter in typed:
                        if letter in actions and (host.card is not None or letter == "u"):
                            actions[letter]()
    turn.acquire()  # No request may be in the guest while it is closed.
