# SPDX-License-Identifier: MIT
"""Echo cancellation and noise suppression, on espeak-ng's speech through the codec's loop."""
import struct
import subprocess

import pytest
from pytest import approx

from vboard import ROOT, bursts, noise, silence, tone, wave_file

FAR_WORDS = (
    "Good morning, and thank you all for joining this call. We have a long list of things to "
    "discuss today, so please keep your questions until the very end of the meeting."
)
NEAR_WORDS = "Yes, I can hear you quite clearly, but the picture has frozen again on my side."
ROOM = {"loop": 1, "loop_delay_frames": 240, "loop_loss_db": 6}
HEADSET, CANCELLING_SPEAKERPHONE = 0x0402, 0x0405


@pytest.fixture(autouse=True)
def fast_floats(model):
    if model == "pi-zero":
        pytest.skip("Debian's armel speexdsp does not use the VFP, and cannot keep up")


@pytest.fixture(scope="module")
def speech(tmp_path_factory):
    def say(words, voice="en"):
        path = tmp_path_factory.mktemp("speech") / "speech.wav"
        subprocess.run(["espeak-ng", "-v", voice, "-w", path, words], check=True)
        return wave_file(path, gain_db=-3)

    return say


def call(board, sound, latency="normal", **microphone):
    speaker = {"volume": {"default_db": 0}}
    headset = board.start(
        {"speaker": speaker, "microphone": microphone, "sidetone": False, "latency": latency}
    )
    board.host.record()
    board.host.play(sound)
    return headset


def reduction_db(tap, first_s, last_s):
    """From what the microphone picked up to what the host got."""
    heard, sent = (signal.between(first_s, last_s) for signal in (tap.adc, tap.usb_in))
    assert heard.rms_db > -35
    return round(heard.rms_db - sent.rms_db, 1)


def terminal_types(descriptors):
    """By the terminal's ID."""
    types, in_control = {}, False
    while descriptors:
        descriptor, descriptors = descriptors[: descriptors[0]], descriptors[descriptors[0] :]
        if descriptor[1] == 4:
            in_control = descriptor[5:7] == b"\1\1"
        elif in_control and descriptor[1] == 0x24 and descriptor[2] in (2, 3):
            types[descriptor[3]] = struct.unpack_from("<H", descriptor, 4)[0]
    return types


def stream_status(headset):
    status = headset.status()
    return [status[name] for name in ("speaker", "microphone")]


def dropouts(headset):
    return [stream["dropouts"] for stream in stream_status(headset)]


slow = pytest.mark.slow


@pytest.mark.parametrize(
    "codec, microphone",
    [
        pytest.param({"ppm": 300}, {}, id="drifting"),
        pytest.param(
            {"channels": 4, "feedback_slot": 3},
            {"reference_slot": 3},
            id="reference-slot",
            marks=slow,
        ),
        pytest.param({"step": 8, "ppm": 20, "loop_delay_frames": 0}, {}, id="coarse", marks=slow),
        pytest.param({}, {"noise_suppression": True}, id="with-suppression", marks=slow),
    ],
)
def test_echo_is_cancelled(board, figure, speech, codec, microphone):
    board.codec.set(**ROOM | codec)
    headset = call(board, speech(FAR_WORDS), echo_cancellation=True, **microphone)
    tap = board.listen(3)
    reductions_db = [reduction_db(tap, second, second + 1) for second in range(3)]
    figure("reduction in each second", reductions_db, "dB")
    assert reduction_db(tap, 1, 3) >= 25
    assert dropouts(headset) == [0, 0]
    assert terminal_types(board.host.descriptors)[4] == HEADSET

    # The near talker still gets through.
    board.host.play(silence())
    board.codec.hear(speech(NEAR_WORDS, "en+f3"))
    assert reduction_db(board.listen(0.7), 0.1, 0.7) == approx(0, abs=3)


@slow
def test_a_long_tail_reaches_a_late_echo(board, figure, speech):
    """100 ms is beyond the default tail. The longer filter learns more slowly."""
    board.codec.set(**ROOM | {"loop_delay_frames": 4800})
    call(board, speech(FAR_WORDS), echo_cancellation=True, echo_tail_ms=150)
    tap = board.listen(8)
    reductions_db = [reduction_db(tap, second, second + 1) for second in range(8)]
    figure("reduction in each second", reductions_db, "dB")
    assert reduction_db(tap, 6, 8) >= 25


