# SPDX-License-Identifier: MIT
"""QEMU, and the conversation with guest/agent.c.

The guest runs only while it carries out a command, and its time is counted in instructions, so
neither a slow harness nor a busy computer can cause a dropout. It is booted once; every Machine
after that wakes from a snapshot of that moment, with its own copy of the memory.
"""
import enum
import errno
import json
import os
import select
import shlex
import socket
import struct
import tempfile
import time
from pathlib import Path

from . import qemu
from .cache import BUILD, cached, digest, find_program
from .image import Image
from .userland import DAEMON, WEBRTC_PLUGIN

# kernel/shared.h has the same layout.
MAILBOX_BYTES = 16 << 20
SOURCE_OFFSET, SOURCE_BYTES = MAILBOX_BYTES, 32 << 20
TAP_OFFSET = SOURCE_OFFSET + 2 * SOURCE_BYTES

MAILBOX = struct.Struct("<q3qqq4048s")
DATA_BYTES = MAILBOX_BYTES - MAILBOX.size
GATE_BYTES = 32  # As in kernel/gate.c.
Command = enum.IntEnum("Command", "SPAWN WAIT KILL SLEEP READ WRITE EXISTS HALT")


class MachineDied(Exception):
    """The guest panicked, powered off or stopped answering."""


