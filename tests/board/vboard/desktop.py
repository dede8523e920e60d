# SPDX-License-Identifier: MIT
"""A Linux desktop as the host: Debian's udev, D-Bus, PipeWire and WirePlumber, as they come.

They run in a root folder of their own, so either release of Debian can be tried on any computer.
"""
import io
import json
import re
import tarfile
import wave
from pathlib import Path

import numpy as np

from .board import Board
from .cache import CACHE, cached, digest, run
from .debian import Archive
from .models import PC
from .process import Process
from .signal import Signal
from .sounds import SAMPLE_BYTES, Format, Sound

PACKAGES = "wireplumber", "udev", "dbus-daemon"
LIBRARIES = f"usr/lib/{PC.triplet}"
WANTED = f"""bin lib lib64 usr/lib64 {LIBRARIES} usr/lib/udev/rules.d usr/lib/udev/hwdb.bin
    usr/lib/systemd/*-udevd usr/bin/udevadm usr/bin/dbus-daemon usr/bin/pipewire usr/bin/pw-*
    usr/bin/wireplumber usr/bin/wpctl usr/share/alsa* usr/share/dbus-1 usr/share/pipewire
    usr/share/wireplumber""".split()
UNWANTED = re.compile(r"/(gconv|perl[^/]*|libperl[^/]*|security)$")

ROOT = "/desktop"
ENVIRONMENT = (
    "PATH=/usr/bin HOME=/home XDG_RUNTIME_DIR=/run DBUS_SESSION_BUS_ADDRESS=unix:path=/run/bus"
)
# A real host could not see the board's own cards.
ONLY_USB_CARDS = 'SUBSYSTEM=="sound", DEVPATH!="*/usb*", ENV{ACP_IGNORE}="1"\n'
NODES = {"speaker": "Audio/Sink", "microphone": "Audio/Source"}
RATE = 48000


def root_archive(suite: str) -> Path:
    def unpack(root: Path) -> None:
        for name in "bin", "sbin", "lib", "lib64":
            (root / "usr" / name).mkdir(parents=True)
            (root / name).symlink_to(f"usr/{name}")
        archive = Archive(suite, PC.architecture)
        archive.unpack(root, *archive.with_dependencies(*PACKAGES))

    def pack(folder: Path) -> None:
        libraries = root / LIBRARIES
        loader = [*libraries.glob("ld-linux*"), "--library-path"]
        hwdb = [*loader, f"{libraries}:{libraries}/systemd", root / "usr/bin/systemd-hwdb"]
        run(*hwdb, "--root", root, "--usr", "update")
        with tarfile.open(folder / "root.tar", "w", format=tarfile.GNU_FORMAT) as tar:
            for path in (path for pattern in WANTED for path in sorted(root.glob(pattern))):
                name = path.relative_to(root)
                tar.add(path, name, filter=lambda it: None if UNWANTED.search(it.name) else it)

    root = cached(CACHE / f"desktop-{suite}-{digest(*PACKAGES)}", unpack)
    return cached(root / f"packed-{digest(*WANTED, UNWANTED.pattern)}", pack) / "root.tar"


