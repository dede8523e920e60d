# SPDX-License-Identifier: MIT
"""Bluetooth without a radio: Debian's BlueZ and bluez-alsa, on two of BlueZ's emulated controllers.

The first is the board's. The second stands for a pair of headphones.
"""
import re

from .board import Board
from .chroot import ROOT, Chroot

PACKAGES = "bluez bluez-test-tools bluez-alsa-utils libasound2-plugin-bluez dbus-daemon".split()
WANTED = """usr/bin/dbus-daemon usr/bin/btvirt usr/bin/bluetoothctl usr/bin/bluealsa*
    usr/libexec/bluetooth etc/alsa etc/bluetooth etc/dbus-1""".split()
MODULES = "hci_vhci ecdh_generic cmac ecb drbg jitterentropy_rng algif_hash algif_skcipher".split()
OPEN_BUS = """<busconfig><listen>unix:path=/run/dbus/system_bus_socket</listen><type>system</type>
<policy context="default"><allow user="*"/><allow own="*"/><allow send_destination="*"/>
<allow receive_sender="*"/></policy></busconfig>"""


class Bluetooth(Chroot):
    def __init__(self, board: Board, suite: str = "trixie"):
        super().__init__(board, suite, PACKAGES, WANTED)
        image = board.machine.image
        modules = image.kernel.stock_modules(MODULES)
        for path, content in modules.items():
            board.write(f"/lib/modules/{image.release}/{path}", content)
        board.sh(f"depmod && modprobe -a {' '.join(path.stem for path in modules)}")
        board.sh(f"cd {ROOT} && mkdir -p run/dbus var/lib && ln -s /run var")
        self.write("/etc/bus.conf", OPEN_BUS)
        self.serve("dbus-daemon --config-file=/etc/bus.conf", "dbus/system_bus_socket")
        self.spawn("btvirt -l2")
        self.wait_until(lambda: board.exists("/sys/class/bluetooth/hci1"), "two controllers")
        self.spawn("/usr/libexec/bluetooth/bluetoothd --nodetach")
        self.wait_until(lambda: self.sh("bluetoothctl list").count("Controller") == 2, "BlueZ")
        self.spawn("bluealsa -i hci0 -p a2dp-source")
        self.spawn("bluealsa -i hci1 -p a2dp-sink --dbus=headphones")

    def connect_headphones(self, device: str) -> None:
        """They play on this ALSA device."""
        ours, theirs = sorted(re.findall(r"Controller (\S+)", self.sh("bluetoothctl list")))
        self.spawn(f"bluealsa-aplay --dbus=headphones --volume=none --pcm={device}")
        commands = [f"select {theirs}", "power on", "discoverable on", "pairable on"]
        commands += [f"select {ours}", "power on", "pairable on", "scan bredr", "scan off"]
        commands += [f"pair {theirs}", f"select {theirs}", f"trust {ours}"]
        commands += [f"select {ours}", f"connect {theirs}"]
        typing = "".join(f"sleep 1; echo {command}; " for command in commands) + "sleep 1"
        shell = self._command("bluetoothctl --agent NoInputNoOutput")
        self.processes.append(self._board.run(f"({typing}) | ({shell})"))
