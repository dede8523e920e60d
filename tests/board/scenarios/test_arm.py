# SPDX-License-Identifier: MIT
"""A call on each ARM board. To run other scenarios on one, give tests/board/test --board."""
import pytest

from call import MICROPHONE_HZ, PLAIN, SPEAKER_HZ, assert_clean, assert_tone, begin_call

GADGETS = "/sys/kernel/config/usb_gadget"


@pytest.fixture
def kernel():
    return "6.12"


def have_a_call(board, figure, resampler):
    """With drift, a change of volume and of rate, and a button. Returns the daemon's load."""
    assert board.sh(board.tool("resampler-path")).strip() == resampler
    board.codec.set(ppm=1000)
    keys = board.add_keys()
    headset = board.start(PLAIN)
    assert headset.status()["transport"] == "functionfs"
    begin_call(board)
    assert_clean(board, 2)
    percent = board.usage(0.5).process_percent
    figure("daemon", percent, "%")

    hid = board.host.watch_hid()
    keys.press("KEY_PLAYPAUSE")
    board.wait_until(lambda: hid.keys, 1, "the host to see the key")

    board.host.mixer("speaker.volume", -20)
    begin_call(board, down=16000, up=16000)
    tap = board.listen(0.5, after=0.3)
    assert_tone(tap.dac, SPEAKER_HZ, -21)
    assert_tone(tap.usb_in, MICROPHONE_HZ)
    assert headset.stop() == 0
    return percent


@pytest.mark.parametrize("model, bus", [("pi-zero", "dwc2")])
def test_a_call_on_a_pi_zero(board, figure):
    assert board.sh("uname -m") == "armv6l\n"
    assert board.sh("ls /sys/class/udc").split() == [board.udc]
    # In instructions. The filter in plain C would take several times as many.
    assert have_a_call(board, figure, "armv6") < 8


@pytest.mark.parametrize("model, bus", [("beaglebone", "plain")])
def test_a_call_on_a_beaglebones_core_beside_the_stock_functionfs(board, figure):
    assert "0xc08" in board.read("/proc/cpuinfo")  # Cortex-A8
    # BeagleBoard's kernels have it built in. Debian's has a module, which this keeps from leaving.
    board.sh(f"mkdir -p {GADGETS}/other/functions/ffs.other")
    assert board.run("rmmod usb_f_fs").status != 0
    have_a_call(board, figure, "neon")


@pytest.mark.parametrize("model, bus", [("arm64", "plain")])
def test_a_call_on_four_cores(board, figure):
    assert board.sh("uname -m; nproc").split() == ["aarch64", "4"]
    have_a_call(board, figure, "neon")
