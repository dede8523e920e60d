# SPDX-License-Identifier: MIT
"""Echo cancellation and noise suppression, on espeak-ng's speech in a loop or in a room."""
import json
import os
import struct
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from call import PROFILES, examples
from room import FAR_WORDS, NEAR_WORDS, carry, hiss, loudspeaker, play_and_hear, speech, toward
from vboard import bursts, noise, silence, tone, wave_file
from vboard.signal import to_db

RATE = 48000
PLUGIN = "/files/usb-headset-webrtc.so"
ROOM = {"loop": 1, "loop_delay_frames": 240, "loop_loss_db": 6}
HEADSET, CANCELLING_SPEAKERPHONE = 0x0402, 0x0405
pytestmark = pytest.mark.usefixtures("fast_floats")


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
        pytest.param({"ppm": 300}, {"voice_library": "speex"}, id="drifting-speex"),
        pytest.param({"ppm": 300}, {}, id="drifting", marks=slow),
        pytest.param({"batch": 1}, {}, id="batch", marks=slow),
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
def test_echo_is_cancelled(board, figure, codec, microphone):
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
def test_a_long_tail_reaches_a_late_echo(board, figure):
    """100 ms is beyond the default tail. The longer filter learns more slowly."""
    board.codec.set(**ROOM | {"loop_delay_frames": 4800})
    keys = {"echo_cancellation": True, "echo_tail_ms": 150, "voice_library": "speex"}
    call(board, speech(FAR_WORDS), **keys)
    tap = board.listen(8)
    reductions_db = [reduction_db(tap, second, second + 1) for second in range(8)]
    figure("reduction in each second", reductions_db, "dB")
    assert reduction_db(tap, 6, 8) >= 25


@slow
def test_the_canceller_remembers_the_room_between_sentences(board, figure):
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
def test_by_default_the_microphone_is_untouched(board):
    board.codec.set(**ROOM)
    call(board, speech(FAR_WORDS))
    assert reduction_db(board.listen(0.6), 0.1, 0.6) == approx(0, abs=0.5)
    assert terminal_types(board.host.descriptors)[4] == HEADSET


@pytest.mark.parametrize("library", ["speex", pytest.param("webrtc", marks=slow)])
def test_steady_noise_is_suppressed(board, figure, library):
    microphone = {"noise_suppression": True, "voice_library": library}
    board.start({"microphone": microphone, "speaker": False})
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
@pytest.mark.parametrize("library", ["webrtc", "speex"])
@pytest.mark.parametrize(
    "rate, keys",
    [
        (48000, ["noise_suppression"]),
        (48000, ["echo_cancellation"]),
        (48000, ["echo_cancellation", "noise_suppression"]),
        (16000, ["echo_cancellation", "noise_suppression"]),
    ],
    ids=["noise", "echo", "both", "both-16k"],
)
def test_cost_and_delay(board, figure, library, rate, keys):
    microphone = dict.fromkeys(keys, True) | {"voice_library": library}
    headset = board.start({"codec": {"rate": rate}, "microphone": microphone, "sidetone": False})
    board.codec.hear(bursts(-6), rate)
    board.host.record(rate)
    board.host.play(speech(FAR_WORDS), rate)
    latency = board.listen(0.8, after=0.3).latency("adc", "usb_in")
    figure("ADC to wire", latency.median_ms, "ms")
    usage = board.usage(1, headset.process)
    figure("daemon", usage.process_percent, "%")
    figure("resident", usage.resident_kb, "kB")
    assert headset.status()["microphone"]["voice_processing"] == "on"
    assert latency.median_ms == approx(stream_status(headset)[1]["latency_ms"], abs=2)
    assert dropouts(headset) == [0, 0]


@slow
def test_too_much_work_steps_aside_and_the_daemon_still_answers(board):
    board.codec.set(channels=8)
    headset = call(board, tone(), channels=8, echo_cancellation=True)
    board.sleep(0.5)
    assert headset.status()["microphone"]["voice_processing"] == "bypassed"
    assert headset.stop() == 0


@slow
def test_the_speakerphone_profile_cancels_its_echo(board, figure):
    board.codec.set(**ROOM)
    board.start(PROFILES / "speakerphone.json")
    board.host.mixer("speaker.volume", 0)
    board.host.record(16000)
    board.host.play(speech(FAR_WORDS), 16000)
    reduction = reduction_db(board.listen(3), 1, 3)
    figure("reduction", reduction, "dB")
    assert reduction >= 25
    types = terminal_types(board.host.descriptors)
    assert types[3] == types[4] == CANCELLING_SPEAKERPHONE


def speakerphone(board, **microphone):
    speaker = {"volume": {"default_db": 0}}
    headset = board.start({"include": "speakerphone", "speaker": speaker, "microphone": microphone})
    board.host.record()
    return headset


def rms_db(samples):
    return to_db(np.sqrt(2 * np.mean(samples**2)))


