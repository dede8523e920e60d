# SPDX-License-Identifier: MIT
"""The settings page with nothing standing in: Chromium runs in the guest, with its own WebHID."""
import pytest
from pytest import approx

from call import DEVICE_VANISHED, MICROPHONE_HZ, PLAIN, SPEAKER_HZ, assert_tone, begin_call
from vboard.guest_browser import GuestBrowser

pytestmark = pytest.mark.slow


def test_chromiums_own_webhid_reaches_the_headset(board):
    if board.model != "pc":
        pytest.skip("it takes this computer's Chromium")
    board.expect_complaint(DEVICE_VANISHED)
    cut = f"Filter: ON PK Fc {SPEAKER_HZ} Hz Gain -6 dB Q 1"
    speaker = PLAIN["speaker"] | {"parametric_eq": [cut]}
    board.start(PLAIN | {"speaker": speaker, "device": {"product": "Real Thing"}})
    browser = GuestBrowser(board)
    browser.shows("Real Thing")
    assert (
        browser.evaluate("navigator.hid.constructor.name + ' ' + location.protocol") == "HID file:"
    )

    board.host.unplug()
    browser.shows("The headset is unplugged")
    board.host.plug()
    browser.shows("Microphone ready")

    begin_call(board)
    browser.shows("Microphone live")
    assert_tone(board.listen(0.2).usb_in, MICROPHONE_HZ)
    browser.press("[id='microphone.mute']", " ", 32)
    browser.shows("Nobody can hear you")
    assert board.listen(0.1, after=0.1).usb_in.silent

    browser.evaluate("location.hash = 'sound'")
    browser.shows("Drag a point")
    browser.press(".point", "ArrowDown", 40)
    level_db = board.listen(0.2, after=1.5).dac.level_db(SPEAKER_HZ)
    assert level_db == approx(-1 - 6.5, abs=0.1)
