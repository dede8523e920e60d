# SPDX-License-Identifier: MIT
"""What other hosts ask for, and the class's rarer parts, with Linux's driver as the witness."""
import pytest
from pytest import approx

from call import SETTLE_S, assert_clean, assert_tone, begin_call, both_transports, plain
from vboard import tone

CLASS_OUT, CLASS_IN = 0x21, 0xA1
SET_CUR, GET_STAT = 0x01, 0xFF
two_classes = pytest.mark.parametrize("audio_class", ["uac1", "uac2"])


def host_control(board, word) -> str:
    (name,) = [name for name in board.host.mixer.names if word in name]
    return name


def wait_for(board, name, value):
    board.wait_until(lambda: board.host.mixer(name) == value, 3, f"{name} to be {value}")


@both_transports
def test_the_hosts_slider_ends_at_6_db_and_a_saved_level_outlasts_it(board, patched):
    headset = board.start(plain(), patched=patched)
    assert board.host.mixer["microphone.volume"].range_db == approx((-30, 6))
    headset.command("set microphone.volume 20")
    board.host.unplug()
    board.host.plug()
    board.host.wait_for_card()
    assert board.host.mixer("microphone.volume") == approx(6)
    board.codec.hear(tone(level_db=-30))
    board.host.record()
    assert_tone(board.listen(0.2, after=SETTLE_S).usb_in, 997, -10)


def test_requests_that_macos_sends(board):
    board.start(plain())
    board.host.play(tone())
    assert board.host.request(CLASS_IN, GET_STAT, 0, 2 << 8, 0) == b""
    assert board.host.request(CLASS_IN, GET_STAT, 0, 99 << 8, 0) is None
    board.host.request(CLASS_OUT, SET_CUR, 0x0200, 2 << 8, b"\x00\x80")
    assert board.listen(0.05, after=0.3).dac.silent


@pytest.mark.parametrize("audio_class", ["uac2", "uac3"])
def test_jacks_reach_the_host_while_the_codec_is_released(board, audio_class):
    config = {
        "class": audio_class,
        "codec": {"idle_seconds": 1},
        "speaker": {"jack": "Headphone Jack"},
        "microphone": {"jack": "Mic Jack"},
    }
    board.codec.mixer("Mic Jack", False)
    headset = board.start(config)
    output, source = host_control(board, "Output Jack"), host_control(board, "Input Jack")
    assert (board.host.mixer(output), board.host.mixer(source)) == (True, False)
    board.wait_until(lambda: headset.status()["codec"]["state"] == "released", 3)
    # The host reads a jack whenever it is asked, so only an event proves the interrupt.
    board.sh("mkdir -p /dev/pts && mount -t devpts none /dev/pts")
    events = board.spawn(f"exec {board.tool('on-terminal')} amixer -D hw:{board.host.card} events")
    board.sleep(0.1)
    board.codec.mixer("Headphone Jack", False)
    board.codec.mixer("Mic Jack", True)
    wait_for(board, output, False)
    wait_for(board, source, True)
    board.sleep(0.1)
    assert output in events.output and source in events.output
    assert headset.command("get speaker.jack").strip() == "off"
    assert headset.status()["codec"]["state"] == "released"

    board.codec.set(present=0)
    board.wait_until(lambda: "speaker.jack" in str(headset.status()["problems"]), 3)
    board.codec.set(present=1)
    wait_for(board, output, True)


@two_classes
def test_the_selector_changes_input_without_a_click(board, audio_class):
    inputs = {
        "Boom": {"slots": [0], "mixer": {"Mic Capture Volume": 60}},
        "Line": {"slots": [1], "terminal": "line", "mixer": {"Mic Capture Volume": 48}},
    }
    headset = board.start({"class": audio_class, "microphone": {"inputs": inputs}})
    selector = host_control(board, "Capture Source")
    assert selector == "Mic Capture Source" and "Mic Capture Volume" in board.host.mixer.names
    board.codec.hear(tone(997, 1499))
    board.host.record()
    assert_tone(board.listen(0.2, after=SETTLE_S).usb_in, 997)
    board.host.mixer(selector, "Line")
    assert_tone(board.listen(0.2, after=0.15).usb_in, 1499, -7)

    # With one tone on both, a click is told from the change of pitch.
    board.codec.hear(tone(997))
    board.sleep(0.1)
    with board.recording() as tap:
        headset.command("set microphone.input boom")
        board.sleep(0.25)
    assert tap.usb_in.clicks() == tap.dac.clicks() == 0
    assert board.host.mixer(selector) == "Boom"
    assert_tone(board.listen(0.1).usb_in, 997)

    board.codec.set(mixer_fails=1)
    headset.command("set microphone.input Line")
    assert board.listen(0.1, after=0.2).usb_in.silent
    assert "microphone.inputs" in str(headset.status()["problems"])
    board.codec.set(mixer_fails=0)
    assert_tone(board.listen(0.1, after=0.4).usb_in, 997, -7)
    assert headset.status()["problems"] == []


