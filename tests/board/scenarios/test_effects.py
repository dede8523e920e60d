# SPDX-License-Identifier: MIT
"""The feature unit's effects, moved by the host and by `set`, and the limiter behind them."""
import struct

import pytest
from pytest import approx

from call import SETTLE_S
from vboard import bursts, noise, silence, tone

EFFECTS = ["bass", "mid", "treble", "equalizer", "agc", "delay", "bass-boost", "loudness"]
LOW_HZ, MID_HZ, HIGH_HZ = PROBES_HZ = 40, 997, 14000
PROBE_DB = -26
CHANGE_S = 0.1  # A filter moves at 0.25 dB/ms.

SET, GET = (0x21, 0x01), {"uac1": (0xA1, 0x81), "uac2": (0xA1, 0x01)}
SPEAKER_UNIT = 2 << 8
EQUALIZER, DELAY = 6 << 8, 8 << 8
BAND_1K, BAND_16K = 1 << 16, 1 << 28  # The class's bands 30 and 42.

# Linux's name for each, its value there and for `set`, and the gain in dB at each probe.
TONE_CONTROLS = {
    "bass": ("Bass", 6, "6", (6, 0, 0)),
    "mid": ("Mid", -6, "-6", (0, -6, 0)),
    "treble": ("Treble", 9, "9", (0, 0, 9)),
    "bass-boost": ("Bass Boost", True, "on", (9, 0, 0)),
    "loudness": ("Loudness", True, "on", (3, 0, 1)),
}
LOUD = {"volume": {"default_db": 0}}


def probes(rate):
    return tone(*PROBES_HZ, level_db=PROBE_DB)(rate).sum(axis=1, keepdims=True)


def response(board, point="dac"):
    signal = getattr(board.listen(0.11, after=CHANGE_S), point)
    return [signal.level_db(hz) - PROBE_DB for hz in PROBES_HZ]


def start(board, audio_class="uac1", **speaker):
    speaker = LOUD | {"effects": EFFECTS} | speaker
    return board.start({"class": audio_class, "speaker": speaker, "sidetone": False})


def host_sets(board, word, value):
    """Linux numbers a tone control's half-decibel steps from its minimum of -12 dB."""
    mixer = board.host.mixer
    (name,) = [name for name in mixer.names if name.endswith(word)]
    mixer(name, value if isinstance(value, bool) else 2 * (value + 12))


@pytest.mark.parametrize("audio_class", [pytest.param("uac1", marks=pytest.mark.slow), "uac2"])
def test_the_host_moves_the_tone_controls(board, audio_class):
    headset = start(board, audio_class)
    board.host.play(probes)
    board.sleep(SETTLE_S)
    assert response(board) == approx([0, 0, 0], abs=0.1)
    for name, (word, value, text, gains_db) in TONE_CONTROLS.items():
        host_sets(board, word, value)
        assert response(board) == approx(gains_db, abs=0.3), name
        assert headset.command(f"get speaker.{name}").split()[0] == text
        host_sets(board, word, type(value)(0))
    assert response(board) == approx([0, 0, 0], abs=0.1)


@pytest.mark.parametrize(
    "role, point, transport",
    [
        pytest.param("speaker", "dac", "functionfs", marks=pytest.mark.slow),
        ("microphone", "usb_in", "functionfs"),
        pytest.param("speaker", "dac", "kernel", marks=pytest.mark.slow),
    ],
)
def test_set_moves_every_effect(board, role, point, transport):
    config = {role: LOUD | {"effects": EFFECTS}, "sidetone": False, "transport": transport}
    headset = board.start(config)
    if role == "speaker":
        board.host.play(probes)
    else:
        board.codec.hear(probes)
        board.host.record()
    board.sleep(SETTLE_S)
    changes = {name: row[2:] for name, row in TONE_CONTROLS.items()}
    for name, (text, gains_db) in (changes | {"equalizer.1k": ("-9", (0, -9, 0))}).items():
        headset.command(f"set {role}.{name} {text}")
        assert response(board, point) == approx(gains_db, abs=0.5), name
        headset.command(f"set {role}.{name} {'off' if text == 'on' else 0}")

    # The three probes together are at -24.2 dBFS RMS, and the goal is -20.
    headset.command(f"set {role}.agc on")
    board.sleep(0.6)
    assert response(board, point) == approx([4.2] * 3, abs=1)