class Machine:
    """A frozen guest. Each instruction takes 2**shift nanoseconds of its time.

    With a `shift` of None, two cores run at once on this computer's clock, and nothing repeats.
    `devices` are further QEMU arguments, such as a disk; they cost a real boot.
    `console` is a file for the serial port's output.
    """

    def __init__(self, image: Image, shift=0, devices=(), console=None, _boot=False):
        self.image = image
        self.now = 0.0  # The guest's CLOCK_MONOTONIC, in seconds.
        self.patience_s = 120  # Of QEMU's effort, for a command that should take no guest time.
        self._console = console or tempfile.TemporaryFile()
        snapshot = None if devices or _boot else self.snapshot(image, shift)
        self._memory = qemu.Memory(image.model, snapshot and snapshot / "memory")
        self.shared = self._memory.shared
        self._gate, guests_gate = socket.socketpair()
        guests_gate.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 0)  # Room for a few writes.
        self._socket, monitor = socket.socketpair()
        self._replies = b""
        options = ["-incoming", "defer"] if snapshot else devices
        with monitor:
            channels = qemu.Channels(self._console, guests_gate.fileno(), monitor.fileno())
            self._qemu = qemu.launch(image, self._memory, shift, channels, options)
        try:
            with guests_gate:
                self._monitor("qmp_capabilities")
                # QEMU has made these non-blocking by now. It would poll the one, and leave the
                # other like that for our caller.
                os.set_blocking(guests_gate.fileno(), True)
                os.set_blocking(self._console.fileno(), True)
            if snapshot:
                self._migrate("migrate-incoming", f"cat {shlex.quote(str(snapshot / 'devices'))}")
            self._send("cont")  # The guest may freeze QEMU before it can reply.
            self._await_gate(self.patience_s)
        except BaseException:
            self.close()
            raise

    @classmethod
    def snapshot(cls, image: Image, shift=0) -> Path:
        def make(folder):
            with cls(image, shift, _boot=True) as machine:
                machine._post(Command.HALT)
                while machine.alive and not MAILBOX.unpack_from(machine.shared)[4]:
                    time.sleep(0.001)
                machine._send("stop")
                while machine._receive().get("event") != "STOP":
                    pass
                machine._receive()  # The reply.
                machine._migrate("migrate", f"cat >{shlex.quote(str(folder / 'devices'))}")
                machine._send("quit")
                machine._qemu.wait()
                machine._memory.save(folder / "memory")

        program = find_program(image.model.qemu.split()[0]).stat()
        key = digest(Path(qemu.__file__), repr(image.model), str(program.st_size))
        return cached(image.initramfs.parent / f"snapshot-{key}-{shift}", make)

    def close(self) -> None:
        self._qemu.kill()
        self._qemu.wait()
        self._socket.close()
        self._gate.close()
        self._memory.close()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    @property
    def alive(self) -> bool:
        return self._qemu.poll() is None

    def _die(self, reason: str):
        self.close()
        if self._console.readable():
            self._console.seek(0)
            reason += "; its console says:\n" + self._console.read().decode(errors="replace")
        raise MachineDied(f"the virtual board {reason}")

    @property
    def processor_s(self) -> float:
        """How much of this computer's processor time QEMU has had."""
        fields = Path(f"/proc/{self._qemu.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def _await(self, channel: socket.socket, patience_s: float) -> None:
        """Counts the time that QEMU works or does nothing, but not what other programs take."""
        before = None
        while not select.select([channel], [], [], 1)[0]:
            now = self.processor_s
            patience_s -= now - before if before and now > before else 1
            before = now
            if patience_s < 0:
                self._die("does not answer")

    def _receive(self) -> dict:
        while b"\n" not in self._replies:
            self._await(self._socket, self.patience_s)
            try:
                more = self._socket.recv(4096)
            except ConnectionError:
                more = b""
            if not more:
                self._die("has stopped")
            self._replies += more
        line, self._replies = self._replies.split(b"\n", 1)
        return json.loads(line)

    def _send(self, command: str, **arguments) -> None:
        self._socket.sendall(json.dumps({"execute": command, "arguments": arguments}).encode())

    def _monitor(self, command: str, **arguments):
        self._send(command, **arguments)
        while "return" not in (reply := self._receive()):
            if "error" in reply:
                self._die(f"refused {command}: {reply['error']['desc']}")
        return reply["return"]

    def _migrate(self, command: str, pipe: str) -> None:
        """Saves or loads the devices' state. Memory is left out: it is a file already."""
        ignore_shared = {"capability": "x-ignore-shared", "state": True}
        self._monitor("migrate-set-capabilities", capabilities=[ignore_shared])
        self._monitor(command, uri=f"exec:{pipe}")
        while (status := self._monitor("query-migrate").get("status")) != "completed":
            if status == "failed":
                self._die("could not use its snapshot")
            time.sleep(0.005)

    def _await_gate(self, patience_s: float) -> int:
        """Waits until the guest has frozen itself, and returns its last command's result."""
        self._await(self._gate, patience_s)
        if not self._gate.recv(1, socket.MSG_PEEK):
            self._die("has stopped")
        result, now_ns = MAILBOX.unpack_from(self.shared)[4:6]
        self.now = now_ns / 1e9
        return result

    def _post(self, command: Command, *arguments: int, path="", data=b"") -> None:
        if not self.alive:
            raise MachineDied("the virtual board has stopped")
        MAILBOX.pack_into(self.shared, 0, command, *(*arguments, 0, 0, 0)[:3], 0, 0, path.encode())
        self.shared[MAILBOX.size : MAILBOX.size + len(data)] = data
        self._gate.recv(GATE_BYTES, socket.MSG_WAITALL)

    def _call(self, command: Command, *arguments: int, path="", data=b"", seconds=0.0) -> int:
        self._post(command, *arguments, path=path, data=data)
        try:
            result = self._await_gate(self.patience_s + 60 * seconds)
        except BaseException:
            self.close()  # An interrupted guest would answer the next command with this result.
            raise
        if result < 0:
            raise OSError(-result, os.strerror(-result), f"{path or command.name} in the guest")
        return result

    def spawn(self, script: str, output: str) -> int:
        return self._call(Command.SPAWN, path=output, data=script.encode() + b"\0")

    def wait(self, pid: int, seconds: float) -> int | None:
        """The exit status, negative for a signal, or None if the process outlasts the time."""
        try:
            status = self._call(Command.WAIT, pid, round(seconds * 1e9), seconds=seconds)
        except OSError as error:
            if error.errno == errno.ETIMEDOUT:
                return None
            raise
        return os.waitstatus_to_exitcode(status)

    def kill(self, pid: int, number: int) -> None:
        self._call(Command.KILL, pid, number)

    def sleep(self, seconds: float) -> None:
        self._call(Command.SLEEP, round(max(seconds, 0) * 1e9), seconds=max(seconds, 0))

    def read(self, path: str) -> bytes:
        content = bytearray()
        while True:
            length = self._call(Command.READ, len(content), path=path)
            content += self.shared[MAILBOX.size : MAILBOX.size + length]
            if length < DATA_BYTES:
                return bytes(content)

    def write(self, path: str, content: bytes, mode=0o644) -> None:
        for offset in range(0, max(len(content), 1), DATA_BYTES):
            piece = content[offset : offset + DATA_BYTES]
            if self._call(Command.WRITE, len(piece), offset, mode, path=path, data=piece) < len(
                piece
            ):
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), f"{path} in the guest")

    def exists(self, path: str) -> bool:
        return bool(self._call(Command.EXISTS, path=path))

    def install(self, source: Path, target: str) -> None:
        """Copies a file or a folder in, with the shared libraries that its programs need."""
        if source.resolve() == DAEMON.resolve():
            self.add_library("libsndfile.so.1")  # It brings libmpg123.
            if self.image.userland.has_plugin:
                self.install(WEBRTC_PLUGIN, str(Path(target).with_name(WEBRTC_PLUGIN.name)))
        if source.is_relative_to(BUILD):
            source = self.image.userland.built(source)
        if source.is_dir():
            for child in source.iterdir():
                self.install(child, f"{target}/{child.name}")
            return
        mode = source.stat().st_mode & 0o777
        self.write(target, source.read_bytes(), mode)
        if mode & 0o100:
            self._add_missing(self.image.userland.libraries(source))

    def add_library(self, name: str) -> None:
        """Copies in a shared library that a program loads on demand, with those that it needs."""
        userland = self.image.userland
        source = userland.optional_library(name)
        target = f"/usr/lib/{self.image.model.triplet}/{name}"
        self._add_missing({target: source} | userland.libraries(source))

    def _add_missing(self, libraries: dict[str, Path]) -> None:
        for path, library in libraries.items():
            if not self.exists(path):
                self.write(path, library.read_bytes(), 0o755)