@two_classes
def test_surround_with_a_balance_and_a_stereo_setting(board, audio_class):
    board.codec.set(channels=6)
    speaker = {"channels": 6, "volume": {"default_db": 0, "per_channel": True}, "lock_delay_ms": 3}
    headset = board.start(plain(speaker, **{"class": audio_class}))
    assert "Channel map: FL FR FC LFE RL RR" in board.host.stream_info
    assert b"\x01\x03\x00" in board.host.descriptors
    pitches = [997, 1499, 701, 1201, 1801, 2003]
    board.host.play(tone(*pitches), channels=6)
    volume = board.host.mixer["speaker.volume"]
    board.host.mixer(volume.name, [volume.value_for(-3 * n) for n in range(6)])
    dac = board.listen(0.2, after=SETTLE_S).dac
    for channel, hz in enumerate(pitches):
        assert_tone(dac[channel], hz, -1 - 3 * channel)

    headset.command("set speaker.volume -6")
    board.host.play(tone(997, 1499), channels=2)
    assert board.host.mixer["speaker.volume"].values == [volume.value_for(-6)] * 6
    dac = board.listen(0.2, after=SETTLE_S).dac
    assert_tone(dac[0], 997, -7)
    assert_tone(dac[1], 1499, -7)
    assert dac[2:].silent


def test_the_clock_is_invalid_while_the_codec_is_missing(board):
    board.expect_complaint("clock source .* is not valid")
    board.codec.set(present=0)
    board.start(plain(codec={"idle_seconds": 1}, **{"class": "uac2"}))
    validity = host_control(board, "9 Validity")
    board.sleep(1.5)
    assert board.host.mixer(validity) is False
    board.codec.set(present=1)
    wait_for(board, validity, True)
    begin_call(board)
    assert_clean(board)


@pytest.mark.parametrize("implicit", [False, True], ids=["explicit", "implicit"])
def test_both_kinds_of_feedback(board, implicit):
    board.codec.set(ppm=700)
    asynchronous = {"sync": "asynchronous"}
    config = plain(asynchronous | {"feedback": "both"}, microphone=asynchronous)
    board.sh(f"rmmod snd_usb_audio; modprobe snd_usb_audio implicit_fb={int(implicit)}")
    headset = board.start(config | {"class": "uac2"})
    assert ("Implicit Feedback Mode: Yes" in board.host.stream_info) == implicit
    begin_call(board)
    assert_clean(board, 1.5)
    assert not headset.status()["speaker"]["resampled"]


def test_a_power_domain_that_is_turned_down_releases_the_codec(board):
    headset = board.start(plain(codec={"idle_seconds": 100}, **{"class": "uac3"}))

    def open_devices():
        codec = headset.status()["codec"]
        return [bool(codec[key]) for key in ("playback_device", "capture_device")]

    board.wait_until(lambda: open_devices() == [False, False], 2)
    assert headset.status()["codec"]["state"] == "released"
    board.host.play(tone())
    assert_tone(board.listen(0.2, after=SETTLE_S).dac, 997)
    assert open_devices() == [True, False]
    begin_call(board)
    assert_clean(board)
    board.host.stop()
    board.wait_until(lambda: open_devices() == [False, False], 2)


def test_reject_and_the_android_button(board):
    headset = board.start({"include": "android"})
    board.wait_until(lambda: board.exists("/dev/hidraw0"))
    hid = board.host.watch_hid()
    assert board.host.mixer("speaker.volume") == approx(0)
    headset.command("press hook-or-play")
    hid.send(bytes([3, 4]))
    board.sleep(0.05)
    headset.command("press reject")
    headset.command("press hook-or-play")
    board.sleep(0.05)
    reports = [bytes(report.data[:2]).hex() for report in hid.reports]
    assert reports == ["0104", "0100", "0230", "0200", "0201"]
