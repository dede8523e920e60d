# SPDX-License-Identifier: MIT
"""Debian under real systemd, as the board's first process.

The host's programs and the harness stay in the initramfs, outside systemd's reach.
"""
import json
import shlex

import pytest
from pytest import approx

from vboard import tone

NEXT_INIT = """#!/bin/sh
agent &
cd /disk && mount --move . / && exec chroot . /lib/systemd/systemd
"""


def attach(board, disk) -> None:
    """Before the board wakes."""
    board.devices = ["-drive", f"file={disk},format=raw,if=virtio,snapshot=on"]


class System:
    """`prepare` is a shell command to run on the root partition before it boots.

    If the headset is `awaited`, `card_after_s` is the time from systemd's start to the host's card.
    """

    def __init__(self, board, disk, prepare="true", partition="", awaited=False):
        self._board = board
        attach(board, disk)
        board.sh("modprobe -a virtio_pci virtio_blk crc32c_generic ext4")
        # systemd must load these by itself, from the disk.
        board.sh(f"rmmod libcomposite; mkdir /disk; mount /dev/vda{partition} /disk")
        board.sh(f"cd /disk && {prepare}")
        if partition:  # A card has an fstab, by which systemd checks the root and remounts it.
            board.sh("mount -o remount,ro /disk")
        board.write("/proc/sys/kernel/modprobe", "/sbin/modprobe")
        board.machine.write("/files/next-init", NEXT_INIT.encode(), 0o755)
        # The new agent takes up the command that the old one was carrying out.
        board.spawn("sleep 0.1; kill $PPID")
        began = board.now + 0.1
        board.sleep(0.2)
        if awaited:
            board.wait_until(lambda: board.host.card, 120, "the host's sound card")
            self.card_after_s = board.now - began
        board.wait_until(
            lambda: board.exists("/proc/1/root/run/systemd/private"), 60, "systemd", every=0.5
        )
        self.sh("systemctl is-system-running --wait || true", timeout=120)
        board.expect_complaint(r"systemd|tainting kernel")

    def sh(self, command: str, timeout=60.0) -> str:
        return self._board.sh(
            f"PATH=/usr/sbin:/usr/bin /bin/chroot /proc/1/root /bin/sh -ec {shlex.quote(command)}",
            timeout,
        ).strip()

    def show(self, name: str) -> str:
        return self.sh(f"systemctl show usb-headset --value -p {name}")

    def wait_for(self, name: str, value: str, timeout=10.0, every=0.5) -> None:
        try:
            self._board.wait_until(lambda: self.show(name) == value, timeout, name, every)
        except TimeoutError:
            pytest.fail(f"{name} is {self.show(name)}, not {value}:\n{self.journal}")

    def configure_module_package(self) -> None:
        """What its postinst does after DKMS, which is too slow to run here."""
        postinst = "/var/lib/dpkg/info/usb-headset-dkms.postinst"
        self.sh(f"sed '/^# Automatically added/,/^# End/d' {postinst} | sh -s configure")

    @property
    def journal(self) -> str:
        return self.sh("journalctl -u usb-headset -o cat")

    @property
    def status(self) -> dict:
        return json.loads(self.sh("usb-headset status --json"))


def plays_at(board, level_db: float) -> None:
    board.host.wait_for_card()
    board.host.play(tone(997))
    quality = board.listen(0.5, after=0.5).dac.quality(997)
    assert quality.glitches == 0
    assert quality.level_db == approx(level_db, abs=0.3)
