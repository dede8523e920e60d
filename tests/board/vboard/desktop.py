# SPDX-License-Identifier: MIT
"""A Linux desktop as the host: Debian's udev, D-Bus, PipeWire and WirePlumber."""
import json
import re

from .board import Board
from .cache import ROOT as SOURCE
from .chroot import ROOT, Chroot
from .process import Process
from .signal import Signal
from .sounds import SAMPLE_BYTES, Format, Sound, wave_bytes

PACKAGES = ["wireplumber", "pipewire-alsa", "udev", "dbus-daemon", "grep"]
WANTED = """usr/lib/udev/rules.d usr/lib/udev/hwdb.bin usr/lib/systemd/*-udevd usr/bin/udevadm
    usr/bin/dbus-daemon usr/bin/pipewire usr/bin/pw-* usr/bin/wireplumber usr/bin/wpctl
    usr/share/pipewire usr/share/wireplumber etc/alsa usr/bin/grep""".split()

# A real host could not see the board's own cards, nor a sound server on the board the host's.
ONLY_USB_CARDS = 'SUBSYSTEM=="sound", DEVPATH!="*/usb*", ENV{ACP_IGNORE}="1"\n'
ONLY_THE_CODEC = 'SUBSYSTEM=="sound", ATTR{id}!="Codec", ENV{ACP_IGNORE}="1"\n'
NODES = {"speaker": "Audio/Sink", "microphone": "Audio/Source"}
RATE = 48000


class Desktop(Chroot):
    """A session with no saved state. A `part` is "speaker" or "microphone".

    `packaged` gives it the files of usb-headset-desktop.
    """

    def __init__(
        self, board: Board, suite: str, packaged: bool = False, cards: str = ONLY_USB_CARDS
    ):
        super().__init__(board, suite, PACKAGES, WANTED)
        self._streams: list[Process] = []
        # WirePlumber 0.4 ends if it cannot watch for logins.
        board.sh(f"mkdir -p {ROOT}/run/systemd/users")
        self.write("/etc/udev/rules.d/10-board.rules", cards)
        if packaged:
            self._install_package()
        self.serve("/usr/lib/systemd/systemd-udevd", "udev/control")
        self.serve("dbus-daemon --session --address=unix:path=/run/bus", "bus")
        self.serve("pipewire", "pipewire-0")
        self.spawn("wireplumber")
        self.wait_until(lambda: '"default"' in self.sh("pw-cli ls Metadata"), "WirePlumber")

    def _install_package(self) -> None:
        for line in (SOURCE / "debian/usb-headset-desktop.install").read_text().splitlines():
            *patterns, folder = line.split()
            for path in (path for pattern in patterns for path in SOURCE.glob(pattern)):
                self._board.install(path, f"{ROOT}/{folder}/{path.name}")

    def _objects(self, media_class: str) -> list[dict]:
        dump, _ = json.JSONDecoder().raw_decode(self.sh("pw-dump --no-colors 2>/dev/null"))
        infos = [(item.get("info") or {}) | {"id": item["id"]} for item in dump]
        return [info for info in infos if info.get("props", {}).get("media.class") == media_class]

    @property
    def cards(self) -> list[dict]:
        """What pw-dump says of each: `props`, and `params` such as Profile and Route."""
        return self._objects("Audio/Device")

    def node(self, part: str) -> dict:
        (node,) = self._objects(NODES[part])
        return node

    @property
    def outputs(self) -> dict[str, int]:
        """The ID of each, which can stand for a `part`, by the name that the desktop shows."""
        nodes = self._objects(NODES["speaker"])
        return {node["props"]["node.description"]: node["id"] for node in nodes}

    def wait_for_headset(self) -> None:
        """Until both directions are the desktop's defaults."""

        def chosen() -> bool:
            defaults = self.sh("pw-metadata")
            return "default.audio.sink" in defaults and "default.audio.source" in defaults

        self.wait_until(chosen, "WirePlumber to choose the headset")

    def wpctl(self, verb: str, part: str | int, value: object = "") -> str:
        node = f"@DEFAULT_{NODES[part].upper().replace('/', '_')}@" if part in NODES else part
        return self.sh(f"wpctl {verb} {node} {value}")

    def slider(self, part: str | int) -> float:
        """1 is 100 %. The gain is its cube."""
        return float(re.search(r"Volume: (\S+)", self.wpctl("get-volume", part))[1])

    def muted(self, part: str | int) -> bool:
        return "[MUTED]" in self.wpctl("get-volume", part)

    def _pcm(self, direction: str, file: str) -> str:
        card = self._board.host.card
        return self._board.read(f"/proc/asound/card{card}/pcm0{direction[0]}/sub0/{file}")

    def _stream(self, command: str, direction: str, point: str) -> None:
        self._streams.append(self.spawn(command))
        self.wait_until(lambda: "RUNNING" in self._pcm(direction, "status"), command)
        chosen = dict(re.findall(r"(\w+): (\S+)", self._pcm(direction, "hw_params")))
        self._board.host.formats[point] = Format(
            int(chosen["rate"]), int(chosen["channels"]), 8 * SAMPLE_BYTES[chosen["format"]]
        )

    def play(self, sound: Sound, repeats: int = 30) -> None:
        """An application plays to the default output."""
        self.write("/tmp/played.wav", wave_bytes(sound, Format(RATE), repeats))
        self._stream("pw-play /tmp/played.wav", "playback", "usb_out")

    def play_to(self, output: str, sound: Sound, repeats: int = 30) -> None:
        """Another plays to one of `outputs`."""
        node = next(n for n in self._objects(NODES["speaker"]) if n["id"] == self.outputs[output])
        file = f"/tmp/played-{node['id']}.wav"
        self.write(file, wave_bytes(sound, Format(RATE), repeats))
        self._streams.append(
            self.spawn(f"pw-play --target {node['props']['object.serial']} {file}")
        )

    def record(self) -> None:
        """An application records from the default input."""
        options = f"--rate {RATE} --channels 1 --format s16"
        self._stream(f"pw-record {options} /tmp/recorded.wav", "capture", "usb_in")

    def recorded(self, seconds: float) -> Signal:
        """The last that the application got, after PipeWire's own volume."""
        data = self._board.machine.read(f"{ROOT}/tmp/recorded.wav").partition(b"data")[2][4:]
        frames = round(seconds * RATE)
        samples = Format(RATE, 1).decode(data)[-frames:]
        return Signal.of_file("pw-record", samples, RATE)

    def stop(self) -> None:
        """Ends the applications. PipeWire keeps the device open until WirePlumber suspends it."""
        while self._streams:
            self._streams.pop().stop()
