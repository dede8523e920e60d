# SPDX-License-Identifier: MIT
"""Programs on the host that talk to the headset through its feature report."""
import json
import shlex

from .board import Board
from .process import Process


class Remote:
    """`usb-headset --usb` is for the `pc` board. The other two work on any."""

    def __init__(self, board: Board):
        self._board = board
        board.wait_until(lambda: board.exists("/dev/hidraw0"), 5, "the host's hidraw node")
        if board.model == "pc":
            board.add_library("libhidapi-hidraw.so.0")

    def command(self, arguments: str) -> str:
        return self._board.sh(f"usb-headset --usb {arguments}")

    def repeat(self, count: int, per_second: float, *requests: dict) -> Process:
        """Sends the requests in turn, in the background."""
        words = shlex.join(json.dumps(request) for request in requests)
        tool = self._board.tool("hid-ask")
        return self._board.spawn(f"exec {tool} /dev/hidraw0 {count} {per_second} {words}")

    @staticmethod
    def replies(process: Process) -> list[tuple[float, dict]]:
        """Each with the milliseconds that it took."""
        assert process.wait() == 0, process.output
        lines = (line.split(" ", 1) for line in process.output.splitlines())
        return [(float(ms), json.loads(text)) for ms, text in lines]
