# SPDX-License-Identifier: MIT
"""The first plug into a Linux desktop, whose PipeWire and WirePlumber have no saved state."""
import math
import signal
import subprocess

import pytest
from pytest import approx

from call import DEVICE_VANISHED, GREETING_S, MICROPHONE_HZ, SETTLE_S, SPEAKER_HZ
from call import assert_tone, both_transports, slow_cases
from vboard import silence, tone, wave_file
from vboard.desktop import Desktop

SPEECH_PEAK_DB = -20
TOP_OF_MICROPHONE_SLIDER_DB = 6
FIRST_SPEAKER_SLIDER = 0.4  # WirePlumber's choice.

pytestmark = [
    pytest.mark.parametrize("suite", ["trixie", pytest.param("bookworm", marks=pytest.mark.slow)]),
    pytest.mark.parametrize(
        "config",
        [{}, pytest.param({"class": "uac2"}, marks=pytest.mark.slow)],
        ids=["uac1", "uac2"],
    ),
]


@pytest.fixture
def plug(board, model, suite, config):
    if model != "pc":
        pytest.skip("the desktop's programs are for x86-64")

    def plug(packaged=False, more={}, patched=True):
        desktop = Desktop(board, suite, packaged)
        headset = board.start(config | more, patched=patched)
        desktop.wait_for_headset()
        return desktop, headset

    return plug


@pytest.fixture
def speech(tmp_path):
    path = tmp_path / "speech.wav"
    subprocess.run(["espeak-ng", "-w", path, "Can you hear me?"], check=True)
    samples = wave_file(path)(48000)
    return samples * 10 ** (SPEECH_PEAK_DB / 20) / abs(samples).max()


def slider_db(position):
    return 60 * math.log10(position)


def get(headset, control):
    return headset.command(f"get {control}").strip()


def test_it_is_listed_as_a_headset_and_the_package_restores_its_name(board, plug):
    desktop, _ = plug(packaged=True)
    (card,) = desktop.cards
    assert card["props"]["device.description"] == "USB Headset"
    assert card["props"]["device.vendor.name"] == "usb-headset"
    assert "headset" in map(card["props"].get, ["device.form-factor", "device.form_factor"])
    (profile,) = card["params"]["Profile"]
    assert profile["name"] == "output:analog-stereo+input:mono-fallback"
    ports = {port["direction"]: port["description"] for port in card["params"]["Route"]}
    assert ports == {"Output": "Headphones", "Input": "Microphone"}
    assert desktop.node("speaker")["props"]["node.description"] == "USB Headset Analog Stereo"
    assert desktop.node("microphone")["props"]["node.description"] == "USB Headset Mono"


def test_speech_arrives_unclipped_and_nothing_is_loud(board, plug, speech, figure):
    desktop, headset = plug()
    assert desktop.cards[0]["props"]["device.description"] == "Multifunction Composite Gadget"
    assert desktop.slider("microphone") == 1
    assert desktop.slider("speaker") == FIRST_SPEAKER_SLIDER
    speaker_db = float(get(headset, "speaker.volume"))
    assert speaker_db == math.ceil(slider_db(FIRST_SPEAKER_SLIDER))
    assert get(headset, "sidetone.volume") == "-20"

    board.codec.hear(lambda rate: speech)
    desktop.record()
    seconds = len(speech) / 48000
    tap = board.listen(seconds, after=SETTLE_S)
    arrived = desktop.recorded(seconds)
    figure("speech's peak", arrived.peak_db, "dBFS")
    assert tap.adc.peak_db == approx(SPEECH_PEAK_DB, abs=0.1)
    assert arrived.peak_db == approx(SPEECH_PEAK_DB + TOP_OF_MICROPHONE_SLIDER_DB, abs=0.5)
    sidetone_db = tap.dac.rms_db - tap.adc.rms_db
    figure("sidetone", round(sidetone_db, 1), "dB")
    assert sidetone_db <= speaker_db - 20 + 0.1

    board.codec.hear(silence())
    with board.recording() as tap:
        desktop.play(tone(SPEAKER_HZ, level_db=-1))
        board.sleep(SETTLE_S)
    figure("speaker", round(tap.dac.peak_db + 1, 1), "dB")
    figure("of that in PipeWire", round(tap.usb_out.peak_db + 1, 1), "dB")
    assert tap.dac.peak_db == approx(tap.usb_out.peak_db + speaker_db, abs=0.1)
    assert tap.dac.peak_db <= -1 + speaker_db + 0.1


