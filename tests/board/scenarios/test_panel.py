# SPDX-License-Identifier: MIT
"""The settings page in Chromium, against the daemon. What it does is measured at the pins."""
import contextlib
import json
import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from call import (
    DEVICE_VANISHED,
    MICROPHONE_HZ,
    SETTLE_S,
    SPEAKER_HZ,
    assert_tone,
    begin_call,
    examples,
    plain,
)
from vboard import ROOT, tone
from vboard.browser import Browser
from vboard.sounds import wave_bytes

MARKUP = "<img src=x onerror=alert(1)>"
AT_ONCE_DB = 6


@pytest.fixture
def browser(board):
    board.expect_complaint(DEVICE_VANISHED)
    with Browser(board) as browser:
        yield browser
        assert browser.complaints == []


def control(headset, name):
    return json.loads(headset.command("get --json")).get(name)


def edits(headset) -> dict:
    return json.loads(headset.command("config get --edits"))


def ear_db(board, hz=SPEAKER_HZ) -> float:
    return board.listen(0.05).dac.level_db(hz)


def hears(browser, board, level_db, hz=SPEAKER_HZ, within=0.1) -> None:
    browser.wait_for(lambda: ear_db(board, hz), approx(level_db, abs=within))


def largest_rise_db(signal) -> float:
    """Within 30 ms, above the loudest so far: a change of preset may dip on its way."""
    samples = np.abs(signal[0].samples).ravel()
    peaks = samples[: len(samples) // 96 * 96].reshape(-1, 96).max(axis=1)
    levels_db = 20 * np.log10(np.maximum.accumulate(np.maximum(peaks, 10 ** (-61 / 20))))
    assert levels_db[-1] - levels_db[0] > 4 * AT_ONCE_DB
    return round(float(np.max(levels_db[15:] - levels_db[:-15])), 1)


@contextlib.contextmanager
def steps_recorded(board, browser):
    """Gives the guest time enough between two requests that their steps can be told apart."""
    browser.hid.report_s, usual_s = 0.02, browser.hid.report_s
    board.sleep(0.1)
    with board.recording() as tap:
        board.sleep(0.05)
        yield tap
        board.sleep(0.05)
    browser.hid.report_s = usual_s


def type_into(page, label: str, text: str) -> None:
    field = page.get_by_label(label)
    field.fill(text)
    field.press("Enter")


def test_the_page_follows_a_call_and_drives_it(board, browser, figure):
    keys = board.add_keys()
    headset = board.start({"device": {"product": MARKUP}, "sidetone": False})
    page = browser.connect()
    assert page.locator("#product").inner_text() == MARKUP and page.locator("img").count() == 0
    page.shows("No app is using the microphone")
    begin_call(board)
    page.find("heading", "Live").wait_for()
    bar = page.locator("[data-stream=speaker] i").first()
    browser.wait_for(lambda: bar.get_attribute("style"), f"--level: {1 - 13 / 60:.2f};")

    page.find("button", "Mute").click()
    page.shows("Nobody can hear you")
    assert board.listen(0.1, after=0.05).usb_in.silent
    keys.press("KEY_MICMUTE")
    page.find("heading", "Live").wait_for()
    assert_tone(board.listen(0.1, after=SETTLE_S).usb_in, MICROPHONE_HZ)

    volume = page.find("slider", "Volume")
    board.host.mixer("speaker.volume", -30)
    browser.wait_for(volume.input_value, "-30")
    with steps_recorded(board, browser) as tap:
        volume.press("End")
        browser.wait_for(lambda: control(headset, "speaker.volume"), 0)
    figure("largest step of a 30 dB rise", largest_rise_db(tap.dac), "dB")
    assert largest_rise_db(tap.dac) <= AT_ONCE_DB + 1
    assert ear_db(board) == approx(-1, abs=0.1) and board.host.mixer("speaker.volume") == 0
    page.find("button", "Undo").click()
    hears(browser, board, -31)

    board.codec.set(present=0)
    problems = page.find("list", "Problems")
    problems.wait_for()
    cause, fix = headset.status()["problems"][0].replace("`", "").split("; ", 1)
    assert cause in problems.inner_text() and fix[1:] in problems.inner_text()
    board.host.unplug()
    page.find("heading", "The headset is unplugged").wait_for()
    board.host.plug()
    page.find("heading", "Ready").wait_for()


@pytest.mark.one_core
def test_a_drag_of_the_curve_is_heard(board, browser, figure):
    headset = board.start(plain())
    board.host.play(tone(SPEAKER_HZ, level_db=-6))
    page = browser.connect()
    page.go_to("Sound")
    point = page.find("slider", "Point 3")
    point.hover()
    box = point.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    # The grid's line for -6 dB is where the user sees -6 dB.
    line = page.locator(".grid line").nth(-4).bounding_box()
    page.mouse.down()
    page.mouse.move(x, (y + line["y"]) / 2, steps=2)
    hears(browser, board, -9, within=0.3)  # With the button still down.
    with board.recording() as tap:
        page.mouse.move(x, line["y"] + line["height"] / 2, steps=4)
        page.mouse.up()
        browser.wait_for(lambda: "Gain -6 dB" in str(edits(headset)))
        board.sleep(0.1)
    assert ear_db(board) == approx(-12, abs=0.1)
    figure("a point dragged to -6 dB", f"{ear_db(board) + 6:.2f}", "dB at the DAC")
    assert tap.dac.clicks(SPEAKER_HZ) == 0
    assert page.get_by_label("Point 3 gain").input_value() == "-6"

    page.find("switch", "Equaliser on").click()
    hears(browser, board, -6)
    page.find("button", "Undo").click()
    hears(browser, board, -12)
    page.keyboard.press("Control+z")  # The whole drag is one step.
    hears(browser, board, -6)
    browser.wait_for(page.get_by_label("Point 3 gain").input_value, "0")


@pytest.mark.slow
def test_a_dropped_file_is_heard_as_it_is_drawn(board, browser, tmp_path):
    headset = board.start(plain())
    page = browser.connect()
    page.go_to("Sound")
    page.find("slider", "Point 1").wait_for()
    # The guide's file, as Notepad saves it.
    file = tmp_path / "ParametricEQ.txt"
    file.write_text(examples("headphone-correction", "text")[0], "utf-16", newline="\r\n")
    page.drop(file)
    page.shows("Took 5 points from ParametricEQ.txt")
    board.host.play(tone(3000, level_db=-6))
    drawn_db = drawn_gain_db(page, 3000)
    assert drawn_db < -2
    hears(browser, board, -6 - 5.5 + drawn_db, 3000)
    name, text = page.find("button", "Export").download()
    assert name == "Headphones ParametricEQ.txt"
    assert text.splitlines()[:2] == [
        "Preamp: -5.5 dB",
        "Filter 1: ON LSC Fc 105 Hz Gain 5.5 dB Q 0.7",
    ]
    page.paste("Filter 1: ON PK Fc 100 Hz Gain 3 dB Q 1\nDelay: 5 ms")
    assert "Line 2" in page.get_by_role("alert").inner_text()
    assert len(edits(headset)["speaker.parametric_eq"]) == 6


def drawn_gain_db(page, hz: float) -> float:
    """Read off the picture, by its grid of 20 Hz to 20 kHz and ±12 dB."""
    first, last = (page.locator(".grid line").nth(n) for n in (0, 9))
    left, right = (float(line.get_attribute("x1")) for line in (first, last))
    top, bottom = (float(first.get_attribute(name)) for name in ("y1", "y2"))
    path = page.locator("path.curve").get_attribute("d")[1:].split("L")
    xs, ys = np.array([corner.split() for corner in path], float).T
    y = np.interp(left + (right - left) * math.log10(hz / 20) / 3, xs, ys)
    return 12 - 24 * (y - top) / (bottom - top)


def name_preset(page, action: str, name: str) -> None:
    page.find("button", f"{action} preset").click()
    type_into(page.get_by_role("dialog"), "Name", name)
    page.get_by_role("button", name=name, exact=True, pressed=True).wait_for()


@pytest.mark.slow
def test_settings_are_kept_backed_up_and_restored(board, browser, tmp_path):
    headset = board.start({})
    page = browser.connect()
    page.go_to("Sound")
    name_preset(page, "New", "Night")
    type_into(page, "Point 3 gain", "-4,5")
    browser.wait_for(lambda: "Gain -4.5 dB" in str(edits(headset)))
    name_preset(page, "Rename", MARKUP)
    page.find("switch", "Mono").click()
    browser.wait_for(lambda: control(headset, "speaker.mono"))
    headset.command("set speaker.volume -21")
    headset.command("set microphone.mute on")
    mine = edits(headset)

    page.go_to("Help")
    backup = tmp_path / "backup.json"
    backup.write_text(page.find("button", "Download backup").download()[1])
    report = json.loads(page.find("button", "Download report").download()[1])
    assert report["edits"] == mine and report["log"] and "Chrome" in report["browser"]
    page.find("button", "Reset…").click()
    page.find("button", "Reset").click()
    browser.wait_for(lambda: "speaker.volume" in headset.status()["saved"], False)
    assert edits(headset) == {} and control(headset, "speaker.volume") == -12
    page.find("button", "Restore…").upload(backup)
    browser.wait_for(lambda: control(headset, "speaker.volume"), -21)
    assert edits(headset) == mine and control(headset, "speaker.preset") == MARKUP
    assert control(headset, "microphone.mute") and control(headset, "speaker.mono")

    page.go_to("Device")
    number = board.host.attribute("devnum")
    type_into(page, "Maker", "Nobody")
    page.find("button", "Cancel").click()
    browser.wait_for(page.get_by_label("Maker").input_value, "usb-headset")
    assert board.host.attribute("devnum") == number and edits(headset) == mine
    type_into(page, "Maker", "Müller")
    page.find("button", "Change and reconnect").click()
    page.find("heading", "The headset is reconnecting").wait_for()
    board.host.wait_for_card()
    board.wait_until(lambda: board.exists("/dev/hidraw0"))  # It comes a little after the card.
    page.find("button", "Connect").click()  # Its serial number has changed.
    page.find("heading", "Device").wait_for()
    assert (
        board.host.attribute("manufacturer") == page.get_by_label("Maker").input_value() == "Müller"
    )
    page.get_by_title("Undo: Maker").wait_for()


@pytest.mark.slow
def test_nothing_on_the_page_is_suddenly_loud(board, browser, figure):
    presets = {
        "Quiet": {"parametric_eq": ["Preamp: -15 dB"], "controls": {"speaker.volume": -20}},
        "Loud": {"controls": {"speaker.volume": 0}},
    }
    headset = board.start({"sidetone": False, "presets": presets})
    board.host.play(tone(SPEAKER_HZ))
    page = browser.connect()

    def rises_gently(what, act, has_arrived=lambda: control(headset, "speaker.volume") == 0):
        with steps_recorded(board, browser) as tap:
            act()
            browser.wait_for(has_arrived)
            board.sleep(3.2)  # For what the headset itself holds back.
        assert ear_db(board) == approx(-1, abs=0.1), what
        figure(what, largest_rise_db(tap.dac), "dB")
        assert largest_rise_db(tap.dac) <= AT_ONCE_DB + 1, what

    def is_open_at_full_volume():
        return not control(headset, "speaker.mute") and control(headset, "speaker.volume") == 0

    hears(browser, board, -36)
    rises_gently("a louder preset", page.find("button", "Loud").click)
    page.find("button", "Quiet").click()
    hears(browser, board, -36)
    rises_gently("its undo", page.find("button", "Undo").click)

    page.find("slider", "Volume").press("Home")
    hears(browser, board, -61, within=1)
    mute = page.find("button", "Mute the sound")
    mute.click()
    browser.wait_for(lambda: control(headset, "speaker.mute"))
    board.host.mixer("speaker.volume", 0)
    browser.wait_for(page.find("slider", "Volume").input_value, "0")
    rises_gently("a volume raised under the mute", mute.click, is_open_at_full_volume)

    page.go_to("Sound")
    type_into(page, "Overall level", "-30")
    hears(browser, board, -31)
    rises_gently(
        "a preamp that goes",
        page.find("button", "Make flat").click,
        lambda: "Preamp" not in str(edits(headset)),
    )


@pytest.mark.slow
def test_the_microphones_page_and_a_call_apps_mute(board, browser):
    headset = board.start(plain())
    board.codec.hear(tone(1000, level_db=-30))
    board.host.record()
    page = browser.connect()

    def sent_db():
        return board.listen(0.1, after=0.1).usb_in.level_db(1000)

    board.host.watch_hid().send(b"\3\1")
    page.shows("Unmute in your call app")
    page.find("button", "Unmute").click()
    page.shows("Your call app keeps it muted")
    board.host.watch_hid().send(b"\3\0")
    page.find("heading", "Live").wait_for()

    page.go_to("Microphone")
    point = page.find("slider", "Point 3")
    for _ in range(4):
        point.press("ArrowUp")
    browser.wait_for(sent_db, approx(-28, abs=0.1))
    # A host may boost the microphone by 12 dB, so the page lowers the rest.
    type_into(page, "Point 3 gain", "20")
    browser.wait_for(sent_db, approx(-18, abs=0.1))
    browser.wait_for(page.get_by_label("Overall level").input_value, "-8")
    type_into(page, "Point 3 frequency", "1,250")
    page.shows("could be read in two ways")

    page.find("combobox", "Rumble filter").select_option({"label": "Custom"})
    browser.wait_for(lambda: edits(headset).get("microphone.high_pass_hz"), 80)
    noise = page.find("switch", "Noise suppression")
    noise.click()
    browser.wait_for(lambda: headset.status()["microphone"]["voice_processing"], "on")
    browser.wait_for(noise.is_checked)
    noise.click()
    browser.wait_for(
        lambda: control(headset, "microphone.noise_suppression"), None
    )  # With its delay.


@pytest.mark.slow
def test_the_heavy_stages_and_the_cues(board, browser):
    def last_line():
        return edits(headset).get("speaker.parametric_eq", [""])[-1]

    board.add_library("librnnoise.so.0")
    board.add_library("libmysofa.so.1", "/usr/share/libmysofa/default.sofa")
    board.write("/etc/usb-headset/room.wav", wave_bytes(lambda _: tone()(48000)[12:13]))
    headset = board.start({"speaker": {"parametric_eq": ["Convolution: room.wav"]}})
    page = browser.connect()
    page.go_to("Microphone")
    page.find("switch", "Compressor").click()
    browser.wait_for(lambda: control(headset, "microphone.compressor"), True)
    page.get_by_label("Compressor ratio").wait_for()
    page.find("switch", "Noise suppression").click()
    page.find("combobox", "Noise suppression: kind").select_option({"label": "Typing too (neural)"})
    browser.wait_for(lambda: headset.status()["microphone"]["voice_library"], "rnnoise")
    page.go_to("Device")
    page.find("switch", "Button sounds").click()
    browser.wait_for(lambda: edits(headset).get("buttons.cues"), False)

    page.go_to("Sound")
    page.shows("The convolution filter room.wav is at work too")
    type_into(page, "Point 3 gain", "-5")
    browser.wait_for(last_line, "Convolution: /etc/usb-headset/room.wav")
    page.find("slider", "Point 1").focus()
    page.paste("GraphicEQ: 20 -2; 200 0; 2000 -13")
    browser.wait_for(last_line, "GraphicEQ: 20 -2; 200 0; 2000 -13")
    page.find("switch", "Virtual surround").wait_for()


@pytest.mark.slow
@pytest.mark.parametrize("patched", [True, False], ids=["functionfs", "kernel"])
def test_two_windows_and_a_restart(board, browser, patched):
    headset = board.start({"presets": {"One": {}, "Two": {}}}, patched=patched)
    first, second = browser.connect(), browser.connect()
    for page in first, second:
        page.go_to("Sound")
        page.find("slider", "Point 1").wait_for()
    first.paste("Channel: R\nFilter: ON PK Fc 2000 Hz Gain -3 dB Q 2")
    browser.wait_for(second.get_by_label("Point 1 frequency").input_value, "2000")
    assert second.locator("path.curve").count() == 2
    second.find("button", "Delete preset").click()
    first.find("button", "One").wait_for(state="detached")
    # The first window's undo would now take away what the second has done.
    assert first.find("button", "Undo").is_disabled()
    second.find("button", "Undo").click()
    first.get_by_role("button", name="One", exact=True, pressed=True).wait_for()
    second.close()

    headset.stop()
    first.find("heading", "The headset is unplugged").wait_for()
    headset.start()
    browser.wait_for(first.get_by_label("Point 1 frequency").input_value, "2000")
    board.sleep(40)  # The headset closes connections that are silent for so long.
    headset.command("set speaker.preset Two")
    first.get_by_role("button", name="Two", exact=True, pressed=True).wait_for()


@pytest.mark.slow
def test_the_page_says_what_stands_in_the_way(board, browser):
    page = browser.open("Object.defineProperty(navigator, 'hid', {value: undefined});")
    page.find("heading", "Open this page in Chrome or Edge").wait_for()
    headset = board.start({"remote": False})
    page = browser.open()
    page.find("button", "Connect").click()
    page.find("heading", "No headset was chosen").wait_for()

    headset.reload({"remote": "controls", "speaker": {"mono": False}})
    board.host.wait_for_card()
    browser.hid.may_open = False
    page.find("button", "Try again").click()
    page.shows("usb-headset-desktop")
    browser.hid.may_open = True
    page.find("button", "Try again").click()
    page.go_to("Sound")
    page.shows("lets a computer change only its controls")
    assert page.find("region", "Equaliser").count() == 0
    page.find("switch", "Mono").click()
    browser.wait_for(lambda: control(headset, "speaker.mono"))


@pytest.mark.slow
def test_every_control_is_drawn_named_and_reached_in_a_narrow_window(board, browser):
    effects = "bass mid treble equalizer agc delay bass-boost loudness".split()
    config = {"speaker": {"effects": effects}, "microphone": {"effects": effects}}
    headset = board.start(config | {"programmable_mixer": True, "auxiliary": {"slots": [1]}})
    page = browser.connect(viewport={"width": 320, "height": 600})
    reached = set()
    for title in "Home", "Sound", "Microphone", "Device", "Help":
        page.go_to(title)
        page.locator("[inert]").wait_for(state="detached")
        assert page.evaluate("document.documentElement.scrollWidth") <= 320, title
        lines = [line.strip() for line in page.get_by_role("main").aria_snapshot().splitlines()]
        roles = ("- slider", "- switch", "- button", "- combobox", "- textbox")
        assert all(line.split()[2].startswith('"') for line in lines if line.startswith(roles))
        while page.evaluate("!!document.activeElement.closest('main')"):
            reached.add(page.evaluate("document.activeElement.id"))
            page.keyboard.press("Tab")
    assert set(json.loads(headset.command("get --json"))) <= reached


@pytest.mark.slow
def test_a_backup_of_the_first_format_is_restored(board, browser):
    headset = board.start({})
    page = browser.connect()
    page.go_to("Help")
    page.find("button", "Restore…").upload(Path(__file__))
    page.shows("not a backup from this page")
    page.find("button", "Restore…").upload(ROOT / "tests/fixtures/panel-backup-1.json")
    browser.wait_for(lambda: control(headset, "speaker.volume"), -20)
    page.shows("does not fit this headset (Chat volume: -6)")
    assert control(headset, "speaker.preset") == "Night" and edits(headset)["latency"] == "low"
