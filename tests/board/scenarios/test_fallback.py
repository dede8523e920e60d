# SPDX-License-Identifier: MIT
"""A kernel upgrade loses the patch. Whatever is configured, the headset still sounds."""
import re

import pytest

from call import PROFILES, assert_tone
from vboard import tone

ASYNC = {"sync": "asynchronous"}
CONFIGURATIONS = {
    "badd": {"class": "uac3"},
    "implicit": {"class": "uac2", "speaker": ASYNC | {"feedback": "implicit"}, "microphone": ASYNC},
    "feedback-in-class-1": {"speaker": ASYNC, "microphone": ASYNC},
    "nothing-fits": {"speaker": {"rates": [96000], "bits": [24]}},
    **{
        name: PROFILES / f"{name}.json"
        for name in ("microchip", "nokia", "high-resolution-dac", "microphone-array")
    },
}


@pytest.mark.parametrize("name", CONFIGURATIONS)
def test_a_stock_kernel_never_silences_it(board, name):
    board.codec.set(channels=4)
    board.expect_complaint("FS Capture: Req. wMaxPacketSize")  # Of a speed that is not in use.
    headset = board.start(CONFIGURATIONS[name], patched=False)
    board.codec.hear(tone(1499))
    offered = board.host.stream_info

    def highest_rate(direction):
        return max(
            map(int, re.search(rf"{direction}:.*?Rates: (.*?)\n", offered, re.S)[1].split(","))
        )

    assert headset.status()["transport"] == "kernel"
    if name != "microphone-array":
        board.host.play(tone(997), highest_rate("Playback"))
        assert board.listen(0.2, after=0.1).dac.quality(997).glitches == 0
    if name != "high-resolution-dac":
        board.host.record(highest_rate("Capture"))
        assert_tone(board.listen(0.2, after=0.1).usb_in, 1499)
