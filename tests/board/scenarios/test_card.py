# SPDX-License-Identifier: MIT
"""A card from `./install --image`, at its first boot. tests/package/card makes it."""
import json
import re

import pytest

from call import assert_clean, begin_call, plain
from system import System
from vboard import BUILD, MODELS, Board

UNITS = "etc/systemd/system"
# The order of an ordinary service, after all that any boot does.
AS_LATE_AS_OTHERS = f"""mkdir {UNITS}/usb-headset.service.d
    printf '[Unit]\\nDefaultDependencies=yes\\n' >{UNITS}/usb-headset.service.d/late.conf"""
# The card's profile is for a codec that only test_sound_boards.py has.
CONFIG = plain(codec={"mixer": {"Headphone Playback Volume": "0dB"}})
BOARDS_CODEC = f"echo '{json.dumps(CONFIG)}' >etc/usb-headset/gadget.json"

pytestmark = pytest.mark.slow


@pytest.fixture
def card(board):
    path = BUILD / "card" / MODELS[board.model].architecture / "vendor-usb-headset.img"
    if not path.exists():
        pytest.skip(f"`tests/run card` makes {path}")
    return path


def boot(board, card, prepare="true") -> System:
    partition = 3 if board.model == "beaglebone" else 2
    return System(board, card, prepare, partition, awaited=True)


def kernels_own_s(board) -> float:
    return float(re.search(r"\[ *([\d.]+)\] Run /init", board.read("/boot.log"))[1])


def test_it_is_a_headset_at_its_first_boot(board, card):
    system = boot(board, card)
    assert system.status["transport"] == "functionfs"
    assert "wm8960" in system.sh("usb-headset config get codec.device")
    first_id = system.sh("cat /etc/machine-id")
    assert re.fullmatch("[0-9a-f]{32}", first_id)

    system.sh(f"cd / && {BOARDS_CODEC} && usb-headset reload")
    board.host.wait_for_card()
    # The card's own udev rules take the headset for one of theirs, and give it their level.
    system.sh("udevadm settle")
    board.host.mixer("speaker.volume", 0)
    begin_call(board)
    assert_clean(board)
    sectors_written = "sync; xargs </sys/block/vda/stat | cut -d' ' -f7"
    system.sh("sync; sleep 6; sync")
    before = system.sh(sectors_written)
    board.host.mixer("speaker.volume", -30)
    board.usb.set(lose_out=40)
    board.sleep(4)
    assert "USB packets were lost" in system.journal
    assert system.sh(sectors_written) == before

    with Board(model=board.model) as other:
        assert boot(other, card).sh("cat /etc/machine-id") != first_id


def test_the_headset_comes_before_the_rest_of_the_boot(board, card, figure):
    def started_s(board, prepare):
        system = boot(board, card, f"{BOARDS_CODEC}; echo {'1' * 32} >etc/machine-id; {prepare}")
        figure(
            "from the kernel's start to systemd's, and from there to the host's card",
            (round(kernels_own_s(board), 2), round(system.card_after_s, 2)),
            "s",
        )
        began = "systemctl show --value -p InactiveExitTimestampMonotonic"
        return [int(system.sh(f"{began} {unit}")) for unit in ("usb-headset", "sysinit.target")]

    headset, the_rest = started_s(board, "true")
    assert headset < the_rest
    with Board(model=board.model) as other:
        headset, the_rest = started_s(other, AS_LATE_AS_OTHERS)
        assert headset > the_rest
