# SPDX-License-Identifier: MIT
"""The computer at the other end of the cable: Linux's own drivers, aplay, arecord and amixer."""
import re
import signal

from .keys import HostHid
from .mixer import Mixer
from .process import Process
from .sounds import SAMPLE_BYTES, Format, Sound, tone

DEVICE = "/sys/bus/usb/devices/1-1"
USBHID = "/sys/bus/usb/drivers/usbhid"
STREAM_POINTS = {"playback": "usb_out", "capture": "usb_in", "chat": "usb_chat"}
STREAM_PCMS = {"playback": (0, "playback"), "capture": (0, "capture"), "chat": (1, "playback")}


class Host:
    def __init__(self, board):
        self._board = board
        self.formats: dict[str, Format] = {}  # Of the latest streams, by the tap's point.
        self._streams: dict[str, Process] = {}
        self._released: list[str] = []
        self.board_cards: set[int] = set()  # USB sound cards that are plugged into the board.

    @property
    def card(self) -> int | None:
        """The number of the gadget's sound card, if the host has one."""
        cards = self._board.read("/proc/asound/cards")
        found = map(int, re.findall(r"^ *(\d+) \[.*\]: USB-Audio", cards, re.M))
        return next((card for card in found if card not in self.board_cards), None)

    def wait_for_card(self, timeout=5.0, while_running: Process | None = None) -> int:
        def ready():
            if while_running and not while_running.running:
                raise AssertionError(
                    f"`{while_running.command}` ended with {while_running.status}:\n"
                    + while_running.output
                )
            return self.card is not None and self._board.exists(f"/dev/snd/controlC{self.card}")

        self._board.wait_until(ready, timeout, "the host to find a sound card")
        self._board.sleep(0.02)  # Its other drivers are still probing.
        return self.card

    @property
    def mixer(self) -> Mixer:
        return Mixer(self._board, self.card)

    def watch_hid(self) -> HostHid:
        return HostHid(self._board, DEVICE)

    def attribute(self, name: str) -> str:
        """One of the device's files in sysfs: product, speed, bConfigurationValue, ..."""
        return self._board.read(f"{DEVICE}/{name}").strip()

    @property
    def descriptors(self) -> bytes:
        return self._board.machine.read(f"{DEVICE}/descriptors")

    @property
    def stream_info(self) -> str:
        """What snd-usb-audio made of the streaming interfaces."""
        return self._board.read(f"/proc/asound/card{self.card}/stream0")

    def _pcm(self, stream: str, file: str) -> str:
        device, direction = STREAM_PCMS[stream]
        return self._board.read(
            f"/proc/asound/card{self.card}/pcm{device}{direction[0]}/sub0/{file}"
        )

    def _choose_format(self, stream: str, rate: int, channels, bits) -> Format:
        device, direction = STREAM_PCMS[stream]
        info = self._board.read(f"/proc/asound/card{self.card}/stream{device}")
        section = re.search(rf"^{direction.title()}:$(.*?)(?=^\S|\Z)", info, re.M | re.S)
        offered = (
            re.findall(r"Format: (\w+).*?Channels: (\d+)", section[1], re.S) if section else []
        )
        for name, count in offered:
            choice = Format(rate, int(count), 8 * SAMPLE_BYTES.get(name, 0))
            if channels in (None, choice.channels) and bits in (None, choice.bits):
                return choice
        raise ValueError(f"no {direction} with {channels=} and {bits=} among {offered}")

    def _stream(self, direction: str, program: str, format: Format, options: str) -> Process:
        device = f"hw:{self.card},{STREAM_PCMS[direction][0]}"
        self.formats[STREAM_POINTS[direction]] = format
        process = self._streams[direction] = self._board.spawn(
            f"{program} -q -D {device} -t raw -f {format.alsa_name} -c {format.channels}"
            f" -r {format.rate} {options}"
        )

        def started():
            if not process.running:
                raise AssertionError(f"the host's {direction} failed: {process.output}")
            return "RUNNING" in self._pcm(direction, "status")

        self._board.wait_until(started, 5, f"the host's {direction} to start", every=0.005)
        # aplay and arecord settle for the nearest rate without a word.
        settings = self._pcm(direction, "hw_params")
        if f"rate: {format.rate} " not in settings:
            raise ValueError(f"the host has no {direction} at {format.rate} Hz:\n{settings}")
        return process

    def play(
        self, sound: Sound = tone(), rate=48000, channels=None, bits=None, options="", to="playback"
    ) -> Process:
        """Repeats the sound until it is stopped, in place of any earlier one.

        Returns once the stream runs. Channels and bits default to the device's first format.
        `to` may be "chat".
        """
        self.stop(to)
        format = self._choose_format(to, rate, channels, bits)
        self._board.write(f"/tmp/{to}", format.encode(sound(rate)))
        feeder = f"while cat {f'/tmp/{to} ' * 64}; do :; done"
        return self._stream(to, f"{feeder} | aplay", format, options)

    def record(self, rate=48000, channels=None, bits=None, options="", file="/dev/null") -> Process:
        """Reads the microphone until it is stopped. The tap's `usb_in` shows what arrives."""
        self.stop("capture")
        format = self._choose_format("capture", rate, channels, bits)
        return self._stream("capture", "exec arecord", format, f"{options} >{file}")

    def stop(self, *directions: str) -> None:
        """Closes "playback", "capture", "chat" or, by default, all."""
        for direction in directions or STREAM_POINTS:
            if process := self._streams.pop(direction, None):
                process.stop(signal.SIGKILL)
                self._board.wait_until(lambda: self._closed(direction), 5, "the stream to close")

    def _closed(self, direction: str) -> bool:
        try:
            return "closed" in self._pcm(direction, "status")
        except OSError:  # The card has gone, or is going.
            return True

    def unplug(self) -> None:
        """Pulls the cable, and waits for the host to notice."""
        self._board.usb.set(cable=0)
        self._board.wait_until(lambda: self.card is None, 5, "the host to drop its sound card")
        self.stop()
        self._board.wait_until(lambda: not self._board.exists(DEVICE), 5, "the device to go")

    def plug(self) -> None:
        self._board.usb.set(cable=1)
        self.wait_for_card()

    def reset(self) -> None:
        """Resets the bus. The host's drivers let go of the device and probe it again."""
        self.stop()
        self.poke("reset")
        self.wait_for_card()

    def suspend(self) -> None:
        """Closes the streams and suspends the bus, as a computer does before it sleeps."""
        self.stop()
        # The console keeps buttons open, and Linux then suspends only a device that can wake it.
        self.release_hid()
        self._board.write(f"{DEVICE}/power/autosuspend_delay_ms", "0")
        self._board.write(f"{DEVICE}/power/control", "auto")
        self._board.wait_until(
            lambda: self.attribute("power/runtime_status") == "suspended", 5, "the bus to suspend"
        )

    def resume(self) -> None:
        self._board.write(f"{DEVICE}/power/control", "on")
        self.reclaim_hid()

    def release_hid(self) -> None:
        """Takes the HID interface from the host's driver, so that nothing fetches its reports."""
        self._released = self._board.sh(f"ls {USBHID} | grep ^1-1: || true").split()
        for interface in self._released:
            self._board.write(f"{USBHID}/unbind", interface)

    def reclaim_hid(self) -> None:
        while self._released:
            self._board.write(f"{USBHID}/bind", self._released.pop())

    def poke(self, arguments: str, timeout=30.0) -> str:
        """Runs tools/usb-poke.c."""
        return self._board.sh(f"{self._board.tool('usb-poke')} {arguments}", timeout)

    def request(self, type: int, request: int, value: int, index: int, data) -> bytes | None:
        """One control request. `data` is bytes to send or a length to read. None is a stall."""
        payload = data if isinstance(data, int) else f"'{data.hex()}'"
        reply = self.poke(f"control {type} {request} {value} {index} {payload}").strip()
        return None if reply == "stall" else bytes.fromhex(reply)

    def hold_interface(self, interface: int, setting: int) -> Process:
        """Selects an alternate setting and moves no audio. The host loses its sound card."""
        process = self._board.spawn(
            f"exec {self._board.tool('usb-poke')} select {interface} {setting}"
        )
        self._board.wait_for_output(process, "selected")
        return process

    def play_blindly(
        self, sound: Sound = tone(), format=Format(), interface=1, setting=1
    ) -> Process:
        """Plays at exactly the nominal rate, ignoring feedback. The host loses its sound card."""
        self.formats["usb_out"] = format
        self._board.write("/tmp/blind", format.encode(sound(format.rate)))
        process = self._board.spawn(
            f"exec {self._board.tool('usb-poke')} play {interface} {setting}"
            f" {format.rate} {format.frame_bytes} /tmp/blind"
        )
        self._board.wait_for_output(process, "selected")
        return process
