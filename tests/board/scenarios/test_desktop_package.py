# SPDX-License-Identifier: MIT
"""A Linux desktop with the udev rules and the PipeWire profiles of usb-headset-desktop."""
import math

import pytest
from pytest import approx

from call import MICROPHONE_HZ, SETTLE_S, SPEAKER_HZ, assert_tone, slow_cases
from vboard import tone
from vboard.desktop import Desktop

CHAT_HZ = 440
TOP_OF_MICROPHONE_SLIDER_DB = 6


@pytest.fixture
def plug(board, model):
    if model != "pc":
        pytest.skip("the desktop's programs are for x86-64")

    def plug(config, suite="trixie"):
        desktop = Desktop(board, suite, packaged=True)
        headset = board.start(config)
        desktop.wait_until(lambda: "default.audio.sink" in desktop.sh("pw-metadata"), "an output")
        return desktop, headset

    return plug


def slider_db(position):
    return 60 * math.log10(position)


def get(headset, control):
    return headset.command(f"get {control}").strip()


@pytest.mark.slow
@pytest.mark.parametrize(
    "more, is_granted",
    [
        ({"remote": False}, True),
        ({"device": {"manufacturer": "Mine", "vendor_id": "0x1209"}}, True),
        ({"device": {"manufacturer": "Another gadget"}, "remote": False}, False),
    ],
    ids=["buttons", "own-ids", "other"],
)
def test_it_grants_the_hid_interface_of_a_headset_only(plug, more, is_granted):
    desktop, _ = plug(more)
    assert (":uaccess:" in desktop.sh("udevadm info /dev/hidraw0")) == is_granted


@pytest.mark.parametrize(
    "suite, more",
    [
        ("trixie", {"device": {"manufacturer": "Mine"}, "chat": {"name": "Voices"}}),
        *slow_cases(
            ("bookworm", {"chat": True}),
            ("trixie", {"class": "uac2", "chat": {"channels": 1}, "microphone": {"channels": 2}}),
        ),
    ],
    ids=["renamed", "bookworm", "uac2"],
)
def test_game_and_chat_have_a_slider_and_a_mute_each(board, plug, suite, more):
    desktop, headset = plug(more | {"sidetone": False}, suite)
    assert ":uaccess:" in desktop.sh("udevadm info /dev/hidraw0")
    game, chat = "USB Headset Game", "USB Headset Chat"
    outputs = desktop.outputs
    assert sorted(outputs) == [chat, game]
    parts = {"speaker": "speaker", "chat": outputs[chat]}  # The game is the default output.
    desktop.play(tone(SPEAKER_HZ, level_db=-20))
    desktop.play_to(chat, tone(CHAT_HZ, level_db=-20))
    board.codec.hear(tone(MICROPHONE_HZ, level_db=-20))
    desktop.record()

    def assert_gains(game_db, chat_db):
        dac = board.listen(0.3, after=SETTLE_S).dac
        for hz, gain_db in (SPEAKER_HZ, game_db), (CHAT_HZ, chat_db):
            if gain_db is None:
                assert dac.level_db(hz) < -75
            else:
                assert dac.level_db(hz) == approx(gain_db - 20, abs=0.3)

    for unit, position in ("speaker", 0.7), ("chat", 0.5):
        desktop.wpctl("set-volume", parts[unit], position)
        assert float(get(headset, f"{unit}.volume")) == approx(slider_db(position), abs=1)
    assert_gains(slider_db(0.7), slider_db(0.5))
    assert_tone(desktop.recorded(0.2), MICROPHONE_HZ, TOP_OF_MICROPHONE_SLIDER_DB - 20)

    headset.command("set speaker.volume -18")
    headset.command("set chat.volume -6")
    desktop.wpctl("set-mute", parts["chat"], 1)
    assert_gains(-18, None)
    assert slider_db(desktop.slider(parts["chat"])) == approx(-6, abs=0.3)
    assert get(headset, "chat.mute") == "on"

    headset.command("set chat.mute off")
    desktop.wpctl("set-mute", parts["speaker"], 1)
    desktop.wpctl("set-mute", "microphone", 1)
    assert_gains(None, -6)
    assert get(headset, "speaker.mute") == get(headset, "microphone.mute") == "on"
    assert not desktop.muted(parts["chat"])


@pytest.mark.slow
def test_game_and_chat_need_no_microphone(plug):
    desktop, _ = plug({"chat": True, "microphone": False})
    desktop.wait_until(lambda: len(desktop.outputs) == 2, "both outputs")
