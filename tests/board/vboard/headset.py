# SPDX-License-Identifier: MIT
"""The two things that can be plugged in: our daemon, and the kernel's audio gadget."""
import json
import signal
from pathlib import Path

from .cache import BUILD

CONFIG = "/etc/usb-headset/gadget.json"


class Headset:
    """`usb-headset run` in the guest. A configuration is a dict, JSON text or a file's Path."""

    def __init__(self, board, config):
        self._board = board
        self.process = None
        board.install(BUILD / "daemon/usb-headset")
        self.configure(config)

    def configure(self, config) -> None:
        """Takes effect at the next start or reload."""
        if isinstance(config, Path):
            config = config.read_bytes()
        self._board.write(CONFIG, json.dumps(config) if isinstance(config, dict) else config)

    def start(self, wait=True, environment="", options="") -> "Headset":
        """Waits until the host has a sound card, unless told not to."""
        self.process = self._board.spawn(f"{environment} exec usb-headset run {options} {CONFIG}")
        if wait:
            self._board.host.wait_for_card(while_running=self.process)
        return self

    def stop(self, number=signal.SIGTERM) -> int:
        """Returns the exit status, once the host has seen the device go."""
        status = self.process.stop(number)
        self._board.host.stop()
        if number != signal.SIGKILL:  # Which may leave a gadget of the kernel's bound.
            self._board.wait_until(lambda: self._board.host.card is None, 5, "the device to go")
        return status

    @property
    def pid(self) -> int:
        return self.process.pid

    @property
    def log(self) -> str:
        return self.process.output

    def command(self, arguments: str) -> str:
        return self._board.sh(f"usb-headset {arguments}")

    def reload(self, config) -> str:
        self.configure(config)
        return self.command("reload")

    def status(self) -> dict:
        return json.loads(self.command("status --json"))


class Peer:
    """f_uac1 or f_uac2. `attributes` are the function's in ConfigFS."""

    GADGET = "/sys/kernel/config/usb_gadget/peer"

    def __init__(self, board, function: str, max_speed="high-speed", udc=None, **attributes):
        self._board = board
        self.device = f"hw:{function.upper()}Gadget"
        self.bridges = []
        folder = f"{self.GADGET}/functions/{function}.0"
        board.sh(f"mkdir -p {folder} {self.GADGET}/configs/c.1")
        rates = "48000,16000"
        for name, value in (
            {"p_chmask": 1, "p_srate": rates, "c_srate": rates} | attributes
        ).items():
            board.write(f"{folder}/{name}", str(value))
        board.sh(f"ln -s {folder} {self.GADGET}/configs/c.1/")
        device = {"idVendor": "0x1d6b", "idProduct": "0x0104", "max_speed": max_speed}
        for name, value in (device | {"UDC": udc or board.udc}).items():
            board.write(f"{self.GADGET}/{name}", value)
        board.host.wait_for_card()

    def bridge(self, latency_us=20000, down="samplerate", up="samplerate", converter="sincfastest"):
        """One alsaloop each way. `down` and `up` are its --sync modes, or None for no bridge."""
        common = f"-t {latency_us} -A {converter}"
        for sync, ends in [
            (down, f"-C {self.device} -P hw:Codec -c 2"),
            (up, f"-C plughw:Codec -P {self.device} -c 1"),
        ]:
            if sync:
                self.bridges.append(self._board.spawn(f"exec alsaloop {ends} {common} -S {sync}"))
