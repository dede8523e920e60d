# SPDX-License-Identifier: MIT
"""A board with a codec, a cable and a host: what a scenario holds in its hands."""
import contextlib
import itertools
import re
import struct
from pathlib import Path

from .bus import BUSES, dwc2_module
from .cache import BUILD
from .hardware import Codec, Part
from .headset import Headset, Peer
from .host import Host
from .image import image
from .keys import Keys
from .machine import TAP_OFFSET, Machine
from .process import Process, Usage, measure_usage
from .tap import Tap

# Anything from a warning up is a complaint, and so are these, which are logged more quietly.
WARNING_LEVEL = 4
QUIET_COMPLAINTS = re.compile(
    r"cannot (get|set|submit)|[Uu]nlikely big|current rate|(invalid|bogus|unsupported) |WARNING|BUG"
    r"|segfault|general protection|traps:|probe .*failed"
)
# What any device gets from the host when it leaves in mid-stream.
DEVICE_LEFT = re.compile(r"submit[ _]urb.* -19\b")
# Interrupts are late at random by so much on average, as on a board with other things to do.
LATE_US = 50


class CommandFailed(AssertionError):
    pass


class Board:
    """Wakes when it is first used. Until then the attributes in the first lines may be set."""

    def __init__(self, kernel="6.12", shift=0, devices=(), model="pc", bus="plain"):
        self.model, self.bus = model, bus
        self.kernel, self.shift, self.devices = kernel, shift, devices
        self.late_us = LATE_US
        self.one_core = False  # The others are taken offline.
        self.codec = Codec(self, 0, "Codec")
        self.second_codec = Codec(self, 1, "Second", "second_")
        self.hdmi = Part(self, "vboard_codec", "hdmi_")
        self.host = Host(self)
        self.headsets: list[Headset] = []
        self._tap = Part(self, "vboard_tap")
        self._machine = None
        self._installed = set()
        self._serial_numbers = itertools.count()
        self._expected_complaints = [DEVICE_LEFT]

    @property
    def usb(self) -> Part:
        return Part(self, BUSES[self.bus].module)

    @property
    def udc(self) -> str:
        return BUSES[self.bus].udc

    @property
    def awake(self) -> bool:
        return bool(self._machine) and self._machine.alive

    @property
    def machine(self) -> Machine:
        if not self._machine:
            self._machine = Machine(image(self.kernel, self.model), self.shift, self.devices)
            self._tap.set(enabled=0)
            # Emulated cores take turns, which holds each up for longer than dwc2 allows.
            if self.model == "arm64" and (self.one_core or self.bus == "dwc2"):
                self.sh("echo 0 | tee /sys/devices/system/cpu/cpu[1-9]/online; [ $(nproc) = 1 ]")
            # As on a Raspberry Pi, HDMI is card 0.
            self.codec.set(present=0)
            self.hdmi.set(present=1)
            self.codec.set(present=1)
            if self.bus == "dwc2":
                self.sh(f"insmod {self.install(dwc2_module(self._machine.image))}")
            else:
                self.sh(f"modprobe dummy_hcd late_us={self.late_us}")
            for codec in self.codec, self.second_codec:
                codec.set(late_us=self.late_us)
        return self._machine

    def close(self) -> None:
        if self._machine:
            self._machine.close()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    # Time

    @property
    def now(self) -> float:
        return self.machine.now

    def sleep(self, seconds: float) -> None:
        self.machine.sleep(seconds)

    def wait_until(self, condition, timeout=5.0, what="a condition", every=0.02):
        deadline = self.now + timeout
        while not (result := condition()):
            if self.now > deadline:
                raise TimeoutError(f"waited {timeout} s for {what}")
            self.sleep(every)
        return result

    def wait_for_output(self, process: Process, text: str, timeout=5.0) -> None:
        self.wait_until(lambda: text in process.output or not process.running, timeout, repr(text))
        if text not in process.output:
            raise CommandFailed(f"`{process.command}` ended without {text!r}:\n{process.output}")

    # Files and programs

    def read(self, path: str) -> str:
        return self.machine.read(path).decode(errors="replace")

    def write(self, path: str, content: str | bytes) -> None:
        self.machine.write(path, content.encode() if isinstance(content, str) else content)

    def exists(self, path: str) -> bool:
        return self.machine.exists(path)

    def install(self, source: Path, target: str | None = None) -> str:
        """Copies a file in, by default to /files, which is on PATH. Programs bring libraries."""
        target = target or f"/files/{source.name}"
        if (source, target) not in self._installed:
            self._installed.add((source, target))
            self.machine.install(source, target)
        return target

    def tool(self, name: str) -> str:
        """Installs one of the programs in tools/."""
        return self.install(BUILD / "tests/board/tools" / name)

    def add_library(self, name: str, *data: str) -> None:
        """Installs one that the daemon loads only on demand, and the files that it reads."""
        self.machine.add_library(name)
        for path in data:
            self.install(self.machine.image.userland.root / path[1:], path)

    def spawn(self, command: str) -> Process:
        """Starts a shell command. Begin it with `exec` if its pid is to be the program's."""
        return Process(self.machine, command, f"/tmp/output.{next(self._serial_numbers)}")

    def run(self, command: str, timeout=30.0) -> Process:
        """Runs a shell command to its end, whatever its status."""
        process = self.spawn(command)
        process.wait(timeout)
        return process

    def sh(self, command: str, timeout=30.0) -> str:
        """The output of a shell command, which must succeed."""
        process = self.run(command, timeout)
        if process.status:
            raise CommandFailed(f"`{command}` ended with {process.status}:\n{process.output}")
        return process.output

    def add_keys(self, name="gpio-keys") -> Keys:
        return Keys(self, name)

    def led(self, name: str) -> bool:
        return int(self.read(f"/sys/class/leds/{name}/brightness")) > 0

    # Gadgets

    def patch_functionfs(self) -> None:
        """Loads the patched module, beside the stock one."""
        if not self.exists("/sys/module/usb_f_fs_audio"):
            self.sh(f"insmod {self.install(self.machine.image.audio_functionfs)}")

    def start(self, config=None, kernel=None, patched=True, wait=True, environment="") -> Headset:
        """Runs the daemon, and waits for the host to find its sound card."""
        if kernel and kernel != self.kernel:
            if self._machine:
                raise ValueError(
                    f"Linux {self.kernel} is running: set board.kernel before all else"
                )
            self.kernel = kernel
        if patched:
            self.patch_functionfs()
        self.headsets.append(Headset(self, {} if config is None else config))
        return self.headsets[-1].start(wait, environment)

    def start_peer(self, function="uac2", **attributes) -> Peer:
        return Peer(self, function, **attributes)

    def verify(self, arguments="", timeout=120.0) -> Process:
        """Runs uac-verify on whatever is plugged in."""
        program = self.install(BUILD / "verifier/uac-verify")
        device = f"{self.host.attribute('idVendor')}:{self.host.attribute('idProduct')}"
        return self.run(f"{program} {device} {arguments}", timeout)

    # Measuring

    @contextlib.contextmanager
    def recording(self):
        """Records while the block runs. The Tap that it yields is filled at the block's end."""
        tap = Tap()
        self.write("/proc/vboard_tap", "\n")
        self._tap.set(enabled=1)
        start = self.now
        yield tap
        end = self.now
        self.codec.catch_up()
        self.second_codec.catch_up()
        self._tap.set(enabled=0)
        (used,) = struct.unpack_from("<Q", self.machine.shared, TAP_OFFSET)
        data = self.machine.shared[TAP_OFFSET + 8 : TAP_OFFSET + 8 + used]
        tap.load(data, dict(self.host.formats), start, end)

    def listen(self, seconds: float, after=0.0) -> Tap:
        """Lets `after` seconds pass, then records."""
        self.sleep(after)
        with self.recording() as tap:
            self.sleep(seconds)
        return tap

    def usage(self, seconds: float, *processes) -> Usage:
        """What the guest and these processes (by default the daemon) cost over the time."""
        return measure_usage(self, seconds, processes or self.headsets[-1:])

    # The kernel's log

    def kernel_log(self) -> str:
        return self.sh("dmesg")

    def expect_complaint(self, pattern: str) -> None:
        """Allows the log lines that match, where a scenario provokes them on purpose."""
        if re.search(pattern, "WARNING: CPU: 0 PID: 1 at"):
            raise ValueError(f"{pattern!r} would allow any warning of the kernel's")
        self._expected_complaints.append(re.compile(pattern))

    def complaints(self) -> list[str]:
        return [
            line
            for level, line in re.findall(r"^<(\d+)>(.*)", self.sh("dmesg -r"), re.M)
            if int(level) % 8 <= WARNING_LEVEL or QUIET_COMPLAINTS.search(line)
            if not any(pattern.search(line) for pattern in self._expected_complaints)
        ]
