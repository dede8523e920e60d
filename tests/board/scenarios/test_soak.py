# SPDX-License-Identifier: MIT
"""A long call with wandering drift: no glitch, flat latency and memory. Run by ../soak."""
import math
import os

import pytest

from call import SETTLE_S, assert_tone, begin_call, both_ways, plain

STEP_S = 0.5
STRETCH_S = 10


def drift_ppm(time_s: float) -> int:
    """Far livelier than any crystal: up to 20 ppm a second."""
    return round(900 * math.sin(time_s / 70) + 100 * math.sin(time_s / 13))


@pytest.mark.slow
def test_soak(board, figure):
    # The C library's cache of small blocks lets the heap creep by a few pages over the first
    # thousand calls of `status`. Without it, the memory stays exactly the same unless it leaks.
    headset = board.start(plain(), environment="GLIBC_TUNABLES=glibc.malloc.tcache_count=0")
    begin_call(board)
    board.sleep(SETTLE_S)
    late_frames = board.codec.get("late_frames")
    start, latencies, memory_kb, worst_db = board.now, [], [], -math.inf
    while board.now - start < float(os.environ.get("SOAK_SECONDS", 600)):
        with board.recording() as tap:
            for _ in range(int(STRETCH_S / STEP_S)):
                board.codec.set(ppm=drift_ppm(board.now - start))
                board.sleep(STEP_S)
        for signal, hz in both_ways(tap):
            assert_tone(signal, hz)
            worst_db = max(worst_db, signal.quality(hz).thd_n_db)
        status = headset.status()
        assert status["speaker"]["dropouts"] == status["microphone"]["dropouts"] == 0
        latencies.append([status[way]["latency_ms"] for way in ("speaker", "microphone")])
        memory_kb.append(board.usage(0.01).resident_kb)

    spreads = [round(max(way) - min(way), 2) for way in zip(*latencies)]
    figure("board time", round(board.now - start), "s")
    figure("worst THD+N", worst_db, "dB")
    figure("spread of latency, each way", spreads, "ms")
    figure("resident memory, first and last", [memory_kb[0], memory_kb[-1]], "kB")
    assert board.codec.get("late_frames") == late_frames
    assert max(spreads) <= 0.25
    assert worst_db <= -80
    assert memory_kb[-1] == memory_kb[len(memory_kb) // 10]
