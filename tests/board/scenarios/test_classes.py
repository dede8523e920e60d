# SPDX-License-Identifier: MIT
"""Each class, speed and synchronisation, on both transports: streamed, or refused."""
import itertools
import json
import signal
import subprocess

import pytest

from call import MICROPHONE_HZ, SETTLE_S, SPEAKER_HZ, assert_clean, assert_tone, begin_call, plain
from call import slow_cases
from vboard import tone
from vboard.cache import BUILD

SPEAKER_MODES = {
    "adaptive": {"sync": "adaptive"},
    "synchronous": {"sync": "synchronous"},
    "asynchronous": {"sync": "asynchronous"},
    "implicit": {"sync": "asynchronous", "feedback": "implicit"},
}
COMBINATIONS = list(
    itertools.product(
        ["functionfs", "kernel"],
        ["uac1", "uac2", "uac3"],
        ["full", "high"],
        SPEAKER_MODES,
        ["adaptive", "synchronous", "asynchronous"],
    )
)


def configuration(transport, audio_class, speed, speaker, microphone) -> dict:
    return plain(SPEAKER_MODES[speaker]) | {
        "transport": transport,
        "class": audio_class,
        "device": {"speed": speed},
        "microphone": {"sync": microphone},
        "sidetone": {"muted": True},
    }


def check(combination) -> subprocess.CompletedProcess:
    return subprocess.run(
        [BUILD / "daemon/usb-headset", "check", "-"],
        input=json.dumps(configuration(*combination)),
        capture_output=True,
        text=True,
    )


ACCEPTED = [combination for combination in COMBINATIONS if check(combination).returncode == 0]


def test_the_rest_are_refused_with_a_reason():
    assert len(ACCEPTED) == 50
    for combination in set(COMBINATIONS) - set(ACCEPTED):
        result = check(combination)
        assert result.returncode == 2
        assert "not allowed" in result.stderr or "needs" in result.stderr, combination


# CI takes every third, which still has each class, speed and synchronisation on each transport.
@pytest.mark.parametrize(
    "combination",
    [pytest.param(c, marks=[pytest.mark.slow] if n % 3 else []) for n, c in enumerate(ACCEPTED)],
    ids="-".join,
)
def test_it_streams_with_volume_sidetone_buttons_and_recovery(board, combination):
    transport, audio_class, speed, *_ = combination
    board.codec.set(ppm=400)
    headset = board.start(configuration(*combination), patched=transport == "functionfs")
    board.codec.hear(tone(MICROPHONE_HZ))
    board.host.play(tone(SPEAKER_HZ, 0))  # The right ear is left to the sidetone.
    board.host.record()
    assert_clean(board, 0.15, after=0.05)
    status = headset.status()
    assert (status["class"], status["speed"]) == (audio_class, speed)

    headset.process.send_signal(signal.SIGSTOP)
    board.sleep(0.03)
    headset.process.send_signal(signal.SIGCONT)
    board.host.mixer("speaker.volume", -10)
    board.host.mixer("microphone.volume", -5)
    if transport == "functionfs":
        board.host.mixer("sidetone.mute", False)
    else:
        headset.command("set sidetone.mute off")
    hid = board.host.watch_hid()
    board.sleep(0.06)  # Linux drops what a HID device sends just after it is opened.
    headset.command("press play-pause")
    tap = board.listen(0.1, after=0.09)
    assert [(e.key, e.value) for e in hid.keys] == [("KEY_PLAYPAUSE", 1), ("KEY_PLAYPAUSE", 0)]
    assert tap.dac[0].level_db(SPEAKER_HZ) == pytest.approx(-11, abs=0.2)
    assert_tone(tap.dac[1], MICROPHONE_HZ, -31)
    assert_tone(tap.usb_in, MICROPHONE_HZ, -6)


def test_ten_channels_of_32_bits_at_192_khz(board):
    board.codec.set(channels=10, ppm=200)
    stream = {"channels": 10, "bits": [32], "rates": [192000], "sync": "asynchronous"}
    names = [f"Line {n}" for n in range(1, 11)]
    config = plain(stream | {"channel_names": names}, microphone=stream, codec={"rate": 192000})
    board.start(config | {"class": "uac2"})
    pitches = [997 + 500 * n for n in range(10)]
    board.codec.hear(tone(*pitches), rate=192000)
    board.host.play(tone(*pitches), 192000)
    board.host.record(192000)
    tap = board.listen(0.15, after=0.15)
    for channel, hz in enumerate(pitches):
        assert_tone(tap.dac[channel], hz)
        assert_tone(tap.usb_in[channel], hz)
    assert set(tap.packet_sizes("usb_in")) <= {920, 960, 1000}
    assert "Data packet interval: 125 us" in board.host.stream_info


def test_a_high_speed_configuration_on_a_full_speed_port(board):
    if board.bus == "dwc2":
        board.usb.set(high_speed=0)
    else:
        board.sh("rmmod dummy_hcd && modprobe dummy_hcd is_high_speed=0")
    board.expect_complaint("not running at top speed")
    board.start(plain({"rates": [192000, 48000], "bits": [32]}, **{"class": "uac2"}))
    assert board.host.attribute("speed") == "12"
    assert "192000" not in board.host.stream_info
    begin_call(board)
    assert_clean(board)


def test_class_2_gives_each_direction_its_own_rate(board):
    board.start(plain(**{"class": "uac2"}))
    begin_call(board, down=32000, up=16000)
    assert_clean(board)


@pytest.mark.both_kernels
@pytest.mark.quick
def test_linux_chooses_badd_and_the_legacy_configuration_works_too(board):
    headset = board.start({"class": "uac3"})
    assert board.host.attribute("bConfigurationValue") == "2"
    assert "Rates: 48000 - 48000" in board.host.stream_info and "(SYNC)" in board.host.stream_info
    board.host.mixer("sidetone.mute", True)
    volume = board.host.mixer["speaker.volume"]
    board.host.mixer(volume.name, [volume.value_for(-6), volume.value_for(-18)])
    begin_call(board, bits=24)
    tap = board.listen(0.2, after=SETTLE_S)
    assert_tone(tap.dac[0], SPEAKER_HZ, -7)
    assert_tone(tap.dac[1], SPEAKER_HZ, -19)
    assert_tone(tap.usb_in, MICROPHONE_HZ)

    board.host.stop()
    board.write("/sys/bus/usb/devices/1-1/bConfigurationValue", "1")
    board.host.wait_for_card()
    assert headset.status()["class"] == "uac1"
    board.host.mixer("speaker.volume", 0)
    begin_call(board, down=32000, up=16000)
    assert_clean(board)


@pytest.mark.parametrize(
    "profile, parts",
    [
        (0x20, {}),
        (0x23, {"speaker": False}),
        # test-descriptors.c proves the choice of each. These only add that Linux agrees.
        *slow_cases(
            (0x21, {"microphone": False}),
            (0x22, {"microphone": False, "speaker": {"terminal": "speaker"}}),
            (0x26, {"speaker": {"channels": 1}}),
        ),
    ],
)
def test_the_other_badd_profiles(board, profile, parts):
    board.start({"class": "uac3", "sidetone": False} | parts)
    assert int(board.read("/sys/bus/usb/devices/1-1:2.0/iad_bFunctionSubClass"), 16) == profile
    board.codec.hear(tone())
    if parts.get("speaker") is not False:
        board.host.play(tone())
        assert_tone(board.listen(0.1, after=0.1).dac, 997, -13)
    if parts.get("microphone") is not False:
        board.host.record()
        assert_tone(board.listen(0.1, after=0.1).usb_in, 997)
