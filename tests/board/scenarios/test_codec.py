# SPDX-License-Identifier: MIT
"""The board's side: choosing the codec, its formats and mixer, and what happens when it fails."""
import signal

import numpy as np
import pytest
from pytest import approx

from call import MICROPHONE_HZ, SETTLE_S, SPEAKER_HZ
from call import assert_clean, assert_tone, begin_call, plain
from vboard import silence, tone


def refusal(board, config) -> str:
    headset = board.start(config, wait=False)
    assert headset.process.wait() == 1
    assert board.sh("ls /sys/kernel/config/usb_gadget") == ""
    return headset.log


@pytest.mark.parametrize("format, channels", [("S16_LE", 2), ("S24_LE", 2), ("S32_LE", 4)])
def test_any_format_and_channel_count(board, format, channels):
    board.codec.set(formats=[format], channels=channels)
    board.start(plain())
    begin_call(board)
    assert_clean(board)


@pytest.mark.parametrize("codec", [{"format": "s24", "channels": 4}, {"rate": 48000}])
def test_a_plug_device_that_converts(board, codec):
    board.codec.set(ppm=300)
    headset = board.start(plain(codec=codec | {"device": "plughw:Codec"}))
    board.sleep(0.5)
    begin_call(board)
    assert_clean(board, 0.5)
    headset.process.send_signal(signal.SIGSTOP)
    board.sleep(0.3)
    headset.process.send_signal(signal.SIGCONT)
    assert_clean(board)


def test_the_codec_keeps_its_rate_whatever_the_host_uses(board):
    rates = {"rates": [96000, 44100, 11025]}
    board.codec.set(ppm=-900)
    board.start(plain(rates, microphone=rates, codec={"rate": 44100}))
    board.codec.hear(tone(MICROPHONE_HZ), rate=44100)
    for down, up in (96000, 11025), (11025, 96000):
        board.host.play(tone(SPEAKER_HZ), down)
        board.host.record(up)
        assert_clean(board)


@pytest.mark.parametrize("missing", ["speaker", "microphone"])
def test_one_direction_alone(board, missing):
    board.codec.set(**{"playback" if missing == "speaker" else "capture": 0})
    board.start(plain() | {missing: False})
    board.codec.hear(tone())
    (board.host.record if missing == "speaker" else board.host.play)()
    tap = board.listen(0.3, after=SETTLE_S)
    assert_tone(tap.usb_in if missing == "speaker" else tap.dac, 997)
    assert len(board.host.mixer.names) == 2


def test_a_mono_speaker_is_heard_in_both_ears(board):
    board.start(plain({"channels": 1}))
    board.host.play(tone())
    dac = board.listen(0.3, after=SETTLE_S).dac
    assert_tone(dac[0], 997)
    assert_tone(dac[1], 997)


def test_playback_and_capture_on_cards_with_their_own_crystals(board):
    board.codec.set(ppm=900, capture=0)
    board.second_codec.set(ppm=-800, playback=0, present=1)
    headset = board.start({"speaker": {"volume": {"default_db": 0}}})
    board.second_codec.hear(tone(MICROPHONE_HZ))
    board.host.play(silence())
    board.host.record()
    tap = board.listen(3, after=SETTLE_S)
    assert_tone(tap.usb_in, MICROPHONE_HZ)
    assert_tone(tap.dac, MICROPHONE_HZ, -21)
    status = headset.status()
    assert status["speaker"]["drift_ppm"] == approx(900, abs=30)
    assert status["microphone"]["drift_ppm"] == approx(-800, abs=30)


def test_auto_lists_the_cards_when_two_fit(board):
    board.second_codec.set(present=1)
    log = refusal(board, {})
    assert '"hw:Codec,0", "hw:Second,0"' in log and "hdmi" not in log


@pytest.mark.parametrize(
    "config, words",
    [
        ({"codec": {"format": "s24"}}, "it offers S16_LE S32_LE"),
        ({"microphone": {"slots": [5]}}, "has 2 to 2 channels, and 6 are needed"),
        ({"codec": {"mixer": {"Nonesuch": 1}}}, 'no control "Nonesuch"'),
        ({"codec": {"mixer": {"Output Route": "Up"}}}, '"DAC", "Off", "Swapped"'),
        ({"speaker": {"volume": {"control": "Clock Trim"}}}, "no scale in dB"),
    ],
    ids=["format", "slot", "control", "item", "scale"],
)
def test_a_codec_that_cannot_do_is_explained(board, config, words):
    assert words in refusal(board, config)


def test_the_mixer_is_set_at_start(board):
    board.codec.mixer("Output Route", "Off")
    board.codec.mixer("Headphone Playback Switch", False)
    mixer = {"Output Route": "Swapped", "Headphone Playback Switch": True}
    board.start(plain(codec={"mixer": mixer}))
    board.host.play(tone(997, 1499))
    assert_tone(board.listen(0.2, after=SETTLE_S).dac[0], 1499)


