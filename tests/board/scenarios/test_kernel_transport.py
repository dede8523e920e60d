# SPDX-License-Identifier: MIT
"""A stock kernel: the headset falls back to f_uac1 or f_uac2."""
import pytest
from pytest import approx

from call import MICROPHONE_HZ, SETTLE_S, SPEAKER_HZ
from call import assert_clean, assert_tone, begin_call, both_ways, plain
from vboard import bursts, silence, tone

pytestmark = pytest.mark.both_kernels(slow="6.1")


@pytest.mark.parametrize(
    "ppm, step",
    [
        (-1800, 1),
        *(pytest.param(*case, marks=pytest.mark.slow) for case in [(1800, 1), (20, 8), (100, 1)]),
    ],
)
def test_a_drifting_codec_is_clean(board, figure, ppm, step):
    board.codec.set(ppm=ppm, step=step)
    headset = board.start(plain(), patched=False)
    begin_call(board)
    for signal, hz in both_ways(board.listen(7)):
        assert_tone(signal.after(SETTLE_S), hz)
        thd_n_db = signal.after(6).quality(hz).thd_n_db
        figure(f"{signal.name} THD+N", thd_n_db, "dB")
        assert thd_n_db <= -85
    status = headset.status()
    assert (status["transport"], status["host"], status["speed"]) == ("kernel", "connected", "high")
    assert status["speaker"]["drift_ppm"] == approx(ppm, abs=10)


@pytest.mark.parametrize("audio_class", ["uac1", "uac2"])
@pytest.mark.both_kernels
def test_it_follows_the_hosts_rate_volume_and_mute(board, audio_class):
    board.codec.set(ppm=500)
    headset = board.start(plain(**{"class": audio_class}), patched=False)
    begin_call(board)
    board.sleep(SETTLE_S)
    with board.recording() as whole:
        board.host.record(16000)
        board.sleep(SETTLE_S)
    assert_tone(whole.dac, SPEAKER_HZ)
    with board.recording() as whole:
        board.host.play(tone(SPEAKER_HZ), 32000)
        board.sleep(SETTLE_S)
    assert_tone(whole.usb_in, MICROPHONE_HZ)
    assert_clean(board, after=0)

    board.host.mixer("speaker.volume", -20)
    board.host.mixer("microphone.volume", -7)
    tap = board.listen(0.2, after=0.1)
    assert_tone(tap.dac, SPEAKER_HZ, -21)
    assert_tone(tap.usb_in, MICROPHONE_HZ, -8)
    board.host.mixer("speaker.mute", True)
    board.host.mixer("microphone.mute", True)
    tap = board.listen(0.1, after=0.1)
    assert tap.dac.silent and tap.usb_in.silent
    assert headset.command("get speaker.volume") == "-20\n"


@pytest.mark.quick
def test_sidetone_is_under_local_control(board, figure):
    headset = board.start(patched=False)
    assert board.host.mixer("speaker.volume") == -12
    board.codec.hear(bursts())
    board.host.play(silence())
    board.host.record()
    latency = board.listen(1, after=SETTLE_S).latency("adc", "dac")
    figure("ADC to DAC", latency.max_ms, "ms")
    assert latency.max_ms <= 5
    board.codec.hear(tone())
    headset.command("set sidetone.volume -6")
    assert_tone(board.listen(0.3, after=0.1).dac, 997, -1 - 6 - 12)


def test_it_says_once_what_the_host_loses(board):
    formats = {"rates": [96000, 48000], "bits": [24, 16]}
    headset = board.start({"speaker": formats | {"effects": ["bass"]}}, patched=False)
    begin_call(board)
    board.host.stop()
    assert "usb-headset-dkms" in headset.log
    (line,) = (line for line in headset.log.splitlines() if "the host loses" in line)
    for loss in "sidetone", "96000 Hz", "24 bits", "effects", "full speed":
        assert loss in line


def test_asking_for_functionfs_says_how_to_get_it(board):
    headset = board.start({"transport": "functionfs"}, patched=False, wait=False)
    assert headset.process.wait() == 1
    assert "lacks the audio patch" in headset.log and "./install" in headset.log
    assert board.sh("ls /sys/kernel/config/usb_gadget") == ""