@pytest.mark.parametrize(
    "patched, names",
    [(False, False), (True, True), *slow_cases((True, False))],
    ids=["kernel", "renamed", "functionfs"],
)
def test_sliders_and_mute_work_from_either_end(board, plug, patched, names):
    renamed = {"speaker": {"name": "Ears"}, "microphone": {"name": "Boom"}}
    desktop, headset = plug(more=renamed if names else {}, patched=patched)
    board.sleep(GREETING_S)
    board.codec.hear(tone(MICROPHONE_HZ, level_db=-20))
    headset.command("set sidetone.mute on")
    desktop.play(tone(SPEAKER_HZ, level_db=-20))
    desktop.record()

    def assert_gains(speaker_db, microphone_db):
        assert_tone(board.listen(0.2, after=SETTLE_S).dac, SPEAKER_HZ, speaker_db - 20)
        assert_tone(desktop.recorded(0.2), MICROPHONE_HZ, microphone_db - 20)

    def assert_silent():
        tap = board.listen(0.2, after=SETTLE_S)
        assert tap.dac.silent and tap.usb_in.silent

    # Our controls take a whole step, and PipeWire makes up the rest.
    tops_db = {"speaker": 0, "microphone": TOP_OF_MICROPHONE_SLIDER_DB}
    asked_db = {part: top + slider_db(0.7) for part, top in tops_db.items()}
    for part in tops_db:
        desktop.wpctl("set-volume", part, 0.7)
    assert_gains(*asked_db.values())
    for part, db in asked_db.items():
        assert float(get(headset, f"{part}.volume")) == approx(db, abs=1)

    for part, top in tops_db.items():
        headset.command(f"set {part}.volume {top - 18}")
    assert_gains(*(top - 18 for top in tops_db.values()))
    for part in tops_db:
        assert slider_db(desktop.slider(part)) == approx(-18, abs=0.3)

    # Each end lifts the mute that the other one set.
    for part in tops_db:
        desktop.wpctl("set-mute", part, 1)
    assert_silent()
    for part in tops_db:
        assert get(headset, f"{part}.mute") == "on"
        headset.command(f"set {part}.mute off")
    assert_gains(*(top - 18 for top in tops_db.values()))
    for part in tops_db:
        assert not desktop.muted(part)
        headset.command(f"set {part}.mute on")
    assert_silent()
    for part in tops_db:
        assert desktop.muted(part)
        desktop.wpctl("set-mute", part, 0)
    assert_gains(*(top - 18 for top in tops_db.values()))


@both_transports
def test_what_the_desktop_remembers_undoes_nothing_of_the_boards(board, plug, config, patched):
    desktop, headset = plug(patched=patched)
    board.expect_complaint(DEVICE_VANISHED)
    board.codec.hear(tone(MICROPHONE_HZ, level_db=-20))
    desktop.wpctl("set-volume", "speaker", 0.9)
    desktop.wpctl("set-mute", "microphone", 0)
    board.sleep(2)  # WirePlumber saves its state after a second.
    desktop.record()
    headset.command("press mute")
    headset.command("set speaker.volume -45")
    board.sleep(0.6)

    def restart():
        headset.stop(signal.SIGKILL)
        headset.start()

    def replug():
        board.host.unplug()
        board.host.plug()

    def reload():
        assert "anew" in headset.reload(config | {"device": {"max_power_ma": 200}})

    events = board.spawn("exec usb-headset events --follow")
    for upset in restart, replug, reload:
        upset()
        desktop.stop()
        board.sleep(1.5)
        desktop.wait_for_headset()
        desktop.record()
        assert board.listen(0.2).usb_in.silent
        assert desktop.muted("microphone"), "the desktop is told"
        assert slider_db(desktop.slider("speaker")) == approx(-45, abs=1)
    assert '"live":true' not in events.output.replace(" ", "")
    assert get(headset, "speaker.volume") == "-45"

    board.sleep(GREETING_S)
    desktop.wpctl("set-mute", "microphone", 0)
    assert not board.listen(0.2, after=SETTLE_S).usb_in.silent


def test_a_call_survives_the_suspend_of_an_idle_device(board, plug):
    board.codec.set(ppm=100)
    desktop, headset = plug()
    desktop.wpctl("set-volume", "speaker", 1)
    headset.command("set sidetone.mute on")
    board.codec.hear(tone(MICROPHONE_HZ, level_db=-20))

    def assert_clean_call():
        assert_tone(board.listen(1, after=SETTLE_S).dac, SPEAKER_HZ)
        assert_tone(desktop.recorded(1), MICROPHONE_HZ, TOP_OF_MICROPHONE_SLIDER_DB - 20)

    def await_suspend(*parts):
        board.wait_until(
            lambda: not any(headset.status()[part]["open"] for part in parts), 10, "a suspend", 1
        )
        assert {desktop.node(part)["state"] for part in parts} == {"suspended"}

    desktop.play(tone(SPEAKER_HZ))
    desktop.record()
    assert_clean_call()
    desktop.stop()
    await_suspend("speaker", "microphone")

    # The next call begins with a ring tone, and the microphone joins it.
    desktop.play(tone(SPEAKER_HZ))
    assert_tone(board.listen(0.3, after=SETTLE_S).dac, SPEAKER_HZ)
    desktop.record()
    assert_clean_call()
    assert [headset.status()[part]["dropouts"] for part in ("speaker", "microphone")] == [0, 0]