def test_volume_on_a_slow_mixer_control(board):
    board.codec.set(mixer_delay_ms=5)
    speaker = {"volume": {"control": "Headphone", "step_db": 0.25}}
    board.start(plain(speaker, microphone={"volume": {"control": "Mic"}}))
    begin_call(board)
    board.sleep(SETTLE_S)
    with board.recording() as moving:
        board.host.mixer("speaker.volume", -20.25)
        asked_s = board.now
        board.sleep(0.4)
    assert_tone(moving.usb_in, MICROPHONE_HZ)
    # Software ramps at once, as for any volume. The codec then takes that over, step by step.
    ramp_end_s = asked_s - moving.start + 0.03
    assert moving.dac.between(0, ramp_end_s).clicks(SPEAKER_HZ) == 0
    handing_over = moving.dac.after(ramp_end_s).samples[:, 0]
    cycles = handing_over[: len(handing_over) // 49 * 49].reshape(-1, 49)
    levels_db = 20 * np.log10(abs(cycles).max(axis=1))
    assert abs(np.diff(levels_db)).max() < 1 and levels_db.max() < -21.2
    board.host.mixer("microphone.volume", -9)
    tap = board.listen(0.2, after=0.3)
    assert_tone(tap.dac, SPEAKER_HZ, -21.25)
    assert_tone(tap.usb_in, MICROPHONE_HZ, -10)
    assert board.codec.mixer["Headphone Playback Volume"].db == -20
    assert board.codec.mixer["Mic Capture Volume"].db == -9


def test_a_busy_codec(board):
    holder = board.spawn("exec aplay -q -D hw:Codec -f S16_LE -c 2 -r 48000 /dev/zero")
    board.wait_until(lambda: board.codec.is_open("playback"))
    headset = board.start(plain())
    begin_call(board)
    assert_tone(board.listen(0.3, after=SETTLE_S).usb_in, MICROPHONE_HZ)
    assert "busy" in headset.status()["codec"]["problem"]
    holder.stop()
    assert_clean(board, after=0.6)
    assert headset.log.count("busy") == 1


@pytest.mark.parametrize("patched", [True, False], ids=["functionfs", "kernel"])
def test_a_codec_that_is_late_stalls_and_vanishes(board, patched):
    board.codec.set(present=0)
    headset = board.start(plain(), patched=patched)
    device = board.host.attribute("devnum")
    begin_call(board)
    for fault, repair in [({}, {"present": 1}), ({"stalled": 1}, {"stalled": 0})] + [
        ({"present": 0}, {"present": 1})
    ]:
        board.codec.set(**fault)
        assert board.listen(0.5, after=0.1).usb_in.silent
        board.codec.set(**repair)
        assert_clean(board, after=0.6)
    assert board.host.attribute("devnum") == device
    assert headset.status()["codec"]["state"] == "open"


def test_the_clock_can_be_kept_running(board):
    board.start({"codec": {"keep_clock": True, "idle_seconds": 1}})
    board.host.play(tone())
    board.sleep(0.1)
    board.host.stop()
    board.sleep(2)
    assert board.usage(2).wakeups_per_s <= 1
    assert board.listen(0.1).dac.silent
    board.host.play(tone())
    assert_tone(board.listen(0.2, after=0.05).dac, 997, -13)


@pytest.mark.parametrize("released", [False, True], ids=["open", "released"])
def test_a_sound_starts_and_ends_softly_and_whole(board, figure, released):
    board.start(plain(codec={"idle_seconds": 1}))
    board.sleep(1.5 if released else 0)
    assert board.codec.is_open("playback") != released
    with board.recording() as tap:
        board.host.play(lambda rate: np.full((rate, 1), 0.5))
        board.sleep(0.2)
        board.host.stop()
        board.sleep(0.05)
    sent, heard = tap.usb_out.samples[:, 0], tap.dac.samples[:, 0]
    lost_ms = (sent.sum() - heard.sum()) / 0.5 / 48
    figure("lost", round(lost_ms, 1), "ms")
    assert lost_ms < 3
    assert abs(np.diff(heard)).max() < 0.02
    assert heard[-1] == 0


def test_the_hosts_probing_does_not_reach_the_ear(board):
    board.codec.hear(tone())
    board.usb.set(cable=0)
    headset = board.start({"sidetone": {"always": True}}, wait=False)
    board.wait_for_output(headset.process, "is ready")
    board.sleep(SETTLE_S)
    with board.recording() as tap:
        board.host.plug()
        board.sleep(0.4)
    assert_tone(tap.dac, 997, -33)
    assert tap.dac.peak_db < -32.8
    headset.stop()
    assert not board.exists("/var/lib/usb-headset/state.json")
