# SPDX-License-Identifier: MIT
"""Audio that is not resampled: by feedback, by packet sizes, or by trimming the codec's clock."""
import re

import numpy as np
import pytest
from pytest import approx

from call import PROFILES, SETTLE_S, SPEAKER_HZ, assert_clean, assert_tone, begin_call, plain
from vboard import noise, tone

ASYNC = {"sync": "asynchronous"}
slow = pytest.mark.slow


def assert_exact(board, headset, bits, seconds=2.0):
    board.codec.hear(lambda rate: np.round(noise(seed=2)(rate) * 2**15) / 2**15)
    board.host.play(noise(2, level_db=0), bits=bits)
    board.host.record()
    tap = board.listen(seconds, after=SETTLE_S)
    assert tap.dac.frames_changed_from(tap.usb_out) == 0
    assert tap.usb_in.frames_changed_from(tap.adc[0]) == 0
    status = headset.status()
    assert not status["speaker"]["resampled"] and not status["microphone"]["resampled"]
    return tap


@pytest.mark.parametrize(
    "transport, audio_class, bits, ppm, feedback",
    [
        ("functionfs", "uac1", 16, 1800, "explicit"),
        ("functionfs", "uac2", 32, -1800, "explicit"),
        ("functionfs", "uac2", 24, 1800, "implicit"),
        ("kernel", "uac2", 24, -1800, "explicit"),
        pytest.param("functionfs", "uac1", 24, -1800, "explicit", marks=slow),
        pytest.param("functionfs", "uac2", 16, 1800, "explicit", marks=slow),
        pytest.param("functionfs", "uac2", 16, -1800, "implicit", marks=slow),
        pytest.param("functionfs", "uac3", 24, 1800, "explicit", marks=slow),
        pytest.param("kernel", "uac2", 16, 1800, "explicit", marks=slow),
    ],
)
def test_asynchronous_streams(board, transport, audio_class, bits, ppm, feedback):
    board.codec.set(ppm=ppm)
    config = plain(ASYNC | {"bits": [bits], "feedback": feedback}, microphone=ASYNC)
    if feedback == "implicit":
        config["microphone"] = ASYNC | {"bits": [bits]}
    config |= {"class": audio_class, "sidetone": {"muted": True}}
    headset = board.start(config, patched=transport == "functionfs")
    tap = assert_exact(board, headset, bits)
    assert len(tap.packet_sizes("usb_in")) > 1
    if feedback == "explicit":
        nominal = 48 if board.host.attribute("speed") == "12" else 6
        nominal = 48 if transport == "kernel" and tap.feedback[-1] > 10 else nominal
        assert tap.feedback[-20:].mean() == approx(nominal * (1 + ppm / 1e6), rel=200e-6)


@pytest.mark.parametrize("sync, ppm", [("adaptive", 1800), ("synchronous", -1800)])
def test_a_codec_whose_clock_can_be_trimmed(board, sync, ppm):
    board.codec.set(ppm=ppm, mixer_delay_ms=1)
    headset = board.start(plain({"sync": sync}, codec={"clock_control": "Clock Trim"}))
    assert_exact(board, headset, 16, seconds=3)
    assert board.codec.mixer("Clock Trim") == approx(-ppm, abs=30)

    # The microphone takes the clock over when the speaker stops.
    board.codec.hear(tone())
    board.sleep(0.05)
    with board.recording() as tap:
        board.host.stop("playback")
        board.codec.set(ppm=ppm * 0.9)
        board.sleep(1.5)
    assert_tone(tap.usb_in, 997)
    assert not headset.status()["microphone"]["resampled"]


@pytest.mark.parametrize(
    "ppm, latency", [(1800, "normal"), (-1800, "normal"), pytest.param(-1000, "low", marks=slow)]
)
def test_a_host_that_ignores_feedback(board, figure, ppm, latency):
    board.codec.set(ppm=ppm)
    headset = board.start(plain(ASYNC, latency=latency))
    board.host.play_blindly(tone(SPEAKER_HZ))
    tap = board.listen(3, after=0.05)
    assert_tone(tap.dac, SPEAKER_HZ)
    figure("THD+N", tap.dac.after(2).quality(SPEAKER_HZ).thd_n_db, "dB")
    speaker = headset.status()["speaker"]
    assert speaker["resampled"] and speaker["dropouts"] == 0


def test_a_host_that_fills_every_packet_gets_the_standard_feedback(board):
    speaker = ASYNC | {"feedback_per_packet": True, "rates": [48000]}
    board.start(plain(speaker, microphone=False) | {"class": "uac2"})

    def feedback() -> float:
        board.host.play(tone())
        frames = board.listen(0.1, after=SETTLE_S).feedback[-1]
        board.host.stop()
        return frames

    assert feedback() == approx(48, abs=0.1)
    (address,) = re.search(rb"\x07\x05(.)\x11\x04\x00", board.host.descriptors, re.S)[1]
    greedy = board.spawn(f"exec {board.tool('usb-poke')} fill 1 1 {address}")
    board.sleep(SETTLE_S)
    assert greedy.stop() == 0, greedy.output
    board.host.wait_for_card()
    assert feedback() == approx(6, abs=0.02)
    board.host.reset()
    board.host.wait_for_card()
    assert feedback() == approx(48, abs=0.1)


def test_the_dac_profile_follows_the_hosts_rate(board, figure):
    board.codec.set(ppm=700)
    headset = board.start(PROFILES / "high-resolution-dac.json")
    board.host.play(tone(997), 96000, bits=24)
    quality = board.listen(0.5, after=SETTLE_S).dac.quality(997)
    figure("THD+N at 24 bits, 96 kHz", quality.thd_n_db, "dB")
    assert quality.thd_n_db < -130
    for rate in 44100, 192000:
        board.host.play(noise(2, seconds=0.5), rate, bits=32)
        tap = board.listen(0.3, after=SETTLE_S)
        assert headset.status()["codec"]["rate"] == rate
        assert tap.dac.frames_changed_from(tap.usb_out) == 0


def test_asynchronous_streams_at_other_rates_than_the_codecs(board):
    board.codec.set(ppm=-1500, rate=48000)
    rates = ASYNC | {"rates": [44100, 16000]}
    board.start(plain(rates, microphone=rates, codec={"follow_rate": True}))
    begin_call(board, down=44100, up=16000)
    assert_clean(board, 1.5)
