# SPDX-License-Identifier: MIT
"""Neural noise suppression, and the compressor and the cues beside it."""
import os
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from call import SETTLE_S, plain
from room import FAR_WORDS, NEAR_WORDS, speech
from vboard import silence, tone, wave_file

RATE = 48000
NEURAL = {"noise_suppression": "neural"}
slow = pytest.mark.slow


@pytest.fixture
def rnnoise(board, model):
    if model == "pi-zero":
        pytest.skip("Debian builds no RNNoise for this processor")
    try:
        board.add_library("librnnoise.so.0")
    except FileNotFoundError:
        pytest.skip("RNNoise is not installed")


def typing(rate: int) -> np.ndarray:
    """Two seconds of keys in a quiet room, with the spectrum and the decay of recorded ones."""
    chance = np.random.default_rng(1)
    samples = chance.normal(size=2 * rate + rate // 10) * 0.001
    time, hz = np.arange(rate // 10) / rate, np.fft.rfftfreq(rate // 10, 1 / rate)
    colour = hz**2 / np.hypot(hz**2, 900**2) / np.hypot(1, hz / 3000)
    for start in np.cumsum(chance.uniform(0.06, 0.15, 17)):
        stroke = chance.normal(size=len(time)) * (np.exp(-time / 0.004) + np.exp(-time / 0.04) / 20)
        stroke = np.fft.irfft(np.fft.rfft(stroke) * colour)
        samples[round(start * rate) :][: len(time)] += chance.uniform(0.15, 0.4) * stroke
    return samples[: 2 * rate, None]


def loss_db(tap) -> float:
    return round(tap.adc.rms_db - tap.usb_in.rms_db, 1)


def added_ms(tap) -> float:
    """From the microphone to the host, by where the two match best."""
    heard, sent = (signal.samples[:RATE, 0] for signal in (tap.adc, tap.usb_in))
    spectra = np.fft.rfft(sent, 2 * RATE) * np.fft.rfft(heard, 2 * RATE).conj()
    return 1000 * (
        tap.usb_in.times[np.fft.irfft(spectra)[: RATE // 10].argmax()] - tap.adc.times[0]
    )


def test_typing_goes_and_speech_stays(board, rnnoise, figure):
    headset = board.start({"speaker": False})
    board.codec.hear(speech(NEAR_WORDS))
    board.host.record()
    plain_ms = added_ms(board.listen(1.1, after=0.1))
    assert "rnnoise" not in board.read(f"/proc/{headset.pid}/maps")
    headset.reload({"speaker": False, "microphone": NEURAL})
    tap = board.listen(1.1, after=0.1)
    delay_ms = added_ms(tap) - plain_ms
    figure("speech's loss", loss_db(tap), "dB")
    figure("added delay", round(delay_ms, 1), "ms")
    assert loss_db(tap) == approx(0, abs=2)
    board.codec.hear(typing)
    tap = board.listen(1, after=0.3)
    figure("typing's loss", loss_db(tap), "dB")
    assert loss_db(tap) >= 30
    microphone = headset.status()["microphone"]
    assert (microphone["voice_processing"], microphone["voice_library"]) == ("on", "rnnoise")
    assert microphone["dropouts"] == 0

    board.codec.hear(tone(437, level_db=-12))
    board.sleep(0.1)
    with board.recording() as tap:
        for value in "off", "on", "off":
            headset.command(f"set microphone.noise_suppression {value}")
            board.sleep(0.1)
    assert tap.usb_in.clicks(437) == 0
    assert board.listen(0.11).usb_in.level_db(437) == approx(-12, abs=0.1)
    if board.model == "beaglebone" and delay_ms > 35:
        pytest.xfail("a Cortex-A8 needs the longer delay")
    assert delay_ms <= 35


@slow
def test_nothing_that_was_said_under_a_mute_comes_out_after_it(board, rnnoise):
    headset = board.start({"speaker": False, "microphone": NEURAL | {"high_pass_hz": False}})
    board.host.record()
    for pause_s in 0.3, 0.45, 0.6:
        headset.command("set microphone.mute on")
        board.sleep(0.05)
        with board.recording() as tap:
            board.codec.hear(speech(NEAR_WORDS))
            board.sleep(pause_s)
            board.codec.hear(silence())
            headset.command("set microphone.mute off")
            board.sleep(0.15)
        assert tap.adc.peak_db > -20 and tap.usb_in.silent


@slow
def test_recorded_typing(board, rnnoise, figure):
    """Needs recordings: see docs/microphone.md."""
    if not {"NOISE_RECORDINGS", "ECHO_RECORDINGS"} <= set(os.environ):
        pytest.skip("NOISE_RECORDINGS and ECHO_RECORDINGS name no folders")
    board.start({"speaker": False, "microphone": NEURAL})
    board.host.record()
    losses_db = {}
    for folder, name, seconds in (
        ("NOISE", "keyboard", 16),
        ("ECHO", "nearend_singletalk_mic", 10),
        ("NOISE", "cafe-babble", 8),
    ):
        board.codec.hear(wave_file(Path(os.environ[f"{folder}_RECORDINGS"]) / f"{name}.wav"))
        losses_db[name] = loss_db(board.listen(seconds, after=0.05))
        figure(name, losses_db[name], "dB")
    assert losses_db["keyboard"] >= 30 and abs(losses_db["nearend_singletalk_mic"]) <= 2


@slow
@pytest.mark.parametrize("rate", [48000, 16000])
def test_it_works_after_the_echo_canceller(board, rnnoise, figure, rate):
    board.codec.set(loop=1, loop_delay_frames=240, loop_loss_db=6)
    microphone = NEURAL | {"echo_cancellation": True, "compressor": True}
    headset = board.start(plain(microphone=microphone, codec={"rate": rate}))
    board.codec.hear(typing, rate)
    board.host.record()
    board.host.play(speech(FAR_WORDS))
    reduction_db = loss_db(board.listen(2, after=2))
    figure("echo and typing are lower by", reduction_db, "dB")
    figure("delay", headset.status()["microphone"]["latency_ms"], "ms")
    assert reduction_db >= 30
    headset.command("set microphone.compressor off")
    board.host.stop("playback")
    board.codec.hear(speech(NEAR_WORDS, "en+f3"), rate)
    assert loss_db(board.listen(1, after=0.2)) == approx(0, abs=3)


@slow
@pytest.mark.parametrize(
    "model, shift, pace",
    [
        ("arm64", 0, "quick"),
        ("arm64", 1, "quick"),
        ("arm64", 2, "delayed"),
        ("beaglebone", 0, "delayed"),
        ("beaglebone", 1, "behind"),
    ],
)
@pytest.mark.one_core
def test_its_cost_on_arm(board, figure, shift, pace):
    """Each shift halves the processor's speed. The board either keeps up or says that it cannot."""
    board.shift = shift
    board.add_library("librnnoise.so.0")
    headset = board.start(plain(microphone=NEURAL))
    board.codec.hear(speech(NEAR_WORDS))
    board.host.play(tone())
    board.host.record()
    board.sleep(1)
    usage = board.usage(1)
    status = headset.status()
    figure("daemon", usage.process_percent, "%")
    figure("resident", usage.resident_kb, "kB")
    figure("microphone's delay", status["microphone"]["latency_ms"], "ms")
    assert status["speaker"]["dropouts"] == status["microphone"]["dropouts"] == 0
    assert ("a few milliseconds more" in headset.log) == (pace != "quick")
    assert ("cannot keep up" in headset.log) == (pace == "behind")
    if pace == "behind":
        assert status["microphone"]["voice_processing"] == "bypassed"
        assert "cannot keep up with neural noise suppression" in status["problems"][0]
    else:
        assert status["microphone"]["voice_processing"] == "on" and status["problems"] == []


@slow
def test_without_the_library_the_cause_is_named(board):
    headset = board.start({})
    refusal = board.run("usb-headset config set microphone.noise_suppression neural")
    assert refusal.status == 2 and "install librnnoise0" in refusal.output
    assert headset.status()["microphone"]["voice_processing"] is None


def test_the_compressor_and_a_cue_that_stays_in_the_ear(board):
    keys = board.add_keys()
    headset = board.start(plain(microphone={"compressor": True}))
    board.codec.hear(tone(300, level_db=-6))
    board.host.record()
    assert board.listen(0.11, after=SETTLE_S).usb_in.level_db(300) == approx(-18, abs=0.3)
    headset.command("set speaker.volume -10")
    for notes_hz in (784, 523), (523, 784):
        with board.recording() as tap:
            keys.press("KEY_MICMUTE")
            board.sleep(0.6)
        cue = tap.dac.samples[np.flatnonzero(tap.dac.samples[:, 0])[0] :, 0]
        assert 20 * np.log10(abs(cue).max()) == approx(-34, abs=0.2)
        notes = cue[: 2 * 3360].reshape(2, -1)
        assert abs(np.fft.rfft(notes, RATE)).argmax(axis=1) == approx(notes_hz, abs=3)
        assert tap.usb_in.clicks(300) == 0
    assert tap.usb_in.between(0.04, 0.14).level_db(523) < -70
