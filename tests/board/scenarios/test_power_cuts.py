# SPDX-License-Identifier: MIT
"""What the daemon writes to a card, and what is on it when the cable is pulled."""
import random
import signal
import struct
import subprocess

import pytest

from call import assert_clean, begin_call, plain
from vboard.cache import find_program, run

STATE = "/var/lib/usb-headset"
FILES = ["state.json", "last-good.json"]
SECTOR = 4096  # Flash is written in pages of at least this size.
FLUSH = 1
SAVED_WITHIN_S = 3

pytestmark = pytest.mark.slow


class Card:
    """An ext4 disk for the daemon's state. QEMU logs each write to it, and each flush."""

    def __init__(self, board, folder):
        self._folder = folder
        disk, self._log = folder / "card", folder / "log"
        ext4 = f"-q -t ext4 -b {SECTOR} -E lazy_itable_init=0".split()
        run(find_program("mke2fs"), *ext4, disk, "16M")
        self._blank = disk.read_bytes()
        self._log.touch()
        logged = f"driver=blklogwrites,file.filename={disk},log.filename={self._log}"
        board.devices = ["-drive", f"if=virtio,{logged},log-super-update-interval=1"]
        board.devices[-1] += f",log-sector-size={SECTOR}"
        board.sh("modprobe -a virtio_pci virtio_blk crc32c_generic ext4")
        board.sh(f"mkdir -p {STATE} && mount -o noatime /dev/vda {STATE}")

    @property
    def history(self) -> list[tuple[int, bytes] | None]:
        """Each sector that was written, with its number, and None for each flush."""
        log, at, history = self._log.read_bytes(), SECTOR, []
        for _ in range(struct.unpack_from("<Q", log, 16)[0]):
            first, count, flags = struct.unpack_from("<3Q", log, at)
            at += SECTOR
            history += [None] if flags & FLUSH else []
            for number in range(first, first + count):
                history.append((number, log[at : at + SECTOR]))
                at += SECTOR
        return history

    def files_after_cut(self, history, chance: random.Random) -> list[str]:
        """Each sector since the last flush may or may not have reached the flash."""
        disk, flushed = bytearray(self._blank), len(history) - history[::-1].index(None)
        for index, write in enumerate(history):
            if write and (index < flushed or chance.random() < 0.5):
                disk[write[0] * SECTOR : (write[0] + 1) * SECTOR] = write[1]
        path = self._folder / "cut"
        path.write_bytes(disk)
        repair = subprocess.run([find_program("e2fsck"), "-p", path], capture_output=True)
        assert repair.returncode <= 1, "the next boot would stop for a repair by hand"
        return [run(find_program("debugfs"), "-R", f"cat {name}", path) for name in FILES]


def test_a_call_writes_nothing_to_the_card(board, tmp_path):
    card = Card(board, tmp_path)
    keys = board.add_keys()
    headset = board.start(plain())
    board.sleep(SAVED_WITHIN_S)
    board.sh("sync; sleep 6; sync")
    before, log = len(card.history), headset.log

    begin_call(board)
    assert_clean(board)
    board.host.mixer("speaker.volume", -30)
    for key in "KEY_MICMUTE", "KEY_VOLUMEUP", "KEY_MICMUTE":
        keys.press(key)
        board.sleep(0.2)
    headset.status()
    board.host.stop()
    board.sleep(SAVED_WITHIN_S)
    board.sh("sync")
    assert [write for write in card.history[before:] if write] == []
    assert headset.log == log


def test_the_old_or_the_new_settings_outlast_any_cut(board, tmp_path, figure):
    card, chance = Card(board, tmp_path), random.Random(1)
    headset = board.start(plain())
    headset.stop()
    headset.start(options="--or-last-good")

    def saved():
        board.sleep(SAVED_WITHIN_S)
        return card.history, [board.read(f"{STATE}/{name}") for name in FILES]

    headset.command("set speaker.volume -20")
    earlier, old = saved()
    outcomes = []
    for volume_db, latency in (-21, 6), (-22, 8), (-23, 10), (-24, 12), (-25, 14):
        headset.command(f"set speaker.volume {volume_db}")
        headset.reload(plain(latency=latency))
        history, new = saved()
        assert all(before != after for before, after in zip(old, new))
        for moment in chance.sample(range(len(earlier), len(history)), 10):
            found = card.files_after_cut(history[:moment], chance)
            assert all(text in versions for text, *versions in zip(found, old, new)), moment
            outcomes += [text == after for text, after in zip(found, new)]
        assert card.files_after_cut(history, chance) == new
        earlier, old = history, new
    figure("files that came back old and new", (outcomes.count(False), outcomes.count(True)))
    assert len(set(outcomes)) == 2

    # Those files are all that a cold boot has.
    headset.stop(signal.SIGKILL)
    board.sh("rm -r /run/usb-headset")
    headset.configure("{")
    headset.start(options="--or-last-good")
    assert float(headset.command("get speaker.volume")) == -25