def test_changes_do_not_click_and_reach_the_host(board):
    headset = start(board)
    board.host.play(tone(level_db=-24))
    board.sleep(SETTLE_S)
    with board.recording() as tap:
        for change in "mid 12", "equalizer.1k -12", "delay 7", "loudness on", "agc on", "mid -3":
            headset.command(f"set speaker.{change}")
            board.sleep(0.06)
    assert tap.dac.clicks() == 0
    controls = {
        control.name.split()[-1]: control.values[0] for control in board.host.mixer.controls
    }
    assert (controls["Mid"], controls["Loudness"]) == (2 * (12 - 3), True)


@pytest.mark.parametrize(
    "audio_class, delay",
    [
        ("uac1", struct.pack("<H", 40 * 64)),
        pytest.param("uac2", struct.pack("<I", 40 * 4096), marks=pytest.mark.slow),
    ],
    ids=["uac1", "uac2"],
)
def test_requests_move_the_equalizer_and_the_delay(board, audio_class, delay):
    headset = start(board, audio_class)
    # It would probe again after each request, and it writes 0 to any Class 2 delay as it does.
    board.sh("echo 1-1:1.0 >/sys/bus/usb/drivers/snd-usb-audio/unbind && rmmod snd_usb_audio")
    bands = struct.pack("<Ibb", BAND_1K | BAND_16K, 4 * 6, 0)
    assert board.host.request(*SET, EQUALIZER, SPEAKER_UNIT, bands) is not None
    assert board.host.request(*SET, DELAY, SPEAKER_UNIT, delay) is not None
    reply = board.host.request(*GET[audio_class], EQUALIZER, SPEAKER_UNIT, 64)
    assert struct.unpack("<I10b", reply)[1:] == (0, 0, 0, 0, 0, 24, 0, 0, 0, 0)
    assert board.host.request(*GET[audio_class], DELAY, SPEAKER_UNIT, len(delay)) == delay
    assert headset.command("get speaker.delay").split()[0] == "40"

    board.host.play_blindly(bursts(-12))
    delayed = board.listen(0.55, after=0.1)
    sent, heard = delayed.usb_out.between(0, 0.5), delayed.dac.between(0.04, 0.54)
    assert heard.rms_db - sent.rms_db == approx(6, abs=1)
    headset.command("set speaker.delay 0")
    direct = board.listen(0.55, after=0.05)
    delays_ms = [tap.latency("usb_out", "dac").median_ms for tap in (delayed, direct)]
    assert delays_ms[0] - delays_ms[1] == approx(40, abs=0.5)


def test_a_new_recording_does_not_start_with_the_end_of_the_last(board):
    # The high-pass would remember the noise's offset, which is no sound.
    microphone = {"effects": ["delay"], "noise_suppression": True, "high_pass_hz": False}
    headset = board.start({"microphone": microphone})
    headset.command("set microphone.delay 100")
    board.codec.hear(noise())
    board.host.record()
    assert board.listen(0.05, after=0.2).usb_in.rms_db > -40
    board.host.stop()
    board.codec.hear(silence())
    with board.recording() as tap:
        board.host.record()
        board.sleep(0.2)
    assert tap.usb_in.peak_db < -60


@pytest.mark.slow
def test_the_host_turns_on_automatic_gain(board):
    start(board)
    board.host.play(tone(level_db=-3))
    host_sets(board, "Auto Gain Control", True)
    # A sine of -20 dBFS RMS peaks at -17.
    assert board.listen(0.2, after=0.6).dac.level_db() == approx(-17, abs=1)


def test_the_host_cannot_lift_the_limit(board, figure):
    headset = start(board, limit_db=-9, volume={"max_db": 12, "default_db": 0})
    board.host.play(tone(level_db=-12))
    assert board.listen(0.1, after=SETTLE_S).dac.level_db() == approx(-12, abs=0.1)
    with board.recording() as tap:
        board.host.mixer("speaker.volume", 12)
        host_sets(board, "Mid", 12)
        headset.command("set speaker.equalizer.1k 12")
        board.host.play(tone(level_db=0))
        # Until the new stream's drift loop has settled, its own noise is above the limiter's.
        board.sleep(1.5)
    assert tap.dac.peak_db <= -9 and tap.dac[1].peak_db <= -9
    steady = tap.dac.after(tap.end - tap.start - 0.2).quality()
    figure("THD+N 45 dB over the ceiling", steady.thd_n_db, "dB")
    assert steady.level_db == approx(-9, abs=0.2)
    assert steady.thd_n_db < -85
    assert "limit" not in headset.command("get")


def test_flat_effects_and_the_default_limiter_change_no_bit(board):
    start(board, sync="asynchronous")
    board.host.play(noise(channels=2, level_db=0))
    tap = board.listen(0.3, after=SETTLE_S)
    assert tap.dac.frames_changed_from(tap.usb_out) == 0
