# SPDX-License-Identifier: MIT
"""Convolution and virtual surround: alone, with all else, on a desktop, and on small boards."""
import numpy as np
import pytest
from pytest import approx

from call import SETTLE_S, assert_tone, examples, plain
from vboard import noise, tone
from vboard.desktop import Desktop
from vboard.sounds import Format, wave_bytes

RATE = 48000
FOLDER = "/etc/usb-headset"
HZ = 500
CHANNELS = "FL FR FC LFE RL RR SL SR".split()
slow = pytest.mark.slow


def room(taps: int, channels=2) -> np.ndarray:
    """A direct sound, and a reverberation that dies away."""
    response = noise(channels, -40, taps / RATE)(RATE) * np.geomspace(1, 0.01, taps)[:, None]
    response[0] = 0.25
    return response


def write_filter(board, name: str, response: np.ndarray) -> None:
    format = Format(RATE, response.shape[1], 32)
    board.write(f"{FOLDER}/{name}", wave_bytes(lambda _: response, format))


def gain_db(response: np.ndarray, hz=HZ) -> float:
    turns = np.exp(-2j * np.pi * hz / RATE * np.arange(len(response)))
    return 20 * np.log10(abs(response @ turns))


def add_kemar(board) -> None:
    board.add_library("libmysofa.so.1", "/usr/share/libmysofa/default.sofa")


def only(channel: str, hz=HZ):
    return tone(*(hz * (name == channel) for name in CHANNELS), level_db=-12)


def left_leads_ms(dac) -> float:
    left, right = np.exp(-2j * np.pi * HZ / RATE * np.arange(4800)) @ dac.samples[:4800, :2]
    return 1000 * np.angle(left / right) / (2 * np.pi * HZ)


def dropouts(headset) -> int:
    status = headset.status()
    return sum(
        status[name]["dropouts"] for name in ("speaker", "microphone", "chat") if status[name]
    )