def assert_echo_is_unheard(reduction, library):
    """With less than 30 dB, the far side hears itself, whichever library is at work."""
    if reduction < 30 and library == "speex":
        assert reduction >= 15, "far less than speexdsp is known to remove"
        pytest.xfail(f"speexdsp removes only {reduction} dB of a room's echo")
    assert reduction >= 30


def echo_in_the_room(far):
    """From a loudspeaker 15 cm from the microphone, which hears it 6 dB below what is played."""
    echo = carry(loudspeaker(far), RATE, toward(180, 0.15), [np.zeros(3)])
    return echo / 2 + hiss(echo.shape, -70)


@pytest.mark.parametrize("library", ["webrtc", pytest.param("speex", marks=slow)])
def test_a_call_in_a_room(board, figure, library):
    """The far side talks for four seconds, and is then joined by someone twice as loud."""
    far = speech(FAR_WORDS)(RATE)[: 6 * RATE]
    near = carry(speech(NEAR_WORDS, "en+f3")(RATE)[: 2 * RATE], RATE, toward(20), [np.zeros(3)])
    heard = echo_in_the_room(far)
    near *= 10 ** ((rms_db(heard[4 * RATE :]) + 6 - rms_db(near)) / 20)
    heard[4 * RATE :] += near
    headset = speakerphone(board, voice_library=library, noise_suppression=False)
    play_and_hear(board, far, heard, quiet=hiss((RATE, 1), -70))
    tap = board.listen(6)
    reductions_db = [reduction_db(tap, second, second + 1) for second in range(4)]
    loss_db = round(rms_db(near) - tap.usb_in.after(4).rms_db, 1)
    figure("reduction in each second", reductions_db, "dB")
    figure("near talker's loss", loss_db, "dB")
    microphone = headset.status()["microphone"]
    assert (microphone["voice_processing"], microphone["voice_library"]) == ("on", library)
    assert dropouts(headset) == [0, 0]
    assert_echo_is_unheard(reduction_db(tap, 2, 4), library)
    # More than 3 dB is heard as the voice ducking whenever the far side talks.
    if loss_db > 3 and "libwebrtc_audio_processing" in board.read(f"/proc/{headset.pid}/maps"):
        assert loss_db <= 5, "more than WebRTC 0.3 is known to take"
        pytest.xfail(f"WebRTC 0.3 takes {loss_db} dB from the near talker")
    assert loss_db == approx(0, abs=3)