class Desktop:
    """A session with no saved state. A `part` is "speaker" or "microphone"."""

    def __init__(self, board: Board, suite: str, udev_rules: str = ""):
        self._board = board
        self._streams: list[Process] = []
        board.machine.write("/tmp/desktop.tar", root_archive(suite).read_bytes())
        board.sh(
            f"mkdir {ROOT} && cd {ROOT} && tar xf /tmp/desktop.tar && rm /tmp/desktop.tar"
            " && mkdir -p dev proc sys run tmp home etc/udev/rules.d"
            " run/systemd/users"  # WirePlumber 0.4 ends if it cannot watch for logins.
            " && cp /etc/passwd /etc/group etc"
            " && for name in dev proc sys; do mount --bind /$name $name; done"
        )
        board.write(f"{ROOT}/etc/machine-id", "1" * 32 + "\n")
        board.write(f"{ROOT}/etc/udev/rules.d/10-board.rules", ONLY_USB_CARDS)
        board.write(f"{ROOT}/etc/udev/rules.d/89-usb-headset.rules", udev_rules)
        self.services: list[Process] = []
        self._serve("/usr/lib/systemd/systemd-udevd", "udev/control")
        self._serve("dbus-daemon --session --address=unix:path=/run/bus", "bus")
        self._serve("pipewire", "pipewire-0")
        self.services.append(self._spawn("wireplumber"))
        self._wait_until(lambda: '"default"' in self.sh("pw-cli ls Metadata"), "WirePlumber")

    def _command(self, command: str) -> str:
        return f"{ENVIRONMENT} exec /bin/chroot {ROOT} {command}"

    def _spawn(self, command: str) -> Process:
        return self._board.spawn(self._command(command))

    def _serve(self, command: str, socket: str) -> None:
        self.services.append(self._spawn(command))
        self._wait_until(lambda: self._board.exists(f"{ROOT}/run/{socket}"), command)

    def _wait_until(self, condition, what: str, timeout: float = 10.0):
        try:
            return self._board.wait_until(condition, timeout, what, every=0.25)
        except TimeoutError as error:
            raise TimeoutError(f"{error}\n{self.log}") from None

    @property
    def log(self) -> str:
        return "".join(process.output for process in self.services + self._streams)

    def sh(self, command: str) -> str:
        return self._board.sh(self._command(command))

    def _objects(self, media_class: str) -> list[dict]:
        dump, _ = json.JSONDecoder().raw_decode(self.sh("pw-dump --no-colors 2>/dev/null"))
        infos = [item.get("info") or {} for item in dump]
        return [info for info in infos if info.get("props", {}).get("media.class") == media_class]

    @property
    def cards(self) -> list[dict]:
        """What pw-dump says of each: `props`, and `params` such as Profile and Route."""
        return self._objects("Audio/Device")

    def node(self, part: str) -> dict:
        (node,) = self._objects(NODES[part])
        return node

    def wait_for_headset(self) -> None:
        """Until both directions are the desktop's defaults."""

        def chosen() -> bool:
            defaults = self.sh("pw-metadata")
            return "default.audio.sink" in defaults and "default.audio.source" in defaults

        self._wait_until(chosen, "WirePlumber to choose the headset")

    def wpctl(self, verb: str, part: str, value: object = "") -> str:
        return self.sh(f"wpctl {verb} @DEFAULT_{NODES[part].upper().replace('/', '_')}@ {value}")

    def slider(self, part: str) -> float:
        """1 is 100 %. The gain is its cube."""
        return float(re.search(r"Volume: (\S+)", self.wpctl("get-volume", part))[1])

    def muted(self, part: str) -> bool:
        return "[MUTED]" in self.wpctl("get-volume", part)

    def _pcm(self, direction: str, file: str) -> str:
        card = self._board.host.card
        return self._board.read(f"/proc/asound/card{card}/pcm0{direction[0]}/sub0/{file}")

    def _stream(self, command: str, direction: str, point: str) -> None:
        self._streams.append(self._spawn(command))
        self._wait_until(lambda: "RUNNING" in self._pcm(direction, "status"), command)
        chosen = dict(re.findall(r"(\w+): (\S+)", self._pcm(direction, "hw_params")))
        self._board.host.formats[point] = Format(
            int(chosen["rate"]), int(chosen["channels"]), 8 * SAMPLE_BYTES[chosen["format"]]
        )

    def play(self, sound: Sound, repeats: int = 30) -> None:
        """An application plays to the default output."""
        content = io.BytesIO()
        with wave.open(content, "wb") as file:
            file.setparams((2, 2, RATE, 0, "NONE", ""))
            file.writeframes(Format(RATE).encode(sound(RATE)) * repeats)
        self._board.write(f"{ROOT}/tmp/played.wav", content.getvalue())
        self._stream("pw-play /tmp/played.wav", "playback", "usb_out")

    def record(self) -> None:
        """An application records from the default input."""
        options = f"--rate {RATE} --channels 1 --format s16"
        self._stream(f"pw-record {options} /tmp/recorded.wav", "capture", "usb_in")

    def recorded(self, seconds: float) -> Signal:
        """The last that the application got, after PipeWire's own volume."""
        data = self._board.machine.read(f"{ROOT}/tmp/recorded.wav").partition(b"data")[2][4:]
        frames = round(seconds * RATE)
        samples = Format(RATE, 1).decode(data)[-frames:]
        return Signal("pw-record", samples, np.arange(len(samples)) / RATE, RATE, 0, seconds)

    def stop(self) -> None:
        """Ends the applications. PipeWire keeps the device open until WirePlumber suspends it."""
        while self._streams:
            self._streams.pop().stop()