def test_a_long_filter_is_exact_and_adds_no_delay(board, fast_floats, figure):
    response = room(65536)
    write_filter(board, "room.wav", response)
    speaker = {"bits": 24, "sync": "asynchronous", "eq_headroom": False}
    presets = {"room": {"convolution": "room.wav"}, "none": {}}
    headset = board.start(plain(speaker, presets=presets, microphone=False))
    sound = noise(2, -12, seconds=0.5)
    board.host.play(sound)
    heard = board.listen(0.51, after=1.45).dac.samples[: RATE // 2, :2]

    # The sound repeats, so the exact result is a product of spectra, and starts anywhere.
    folded = np.pad(response, ((0, -len(response) % len(heard)), (0, 0)))
    folded = folded.reshape(-1, *heard.shape).sum(axis=0)
    exact = np.fft.rfft(sound(RATE), axis=0) * np.fft.rfft(folded, axis=0)
    start = np.fft.irfft(np.fft.rfft(heard[:, 0]) * exact[:, 0].conj()).argmax()
    error_db = 20 * np.log10(abs(heard - np.roll(np.fft.irfft(exact, axis=0), start, 0)).max())
    figure("largest error", round(error_db, 1), "dBFS")
    assert error_db < -100
    with_filter = headset.status()["speaker"]["latency_ms"]
    headset.command("set speaker.preset none")
    tap = board.listen(0.1, after=0.15)
    assert tap.dac.frames_changed_from(tap.usb_out) == 0
    assert headset.status()["speaker"]["latency_ms"] == approx(with_filter, abs=0.1)
    assert dropouts(headset) == 0


@pytest.mark.parametrize(
    "patched", [True, pytest.param(False, marks=slow)], ids=["functionfs", "kernel"]
)
@pytest.mark.one_core
def test_surround_with_a_chat_a_filter_and_a_reload(board, fast_floats, patched):
    add_kemar(board)
    write_filter(board, "room.wav", room(3000))
    config = plain({"virtual_surround": True}, chat={"volume": {"default_db": 0}})
    config["class"] = "uac1" if patched else "uac2"
    headset = board.start(config, patched=patched)
    for channel, lead_ms in ("FL", 0.38), ("FC", 0), ("RR", -0.44), ("SL", 0.76):
        board.host.play(only(channel), channels=8)
        assert left_leads_ms(board.listen(0.11, after=0.1).dac) == approx(lead_ms, abs=0.1)

    def after(change, seconds=0.2):
        with board.recording() as tap:
            change()
            board.sleep(seconds)
        assert tap.dac[0].clicks(HZ) == 0
        return board.listen(0.11).dac

    dac = after(lambda: headset.command("set speaker.virtual_surround off"))
    assert dac[0].level_db(HZ) == approx(-15, abs=0.1) and dac[1].silent
    after(lambda: headset.command("set speaker.virtual_surround on"))
    before_db = board.listen(0.11).dac.level_db(HZ)
    config["speaker"] |= {"convolution": "room.wav", "eq_headroom": False}
    filtered_db = gain_db(room(3000)[:, 0])
    assert after(lambda: headset.reload(config)).level_db(HZ) == approx(
        before_db + filtered_db, abs=0.1
    )
    if patched:
        # Neither stereo nor the chat passes through the head.
        board.host.play(tone(HZ, 0, level_db=-12), channels=2)
        board.host.play(tone(0, 1300, level_db=-12), to="chat")
        dac = board.listen(0.11, after=SETTLE_S).dac
        assert_tone(dac[0], HZ, filtered_db - 12)
        assert_tone(dac[1], 1300, gain_db(room(3000)[:, 1], 1300) - 12)
    assert dropouts(headset) == 0


@slow
@pytest.mark.one_core
@pytest.mark.parametrize("latency", ["low", "minimum"])
def test_no_wake_up_is_late(board, fast_floats, latency):
    """These latencies have the least time to spare."""
    board.late_us = 5
    write_filter(board, "room.wav", room(65536))
    config = plain({"convolution": "room.wav"}, latency=latency) | {"class": "uac2"}
    headset = board.start(config)
    board.host.record()
    board.host.play(tone(HZ))
    assert board.listen(1, after=1.5).dac.quality(HZ).glitches == 0
    assert dropouts(headset) == 0


@pytest.mark.one_core
def test_a_filter_that_is_too_long_is_named_with_one_that_fits(board, figure):
    board.shift = 0 if board.model == "pi-zero" else 3  # Its floats are slow enough as they are.
    write_filter(board, "room.wav", room(65536))
    headset = board.start(plain({"convolution": "room.wav"}, microphone=False), wait=False)
    board.host.wait_for_card(timeout=20, while_running=headset.process)
    (problem,) = (text for text in headset.status()["problems"] if "room.wav" in text)
    longest = int(problem.split()[-2])
    figure("longest filter on a slow processor", longest, "taps")
    board.host.play(tone(HZ))
    write_filter(board, "room.wav", room(longest))
    headset.command("reload")
    assert not any("room.wav" in text for text in headset.status()["problems"])
    assert board.listen(0.3, after=SETTLE_S + longest / RATE).dac.quality(HZ).glitches == 0
    assert dropouts(headset) == 0


@slow
def test_a_missing_file_is_silent_and_leaves_the_headset_reachable(board):
    write_filter(board, "room.wav", room(100))
    headset = board.start(plain())
    assert "No such file" in board.run("usb-headset config set speaker.convolution none.wav").output
    board.sh(f"cd {FOLDER} && usb-headset config set speaker.convolution room.wav")
    headset.stop()
    board.sh(f"rm {FOLDER}/room.wav")
    headset.start()
    board.host.play(tone(HZ))
    assert board.listen(0.1, after=SETTLE_S).dac.peak_db < -120
    assert "room.wav: No such file" in headset.status()["problems"][0]
    headset.command("config unset speaker.convolution")
    assert_tone(board.listen(0.1, after=SETTLE_S).dac, HZ)
    assert headset.status()["problems"] == []


@slow
def test_the_manuals_examples_and_a_codec_that_followed_the_rate(board, fast_floats):
    add_kemar(board)
    write_filter(board, "room.wav", room(4096))
    headset = board.start({"include": "high-resolution-dac"})
    board.host.play(tone(HZ), 96000, bits=24)
    board.sleep(SETTLE_S)
    assert headset.status()["codec"]["rate"] == 96000
    headset.command("config set speaker.parametric_eq 'GraphicEQ: 100 0; 500 -9; 2000 0'")
    dac = board.listen(0.2, after=2 * SETTLE_S).dac
    assert dac.rate == 48000 and dac.quality(HZ).glitches == 0
    assert dac.level_db(HZ) == approx(
        -1 - 9 + float(headset.command("get speaker.volume")), abs=0.1
    )
    board.host.stop()
    for example in examples("convolution", "json"):
        headset.reload(example)
        board.sh("set -e\n" + examples("convolution", "sh")[0])
        assert headset.status()["problems"] == []


@slow
@pytest.mark.parametrize(
    "patched, keys",
    [(True, {}), (True, {"chat": True}), (False, {"class": "uac2"})],
    ids=["functionfs", "chat", "kernel"],
)
def test_a_desktop_plays_surround(board, model, patched, keys):
    if model != "pc":
        pytest.skip("the desktop's programs are for x86-64")
    add_kemar(board)
    desktop = Desktop(board, "trixie", packaged=True)
    headset = board.start(plain({"virtual_surround": True}) | keys, patched=patched)
    desktop.wait_for_headset()
    (card,) = desktop.cards
    profile = next(p for p in card["params"]["EnumProfile"] if "7.1" in p["description"])
    desktop.wpctl("set-profile", card["id"], profile["index"])
    board.sleep(1)
    side = only("SL")
    desktop.write("/tmp/side.wav", wave_bytes(side, Format(RATE, len(CHANNELS)), 5))
    desktop.spawn(f"pw-play --channel-map {','.join(CHANNELS)} /tmp/side.wav")
    board.wait_until(lambda: headset.status()["speaker"]["active"])
    dac = board.listen(0.2, after=SETTLE_S).dac
    assert headset.status()["speaker"]["channels"] == len(CHANNELS)
    assert dac.quality(HZ).glitches == 0
    assert left_leads_ms(dac) == approx(0.76, abs=0.1)


@slow
@pytest.mark.parametrize("model", ["pc", "beaglebone", "arm64"])
@pytest.mark.one_core
def test_the_cost_of_each_stage(board, figure):
    """docs/performance.md has these figures."""
    add_kemar(board)
    for taps in 4096, 65536:
        write_filter(board, f"{taps}.wav", room(taps))
    presets = {"none": {}} | {str(taps): {"convolution": f"{taps}.wav"} for taps in (4096, 65536)}
    headset = board.start(plain(presets=presets, microphone={"compressor": True}))

    def cost(*commands, settle_s=SETTLE_S) -> float:
        for command in commands:
            headset.command(command)
        board.sleep(settle_s)
        assert headset.status()["problems"] == [] and dropouts(headset) == 0
        return board.usage(0.512).process_percent

    board.codec.hear(tone())
    board.host.record()
    board.host.play(tone())
    bare = cost("set microphone.compressor off")
    figure("a call", bare, "%")
    figure("compressor", round(cost("set microphone.compressor on") - bare, 2), "%")
    headset.command("set microphone.compressor off")
    for taps in 4096, 65536:
        more = cost(f"set speaker.preset {taps}", settle_s=SETTLE_S + taps / RATE) - bare
        figure(f"{taps} taps", round(more, 2), "%")
    headset.stop()
    headset.configure(plain({"virtual_surround": True}, chat=True))
    headset.start()
    board.host.record()
    board.host.play(only("FL"), channels=8)
    figure("surround", round(cost() - bare, 2), "%")
    board.host.play(tone(1300), to="chat")
    figure("a call with surround and a chat", cost(), "%")
