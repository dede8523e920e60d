# SPDX-License-Identifier: MIT
"""This computer's Chromium inside the guest, where its own WebHID reaches the headset.

Playwright cannot follow it there, so it is driven by the DevTools protocol, through a pipe.
"""
import itertools
import json
from pathlib import Path
from typing import Any

from .board import Board
from .chroot import Chroot
from .models import PC
from .webhid import PANEL

CHROMIUM = Path("/usr/lib/chromium")
PARTS = "chromium chrome_crashpad_handler *.pak *.bin *.dat locales/en-US.pak".split()
# Chromium loads these by itself, so ldd does not list them.
LIBRARIES = "libudev.so.1 libsoftokn3.so libfreebl*3.so libnssckbi.so libsqlite3.so.0".split()
FONT = Path("/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf")
FLAGS = """--headless --no-sandbox --no-zygote --disable-gpu --disable-software-rasterizer
    --no-first-run --disable-background-networking --disable-component-update --disable-sync
    --disable-dev-shm-usage --user-data-dir=/tmp/chromium --window-size=1040,860
    --remote-debugging-pipe"""
# No program can click in the browser's list of devices. This policy stands for that click.
POLICY = {"WebHidAllowDevicesForUrls": [{"devices": [{"vendor_id": 0x1D6B}], "urls": ["file:///"]}]}


class GuestBrowser:
    def __init__(self, board: Board):
        self._board = board
        self._numbers = itertools.count(1)
        self._unread = b""
        self._session = {}
        board.sh("mount -o remount,size=850m / && mkfifo /tmp/orders /tmp/results")
        self._start_udev()
        self._install()
        self.process = board.spawn(
            f"HOME=/tmp exec {CHROMIUM}/chromium {' '.join(FLAGS.split())} about:blank"
            " 3<>/tmp/orders 4<>/tmp/results"
        )
        board.sleep(0.5)
        page = self.order("Target.createTarget", url="file:///panel/index.html")
        self._session = self.order("Target.attachToTarget", **page, flatten=True)

    def _start_udev(self) -> None:
        """Chromium learns from it that a device has come or gone."""
        wanted = ["usr/lib/udev/rules.d", "usr/lib/systemd/*-udevd", "usr/bin/udevadm"]
        udev = Chroot(self._board, "trixie", ["udev"], wanted)
        udev.serve("/usr/lib/systemd/systemd-udevd", "udev/control")

    def _install(self) -> None:
        libraries = Path("/usr/lib", PC.triplet)
        files = [file for pattern in PARTS for file in CHROMIUM.glob(pattern)]
        files += [file for pattern in LIBRARIES for file in libraries.glob(pattern)]
        for file in *files, FONT:
            self._board.install(file, str(file))
        self._board.install(PANEL, "/panel")
        self._board.write(
            "/etc/fonts/fonts.conf", f"<fontconfig><dir>{FONT.parent}</dir></fontconfig>"
        )
        self._board.write("/etc/chromium/policies/managed/hid.json", json.dumps(POLICY))

    def order(self, method: str, **params: Any) -> dict:
        number, machine = next(self._numbers), self._board.machine
        message = {"id": number, "method": method, "params": params} | self._session
        machine.write("/tmp/orders", json.dumps(message).encode() + b"\0")

        def replied() -> dict | None:
            assert self.process.running, self.process.output
            *whole, self._unread = (self._unread + machine.read("/tmp/results")).split(b"\0")
            return next((it for it in map(json.loads, whole) if it.get("id") == number), None)

        reply = self._board.wait_until(replied, 120, f"Chromium to answer {method}", every=0.05)
        assert "error" not in reply, reply
        return reply["result"]

    def evaluate(self, expression: str) -> Any:
        result = self.order("Runtime.evaluate", expression=expression, returnByValue=True)
        assert "exceptionDetails" not in result, result
        return result["result"].get("value")

    def shows(self, text: str) -> None:
        def read() -> str:
            return self.evaluate("document.body?.innerText ?? ''")

        try:
            self._board.wait_until(lambda: text in read(), 30, repr(text), every=0.25)
        except TimeoutError as error:
            raise TimeoutError(f"{error}, but the page says:\n{read()}") from None

    def press(self, selector: str, key: str, code: int) -> None:
        self.evaluate(f"document.querySelector({json.dumps(selector)}).focus()")
        for kind in "keyDown", "keyUp":
            text = {"text": key} if len(key) == 1 and kind == "keyDown" else {}
            self.order(
                "Input.dispatchKeyEvent", type=kind, key=key, windowsVirtualKeyCode=code, **text
            )
