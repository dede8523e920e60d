# SPDX-License-Identifier: MIT
"""Streams that come and go, and clocks that misbehave, at each latency. What stays on is clean."""
import random

import pytest

from call import MICROPHONE_HZ, SETTLE_S, SPEAKER_HZ
from call import assert_clean, assert_tone, begin_call, both_ways, plain
from vboard import tone

slow = pytest.mark.slow
RATES = [48000, 44100, 32000, 16000, 8000]


@pytest.mark.one_core
@pytest.mark.parametrize(
    "latency, patched, sync",
    [
        ("low", True, "adaptive"),
        ("normal", True, "asynchronous"),
        pytest.param("normal", True, "adaptive", marks=slow),
        pytest.param("safe", True, "adaptive", marks=slow),
        pytest.param("low", False, "adaptive", marks=slow),
        pytest.param("normal", False, "adaptive", marks=slow),
    ],
)
def test_sidetone_and_microphone_stay_clean_while_the_speaker_changes(
    board, latency, patched, sync
):
    board.codec.set(ppm=-800, step=8)
    config = plain({"rates": RATES, "sync": sync}, latency=latency, sidetone={})
    headset = board.start(config, patched=patched)
    board.codec.hear(tone(MICROPHONE_HZ))
    board.host.record()
    board.sleep(SETTLE_S)
    chance = random.Random(3)
    with board.recording() as tap:
        # Below these, the kernel's card has longer periods, and the sidetone must move.
        for rate in RATES if patched else RATES[:3]:
            board.host.play(tone(SPEAKER_HZ, 0), rate)  # The right ear is left to the sidetone.
            board.sleep(chance.uniform(0.1, 0.3))
            board.host.stop("playback")
            board.sleep(chance.uniform(0, 0.02))
    assert_tone(tap.usb_in, MICROPHONE_HZ)
    assert_tone(tap.dac[1], MICROPHONE_HZ, -21)
    board.host.stop()
    status = headset.status()
    assert status["speaker"]["dropouts"] == status["microphone"]["dropouts"] == 0


@pytest.mark.parametrize("latency, step", [("normal", 32), pytest.param("safe", 64, marks=slow)])
def test_a_very_coarse_dma_position(board, figure, latency, step):
    board.codec.set(ppm=30, step=step)
    board.start(plain(latency=latency))
    begin_call(board)
    for signal, hz in both_ways(board.listen(2.5, after=SETTLE_S)):
        assert_tone(signal, hz)
        figure(f"{signal.name} THD+N", signal.after(2).quality(hz).thd_n_db, "dB")


def test_a_clock_that_jumps_from_one_limit_to_the_other(board):
    board.codec.set(ppm=1500)
    board.start(plain())
    begin_call(board)
    board.sleep(3)
    board.codec.set(ppm=-1500)
    assert_clean(board, 1.5, after=0)


def test_a_drift_beyond_the_trim_drops_out_but_plays_on(board):
    board.codec.set(ppm=4000)
    headset = board.start(plain())
    begin_call(board)
    board.sleep(2)
    assert headset.status()["speaker"]["dropouts"] > 0
    board.codec.set(ppm=0)
    assert_clean(board, after=1)