@slow
def test_the_canceller_remembers_the_room_between_sentences(board, figure, speech):
    """Hosts close the speaker's stream when they have nothing to play."""
    board.codec.set(**ROOM, ppm=-500)
    call(board, speech(FAR_WORDS), echo_cancellation=True)
    board.sleep(1.5)
    board.host.stop("playback")
    board.sleep(0.3)
    board.host.play(speech(FAR_WORDS))
    reduction = reduction_db(board.listen(0.7), 0, 0.7)
    figure("reduction", reduction, "dB")
    assert reduction >= 25


@slow
def test_by_default_the_microphone_is_untouched(board, speech):
    board.codec.set(**ROOM)
    call(board, speech(FAR_WORDS))
    assert reduction_db(board.listen(0.6), 0.1, 0.6) == approx(0, abs=0.5)
    assert terminal_types(board.host.descriptors)[4] == HEADSET


def test_steady_noise_is_suppressed(board, figure, speech):
    board.start({"microphone": {"noise_suppression": True}, "speaker": False})
    board.codec.hear(noise(level_db=-26))
    board.host.record()
    reduction = reduction_db(board.listen(0.5, after=1.5), 0, 0.5)
    figure("reduction", reduction, "dB")
    assert reduction >= 15
    board.codec.hear(speech(NEAR_WORDS))
    assert reduction_db(board.listen(0.6), 0.1, 0.6) == approx(0, abs=3)


@pytest.mark.parametrize(
    "latency, shift",
    [
        ("low", 0),
        *(pytest.param(*case, marks=slow) for case in [("normal", 0), ("safe", 0), ("low", 2)]),
    ],
)
def test_bursts_of_work_cause_no_dropout(board, figure, latency, shift):
    board.shift = shift
    board.codec.set(**ROOM, ppm=100)
    headset = call(board, tone(), latency, echo_cancellation=True, noise_suppression=True)
    board.sleep(0.3)
    with board.recording() as tap:
        usage = board.usage(1, headset.process)
    figure("daemon", usage.process_percent, "%")
    assert tap.dac.quality().glitch_times == []
    assert dropouts(headset) == [0, 0]
    assert 0 not in tap.packet_sizes("usb_in")
    assert tap.usb_in.seconds == approx(tap.end - tap.start, abs=0.002)


@slow
@pytest.mark.parametrize(
    "rate, keys",
    [
        (48000, []),
        (48000, ["noise_suppression"]),
        (48000, ["echo_cancellation"]),
        (48000, ["echo_cancellation", "noise_suppression"]),
        (16000, ["echo_cancellation", "noise_suppression"]),
    ],
    ids=["neither", "noise", "echo", "both", "both-16k"],
)
def test_cost_and_delay(board, figure, speech, rate, keys):
    microphone = dict.fromkeys(keys, True)
    headset = board.start({"codec": {"rate": rate}, "microphone": microphone, "sidetone": False})
    board.codec.hear(bursts(-6), rate)
    board.host.record(rate)
    board.host.play(speech(FAR_WORDS), rate)
    latency = board.listen(0.8, after=0.3).latency("adc", "usb_in")
    figure("ADC to wire", latency.median_ms, "ms")
    figure("daemon", board.usage(1, headset.process).process_percent, "%")
    assert latency.median_ms == approx(stream_status(headset)[1]["latency_ms"], abs=2)
    assert dropouts(headset) == [0, 0]


@slow
def test_too_much_work_is_counted_and_the_daemon_still_answers(board):
    board.codec.set(channels=8)
    headset = call(board, tone(), channels=8, echo_cancellation=True)
    board.sleep(0.5)
    assert dropouts(headset)[1] > 0
    assert headset.stop() == 0


@slow
def test_the_speakerphone_profile_cancels_its_echo(board, figure, speech):
    board.codec.set(**ROOM)
    board.start(ROOT / "gadget-config/profiles/speakerphone.json")
    board.host.mixer("speaker.volume", 0)
    board.host.record(16000)
    board.host.play(speech(FAR_WORDS), 16000)
    reduction = reduction_db(board.listen(3), 1, 3)
    figure("reduction", reduction, "dB")
    assert reduction >= 25
    types = terminal_types(board.host.descriptors)
    assert types[3] == types[4] == CANCELLING_SPEAKERPHONE
