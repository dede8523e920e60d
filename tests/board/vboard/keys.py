# SPDX-License-Identifier: MIT
"""Buttons on the board, and what the host's evdev and hidraw nodes make of them."""
import collections
import functools
import re
import shlex
import struct
from pathlib import Path

EV_SYN, EV_KEY, EV_REL, EV_SW, EV_LED = 0, 1, 2, 5, 17
KeyEvent = collections.namedtuple("KeyEvent", "time key value")
Report = collections.namedtuple("Report", "time data")


@functools.cache
def codes() -> dict[str, int]:
    header = Path("/usr/include/linux/input-event-codes.h").read_text()
    found = re.findall(r"^#define ((?:KEY|BTN|REL|SW|LED)_\w+)\s+(\d\w*)", header, re.M)
    return {name: int(number, 0) for name, number in found}


def write_event(board, node: str, kind: int, name: str, value: int) -> None:
    events = [(kind, codes()[name], value), (EV_SYN, 0, 0)]
    # Each begins with a time, which is two longs.
    layout = "<8xHHi" if board.machine.image.model.cpu_family == "arm" else "<16xHHi"
    board.write(node, b"".join(struct.pack(layout, *event) for event in events))


class Keys:
    """An input device on the board, as gpio-keys or rotary-encoder would make."""

    def __init__(self, board, name: str):
        self._board = board
        self._process = board.spawn(f"exec {board.tool('input-tool')} create {shlex.quote(name)}")
        board.wait_for_output(self._process, "ready")
        folder = f"/sys/class/input/{self._process.output.split()[1]}"
        self.node = "/dev/input/" + board.sh(f"cd {folder} && echo event*").strip()

    def _send(self, kind: int, name: str, value: int) -> float:
        before = self._board.now
        write_event(self._board, self.node, kind, name, value)
        return before

    def down(self, key: str) -> float:
        """Returns the time, as the other actions do."""
        return self._send(EV_KEY, key, 1)

    def up(self, key: str) -> float:
        return self._send(EV_KEY, key, 0)

    def press(self, key: str, seconds=0.05) -> float:
        time = self.down(key)
        self._board.sleep(seconds)
        self.up(key)
        return time

    def turn(self, steps: int, axis="REL_X") -> float:
        return self._send(EV_REL, axis, steps)

    def switch(self, on: bool) -> float:
        return self._send(EV_SW, "SW_MUTE_DEVICE", on)

    def remove(self) -> None:
        self._process.stop()


class HostHid:
    """Listens to the gadget's HID interface on the host, until the device goes."""

    def __init__(self, board, device: str):
        self._board = board
        nodes = board.sh(f"cd {device} && ls -d */*/hidraw/hidraw* */*/input/*/event* 2>&1 || true")
        names = re.findall(r"/((?:hidraw|event)\d+)$", nodes, re.M)
        hidraw = [f"/dev/{name}" for name in names if name.startswith("hidraw")]
        if not hidraw:
            raise AssertionError("the host has no HID device")
        self.hidraw = hidraw[0]
        self._raw = self._watch(self.hidraw)
        self._nodes = [f"/dev/input/{name}" for name in names if name.startswith("event")]
        self._events = [self._watch(node) for node in self._nodes]

    def _watch(self, node: str):
        process = self._board.spawn(f"exec {self._board.tool('input-tool')} watch {node}")
        self._board.wait_for_output(process, "ready")
        return process

    @staticmethod
    def _rows(process) -> list[list[str]]:
        return [line.split() for line in process.output.split("\n")[1:-1]]

    @property
    def reports(self) -> list[Report]:
        return [Report(float(time), bytes.fromhex(data)) for time, data in self._rows(self._raw)]

    @property
    def keys(self) -> list[KeyEvent]:
        names = {code: name for name, code in codes().items() if name[:3] in ("KEY", "BTN")}
        return sorted(
            (
                KeyEvent(float(time), names.get(int(code), code), int(value))
                for process in self._events
                for time, kind, code, value in self._rows(process)
                if int(kind) == EV_KEY
            ),
            key=lambda event: event.time,
        )

    def send(self, report: bytes) -> None:
        """Writes an output report, with its ID first, as a call app does."""
        self._board.write(self.hidraw, report)

    def light(self, led: str, on: bool) -> None:
        """Sets an LED through the host's input layer, as its triggers do."""
        for node in self._nodes:
            write_event(self._board, node, EV_LED, led, on)
        self._board.sleep(0.02)

    def close(self) -> None:
        for process in self._raw, *self._events:
            process.stop()
