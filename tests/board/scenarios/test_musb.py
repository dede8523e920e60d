# SPDX-License-Identifier: MIT
"""The BeagleBone's controller, as far as the plain bus can imitate it."""
import pytest

from call import SETTLE_S, assert_clean, begin_call, plain
from vboard.host import DEVICE

HID_INTERFACE = 3
VOLUME_UP, NO_KEY = "010100", "010000"


@pytest.fixture
def bus():
    return "plain"


@pytest.mark.both_kernels
@pytest.mark.parametrize(
    "keep_dequeued, reports",
    [(1, [NO_KEY]), (2, [VOLUME_UP, NO_KEY])],
    ids=["left in the FIFO", "already on its way"],
)
def test_a_withdrawn_press_does_not_stick(board, keep_dequeued, reports):
    board.usb.set(keep_dequeued=keep_dequeued)
    board.start()
    keys = board.add_keys()
    endpoint = board.sh(f"cat {DEVICE}/*.{HID_INTERFACE}/ep_*/bEndpointAddress").strip()
    board.host.release_hid()
    keys.press("KEY_VOLUMEUP")
    board.sleep(0.15)
    assert board.host.poke(f"fetch {HID_INTERFACE} 0x{endpoint}").split() == reports


def test_late_interrupts_cost_packets_only_when_they_outlast_the_queue(board):
    board.usb.set(late_us=50)
    board.start(plain())
    begin_call(board)
    board.sleep(SETTLE_S)
    missed = board.usb.get("missed_in")
    assert_clean(board, 1, after=0)
    assert board.usb.get("missed_in") == missed
    board.usb.set(late_us=3000)
    board.sleep(0.5)
    assert board.usb.get("missed_in") > missed
    board.usb.set(late_us=0)
    assert_clean(board, after=1)
