# SPDX-License-Identifier: MIT
"""What most scenarios begin with: a tone each way, and the question whether both are clean."""
import re
from pathlib import Path

import pytest
from pytest import approx

from vboard import bursts, tone

PROFILES = Path(__file__).parents[3] / "gadget-config/profiles"
SPEAKER_HZ, MICROPHONE_HZ = 997, 1499
GREETING_S = 5.1  # For so long, a host that appears or wakes undoes nothing of the board's.
SETTLE_S = 0.3
# What the host's drivers say of any device that goes away while they are using it.
DEVICE_VANISHED = (
    r"usb 1-1|usb usb1|usbhid|snd-usb-audio|hub 1-0|hid-generic|Error!|dummy_hcd dummy_hcd.0: timer"
)

# With these, the DAC should carry the host's tone at the host's level, and nothing else.
FULL_VOLUME = {"volume": {"default_db": 0}}
PLAIN = {"sidetone": False, "speaker": FULL_VOLUME}

both_transports = pytest.mark.parametrize("patched", [True, False], ids=["functionfs", "kernel"])


def slow_cases(*cases) -> list:
    """For parametrize: cases that repeat what another proves, and that CI therefore leaves out."""
    wrapped = (case if isinstance(case, tuple) else (case,) for case in cases)
    return [pytest.param(*case, marks=pytest.mark.slow) for case in wrapped]


def examples(page: str, language: str) -> list[str]:
    """The blocks of code on a page of the manual."""
    text = (PROFILES.parents[1] / f"docs/{page}.md").read_text()
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.M | re.S)


def plain(speaker=None, **keys) -> dict:
    return PLAIN | {"speaker": FULL_VOLUME | (speaker or {})} | keys


def begin_call(board, down=48000, up=48000, bits=None) -> None:
    board.codec.hear(tone(MICROPHONE_HZ))
    board.host.play(tone(SPEAKER_HZ), down, bits=bits)
    board.host.record(up, bits=bits)


def both_ways(tap):
    return (tap.dac, SPEAKER_HZ), (tap.usb_in, MICROPHONE_HZ)


def assert_tone(signal, hz, level_db=-1.0) -> None:
    quality = signal.quality(hz)
    assert quality.glitch_times == [], (signal, quality.glitch_times)
    assert quality.hz == approx(hz, rel=0.004), signal
    assert quality.level_db == approx(level_db, abs=0.2), signal


def assert_clean(board, seconds=0.3, after=SETTLE_S) -> None:
    for signal, hz in both_ways(board.listen(seconds, after=after)):
        assert_tone(signal, hz)


def latencies_ms(board) -> list[float]:
    """Wire to DAC, and ADC to wire. The host must be recording."""
    board.codec.hear(bursts())
    board.host.play(bursts())
    tap = board.listen(0.6, after=SETTLE_S)
    return [tap.latency(*ends).median_ms for ends in [("usb_out", "dac"), ("adc", "usb_in")]]
