# SPDX-License-Identifier: MIT
"""`"latency": "minimum"`, and sidetone through the codec's own analogue path."""
import pytest
from pytest import approx

from call import (
    MICROPHONE_HZ,
    SETTLE_S,
    assert_clean,
    assert_tone,
    begin_call,
    both_ways,
    latencies_ms,
    plain,
)
from vboard import bursts, tone

pytestmark = pytest.mark.one_core
slow = pytest.mark.slow
ASYNCHRONOUS = {"sync": "asynchronous"}
MINIMUM = plain(ASYNCHRONOUS, microphone=ASYNCHRONOUS, latency="minimum") | {"class": "uac2"}
ANALOGUE = plain(sidetone={"volume": {"control": "Sidetone"}})


@pytest.mark.parametrize(
    "ppm, seconds",
    [(200, 2), (-200, 2), *(pytest.param(ppm, 30, marks=slow) for ppm in (200, -200))],
)
def test_a_round_trip_of_two_and_a_half_milliseconds(board, figure, ppm, seconds):
    board.codec.set(ppm=ppm)
    headset = board.start(MINIMUM)
    begin_call(board)
    assert_clean(board, seconds)
    status = headset.status()
    down, up = latencies_ms(board)
    figure("delays", [down, up], "ms")
    assert down + up <= 2.5
    for part, ms in ("speaker", down), ("microphone", up):
        assert status[part]["latency_ms"] == approx(ms, abs=0.1)
        assert status[part]["dropouts"] == status[part]["lost_packets"] == 0


@pytest.mark.parametrize("way", ["full-speed", "kernel"])
def test_minimum_still_works_with_a_packet_each_millisecond(board, way):
    if way == "full-speed":
        board.bus = "dwc2"
        board.usb.set(high_speed=0)
    board.start(MINIMUM | {"speaker": plain()["speaker"]}, patched=way != "kernel")
    begin_call(board)
    assert_clean(board, 1)


def call_over_dwc2(board, figure, late_us) -> tuple[list[int], list[int]]:
    """The glitches and the lost packets of three seconds, for the speaker and the microphone."""
    board.bus = "dwc2"
    headset = board.start(MINIMUM)
    begin_call(board)
    board.sleep(SETTLE_S)
    board.usb.set(late_us=late_us)
    glitches = [signal.quality(hz).glitches for signal, hz in both_ways(board.listen(3))]
    status = headset.status()
    lost = [status[part]["lost_packets"] for part in ("speaker", "microphone")]
    figure("glitches", glitches)
    figure("lost", lost)
    assert status["speaker"]["dropouts"] == status["microphone"]["dropouts"] == 0
    return glitches, lost


@slow
@pytest.mark.parametrize("late_us", [0, 10])
def test_minimum_over_a_punctual_dwc2_loses_nothing(board, figure, late_us):
    assert call_over_dwc2(board, figure, late_us) == ([0, 0], [0, 0])


@slow
@pytest.mark.parametrize("late_us", [20, 30, 60])
def test_minimum_over_a_late_dwc2_conceals_the_speakers_losses(board, figure, late_us):
    """A known shortfall: a packet that is lost on its way to the host may be heard there."""
    (speaker_glitches, microphone_glitches), lost = call_over_dwc2(board, figure, late_us)
    assert speaker_glitches == 0
    assert microphone_glitches <= lost[1]


def test_analogue_sidetone_follows_the_slider_the_mutes_and_the_stream(board):
    board.codec.mixer("Sidetone Playback Switch", True)
    headset = board.start(ANALOGUE)
    board.codec.hear(tone(MICROPHONE_HZ))

    def heard():
        return board.listen(0.2, after=0.1).dac

    assert heard().silent
    board.host.record()
    assert_tone(heard(), MICROPHONE_HZ, -21)
    board.host.mixer("sidetone.volume", -10)
    board.host.mixer("speaker.volume", -6)
    assert_tone(heard(), MICROPHONE_HZ, -17)
    for mute in "sidetone.mute", "microphone.mute", "speaker.mute":
        board.host.mixer(mute, True)
        assert heard().silent
        board.host.mixer(mute, False)
    board.codec.hear(bursts())
    assert board.listen(0.6, after=0.1).latency("adc", "dac").max_ms == 0
    board.host.stop()
    assert board.listen(0.3, after=0.1).dac.silent
    board.host.record()
    board.sleep(0.1)
    headset.stop()
    assert not board.codec.mixer("Sidetone Playback Switch")


def test_analogue_sidetone_that_cannot_be_set_or_is_moved(board):
    headset = board.start(ANALOGUE)
    board.host.record()
    board.sleep(0.1)
    board.codec.mixer("Sidetone Playback Volume", 120)
    board.wait_until(
        lambda: board.codec.mixer["Sidetone Playback Volume"].db == -20, 1.5, every=0.3
    )
    board.codec.set(mixer_fails=1)
    headset.command("set microphone.mute on")
    board.sleep(0.1)
    assert "Sidetone" in headset.status()["problems"][0]
    board.codec.set(mixer_fails=0)
    board.sleep(0.3)
    assert headset.status()["problems"] == [] and not board.codec.mixer("Sidetone Playback Switch")
    headset.configure(plain(sidetone={"volume": {"control": "Clock Trim"}}))
    assert "no scale in dB" in board.run("usb-headset reload").output