@slow
@pytest.mark.parametrize("library", ["webrtc", "speex"])
@pytest.mark.parametrize("suppression", [False, True], ids=["echo", "both"])
def test_recorded_calls(board, figure, library, suppression):
    """Needs clips of Microsoft's AEC Challenge: see docs/microphone.md."""
    if "ECHO_RECORDINGS" not in os.environ:
        pytest.skip("ECHO_RECORDINGS names no folder")
    seconds, folder = 10.5, Path(os.environ["ECHO_RECORDINGS"])
    far, echo, near, both_far, both = (
        wave_file(folder / f"{name}.wav")(RATE)[: round(seconds * RATE)]
        for name in "farend_singletalk_lpb farend_singletalk_mic nearend_singletalk_mic"
        " doubletalk_lpb doubletalk_mic".split()
    )
    quiet = echo[RATE // 4 : RATE * 3 // 4]
    board.codec.hear(lambda _: quiet)
    headset = speakerphone(board, voice_library=library, noise_suppression=suppression)
    played, heard = [far, far, far, both_far], [echo, echo, echo + near, both]
    play_and_hear(board, np.concatenate(played), np.concatenate(heard), quiet)
    taps = [board.listen(seconds) for _ in heard]
    first_db, learnt_db = (reduction_db(tap, 0, seconds) for tap in taps[:2])
    loss_db = round(rms_db(near) - taps[2].usb_in.rms_db, 1)
    figure("echo reduction, at first and once learnt", [first_db, learnt_db], "dB")
    figure("near talker's loss over that echo", loss_db, "dB")
    figure("loss in the recorded double talk", reduction_db(taps[3], 4, seconds), "dB")
    assert dropouts(headset) == [0, 0]
    assert loss_db <= 3 and reduction_db(taps[3], 4, seconds) <= 3
    if library == "speex" and learnt_db < 30:
        assert learnt_db >= 6, "less than speexdsp is known to remove"
        pytest.xfail(f"speexdsp removes only {learnt_db} dB where the two clocks differ")
    assert learnt_db >= 30


def test_each_job_is_switched_during_a_call(board, figure):
    board.codec.hear(tone(437, level_db=-12))
    headset = speakerphone(board)
    assert headset.command("get microphone.noise_suppression") == "on\n"
    board.sleep(0.1)
    with board.recording() as tap:
        for job, value in ("noise_suppression", "off"), ("echo_cancellation", "off"):
            headset.command(f"set microphone.{job} {value}")
            board.sleep(0.1)
    assert tap.usb_in.clicks(437) == 0
    assert headset.status()["microphone"]["voice_processing"] == "off"
    assert board.listen(0.2).usb_in.quality(437).level_db == approx(-12, abs=0.1)
    figure("daemon with both off", board.usage(0.2).process_percent, "%")

    with board.recording() as tap:
        for job in "echo_cancellation", "noise_suppression":
            headset.command(f"set microphone.{job} on")
            board.sleep(0.1)
    assert tap.usb_in.clicks(437) == 0
    assert dropouts(headset) == [0, 0]


def test_webrtc_is_loaded_only_by_a_reload_that_asks_for_it(board, figure):
    def is_loaded():
        maps = board.read(f"/proc/{headset.pid}/maps")
        return "webrtc" in maps or "libstdc++" in maps

    def delay_ms():
        return board.listen(0.55, after=0.15).latency("adc", "usb_in").median_ms

    headset = board.start({"sidetone": False})
    board.codec.hear(bursts(-6))
    board.host.record()
    plain_ms = delay_ms()
    assert not is_loaded()
    assert "it needs microphone.noise_suppression" in (
        board.run("usb-headset set microphone.noise_suppression on").output
    )
    microphone = {"echo_cancellation": True, "noise_suppression": True}
    headset.reload({"sidetone": False, "microphone": microphone})
    added_ms = round(delay_ms() - plain_ms, 1)
    figure("added delay", added_ms, "ms")
    assert is_loaded() and 15 < added_ms <= 25
    assert headset.status()["microphone"]["voice_library"] == "webrtc"
    assert stream_status(headset)[1]["dropouts"] == 0


def test_speex_stands_in_for_a_plugin_that_is_missing(board):
    headset = board.start({"speaker": False})
    board.sh(f"rm {PLUGIN}")
    headset.configure({"microphone": {"noise_suppression": True, "voice_library": "webrtc"}})
    refusal = board.run("usb-headset reload")
    assert refusal.status == 2 and "microphone.voice_library: WebRTC's plugin" in refusal.output
    headset.reload({"speaker": False, "microphone": {"noise_suppression": True}})
    assert "so speex takes its place" in headset.log
    assert headset.status()["microphone"]["voice_library"] == "speex"


@slow
@pytest.mark.parametrize("model, shift", [("arm64", 0), ("arm64", 1), ("beaglebone", 0)], ids=str)
@pytest.mark.parametrize("library", ["webrtc", "speex"])
@pytest.mark.one_core
def test_the_speakerphone_profile_on_arm(board, figure, library, shift):
    """These boards have Debian 13, and so WebRTC 1. A shift of 1 halves the processor's speed."""
    board.shift = shift
    far = speech(FAR_WORDS)(RATE)[: 4 * RATE]
    headset = speakerphone(board, voice_library=library)
    play_and_hear(board, far, echo_in_the_room(far), quiet=hiss((RATE, 1), -70))
    board.sleep(1.5)
    with board.recording() as tap:
        usage = board.usage(1.5)
    figure("daemon", usage.process_percent, "%")
    figure("resident", usage.resident_kb, "kB")
    figure("reduction", reduction_db(tap, 0, 1.5), "dB")
    assert headset.status()["microphone"]["voice_processing"] == "on"
    assert "cannot keep up" not in headset.log and dropouts(headset) == [0, 0]
    assert_echo_is_unheard(reduction_db(tap, 0, 1.5), library)


@slow
def test_the_guide(board):
    def apply(config, commands):
        headset.configure(config)
        board.sh(commands.splitlines()[0])
        board.sleep(1)
        board.host.record()

    (single, array), (reload, switch, ask) = (examples("speakerphone", n) for n in ("json", "sh"))
    board.codec.set(**ROOM, channels=4)
    headset = board.start({})
    apply(single, reload)
    board.host.play(speech(FAR_WORDS))
    assert reduction_db(board.listen(1, after=1), 0, 1) >= 30
    assert "voice processing on (webrtc)" in headset.command("status")
    lines = switch.splitlines(keepends=True)
    board.sh("set -e\n" + "".join(lines[:2]))
    assert reduction_db(board.listen(0.8, after=0.1), 0, 0.8) == approx(-6, abs=1)
    board.sh("set -e\n" + "".join(lines[2:]))
    assert reduction_db(board.listen(0.8, after=0.1), 0, 0.8) >= 30

    board.host.stop()
    places_m = [toward(azimuth_deg, 0.032) for azimuth_deg in (0, 90, 180, 270)]
    board.codec.hear(lambda rate: carry(speech(NEAR_WORDS)(rate) / 4, rate, toward(120), places_m))
    apply(array, ask)
    board.sleep(1.5)
    assert float(board.sh(ask).split()[-1]) == approx(120, abs=10)

    lighter = json.loads("{%s}" % examples("speakerphone", "jsonc")[0])
    board.host.stop()
    for config, library in (
        ({"include": "speakerphone"} | lighter, "speex"),
        (examples("microphone", "json")[0], "webrtc"),
        (examples("microphone-arrays", "json")[0], None),
    ):
        apply(config, reload)
        assert headset.status()["microphone"]["voice_library"] == library
        board.host.stop()
