# SPDX-License-Identifier: MIT
"""The host's hidraw node, for a browser outside the guest that runs tests/panel/webhid.js."""
import base64
import os
import struct

from .board import Board
from .cache import ROOT
from .host import DEVICE

PANEL = ROOT / "panel"
STAND_IN = ROOT / "tests/panel/webhid.js"
MESSAGE = struct.Struct("<iii1024s")  # As in tools/hid-relay.c.
REQUESTS, REPLIES = "/tmp/hid-requests", "/tmp/hid-replies"
PLUGGING_STEP_S = 0.1  # For each question, while the device comes or goes.


def read_descriptor(descriptor: bytes) -> tuple[list[dict], dict[int, int]]:
    """The top-level collections, and the bytes of each feature report by its ID."""
    collections, bits, latest, depth = [], {}, {}, 0
    while descriptor:
        tag, size = descriptor[0] & 0xFC, (0, 1, 2, 4)[descriptor[0] & 3]
        latest[tag] = int.from_bytes(descriptor[1 : 1 + size], "little")
        descriptor = descriptor[1 + size :]
        if tag == 0xA0 and not depth:
            collections.append({"usagePage": latest[0x04], "usage": latest[0x08]})
        if tag == 0xB0:
            bits[latest[0x84]] = bits.get(latest[0x84], 0) + latest[0x74] * latest[0x94]
        depth += {0xA0: 1, 0xC0: -1}.get(tag, 0)
    return collections, {report: count // 8 for report, count in bits.items()}


class WebHid:
    """Answers the stand-in. Like Chromium, it remembers a permission by the serial number."""

    def __init__(self, board: Board):
        self._board = board
        self.may_open = True  # False is a system without the udev rule.
        self.report_s = 0.001  # The guest runs only while it is asked. Each report adds so much.
        self._allowed: set[str] = set()
        self._device: dict | None = None
        self._feature_bytes: dict[int, int] = {}
        board.sh(f"mkfifo {REQUESTS} {REPLIES}")
        board.spawn(f"exec {board.tool('hid-relay')} {REQUESTS} {REPLIES}")
        board.sleep(0.05)

    def answer(self, message: dict) -> dict:
        verbs = {"list": self._list, "choose": self._choose, "open": self._open, "io": self._io}
        try:
            return {"result": verbs[message["verb"]](**message["arguments"])}
        except OSError as error:
            self._board.sleep(PLUGGING_STEP_S)
            return {"error": error.strerror}

    def _find(self) -> dict | None:
        board = self._board
        node = next((n for n in range(4) if board.exists(f"/dev/hidraw{n}")), None)
        try:
            number = int(board.read(f"{DEVICE}/devnum"))  # Each plugging has a new one.
            if not self._device or (self._device["id"], self._device["node"]) != (number, node):
                descriptor = f"/sys/class/hidraw/hidraw{node}/device/report_descriptor"
                collections, self._feature_bytes = read_descriptor(board.machine.read(descriptor))
                names = {name: board.host.attribute(name) for name in ("product", "serial")}
                self._device = {"id": number, "node": node, "collections": collections} | names
        except OSError:
            self._device = None
        return self._device

    def _list(self) -> list[dict]:
        device = self._find()
        if not device:
            self._board.sleep(PLUGGING_STEP_S)
        return [device] if device and device["serial"] in self._allowed else []

    def _choose(self, filters: list[dict]) -> list[dict]:
        device = self._find()
        if not device or not any(wanted in device["collections"] for wanted in filters):
            return []
        self._allowed.add(device["serial"])
        return [device]

    def _open(self) -> None:
        if not self.may_open:
            raise PermissionError(13, os.strerror(13))

    def _io(self, device: int, report: int, data: str | None = None) -> str | None:
        """Writes a feature report or, without data, reads one. Both are in Base64."""
        machine = self._board.machine
        if not self._device or self._device["id"] != device or report not in self._feature_bytes:
            raise OSError(19, os.strerror(19))
        content = bytes(self._feature_bytes[report]) if data is None else base64.b64decode(data)
        request = (
            self._device["node"],
            data is not None,
            1 + len(content),
            bytes([report]) + content,
        )
        machine.write(REQUESTS, MESSAGE.pack(*request))
        self._board.sleep(self.report_s)
        reply = self._board.wait_until(lambda: machine.read(REPLIES), 6, "hid-relay", every=0.001)
        _, _, length, content = MESSAGE.unpack(reply)
        if length < 0:
            raise OSError(-length, os.strerror(-length))
        return base64.b64encode(content[:length]).decode() if data is None else None
