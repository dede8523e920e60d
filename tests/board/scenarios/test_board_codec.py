# SPDX-License-Identifier: MIT
"""The simulated codec's imitations of real ones, checked with aplay alone."""
import re

import numpy as np
from pytest import approx

STATUS = "/proc/asound/Codec/pcm0p/sub0/status"


def play(board):
    board.spawn("exec aplay -q -D hw:Codec -f dat --period-size 480 --buffer-size 9600 /dev/zero")
    board.wait_until(lambda: "RUNNING" in board.read(STATUS), every=0.005)


def position(board):
    return int(re.search(r"hw_ptr *: (\d+)", board.read(STATUS))[1])


def test_a_batch_position_moves_by_whole_periods(board):
    board.codec.set(batch=1)
    play(board)
    positions = [board.sleep(0.0033) or position(board) for _ in range(20)]
    assert set(np.diff(positions)) == {0, 480}


def test_period_interrupts_can_be_late(board):
    board.codec.set(batch=1, late_us=500)
    play(board)
    times = []
    for _ in range(100):
        before = position(board)
        board.sleep(0.006)
        board.wait_until(lambda: position(board) != before, every=0.00005)
        times.append(board.now - position(board) / 48000)
    assert np.mean(times) - min(times) == approx(500e-6, rel=0.3)


def test_a_codec_can_be_slow_to_wake(board):
    board.codec.set(wake_ms=450)
    start = board.now
    play(board)
    assert board.now - start == approx(0.47, abs=0.03)


def test_mixer_writes_can_fail(board):
    board.codec.set(mixer_fails=1)
    assert board.run("amixer -D hw:Codec cset name='Headphone Playback Volume' 3").status != 0
    assert board.codec.mixer["Headphone Playback Volume"].db == 0
