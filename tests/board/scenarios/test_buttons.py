# SPDX-License-Identifier: MIT
"""Buttons and call control, from uinput on the board to evdev, hidraw and ALSA on the host."""
import json
import re

import pytest
from pytest import approx

from call import GREETING_S, PROFILES, both_transports
from vboard import tone
from vboard.host import DEVICE

LEDS = {"mute": "mute", "off_hook": "off-hook", "ring": "ring", "hold": "hold"}
TELEPHONY, LED_REPORT, MUTE_REPORT = 2, 3, 4
HOOK, PHONE_MUTE, FLASH, REDIAL = 1, 2, 4, 8
MUTE, OFF_HOOK, RING, HOLD = 1, 2, 4, 8
HID_INTERFACE = 3
ANSWER_S = 0.6  # The host has had its time to answer a press of mute.
PLAIN_KEYS = """KEY_VOLUMEUP KEY_VOLUMEDOWN KEY_PLAYPAUSE KEY_STOPCD KEY_FASTFORWARD KEY_REWIND
    KEY_VOICECOMMAND KEY_MICMUTE""".split()


class Desk:
    """A headset with keys, and a program on the host that listens to it."""

    def __init__(self, board, config=None, **options):
        self.board = board
        self.headset = board.start(config, **options)
        self.keys = board.add_keys()
        self.listen()

    def listen(self):
        self.board.wait_until(lambda: self.board.exists("/dev/hidraw0"))
        self.hid = self.board.host.watch_hid()
        self._keys_read = self._reports_read = 0

    def new_keys(self) -> list[tuple[str, int]]:
        self.board.sleep(0.03)
        keys = self.hid.keys[self._keys_read :]
        self._keys_read += len(keys)
        return [(event.key, event.value) for event in keys]

    def new_telephony(self) -> list[int]:
        self.board.sleep(0.03)
        reports = self.hid.reports[self._reports_read :]
        self._reports_read += len(reports)
        return [report.data[1] for report in reports if report.data[0] == TELEPHONY]

    def show(self, leds: int):
        self.hid.send(bytes([LED_REPORT, leds]))
        self.board.sleep(0.01)

    def open_microphone(self):
        self.board.codec.hear(tone(997))
        self.board.host.record()
        self.board.sleep(0.1)

    def is_muted(self) -> bool:
        """By what the host hears. The status must agree."""
        silent = self.board.listen(0.03, after=0.05).usb_in.silent
        assert self.headset.status()["call"]["muted"] == silent
        return silent

    def lit(self) -> set[str]:
        return {name for name in LEDS.values() if self.board.led(name)}


def taps(*keys):
    return [(key, value) for key in keys for value in (1, 0)]


def watch_mixer(board):
    """Returns a function that lists the controls of which the host's ALSA has had an event."""
    process = board.spawn(f"exec {board.tool('mixer-watch')} /dev/snd/controlC{board.host.card}")
    board.wait_for_output(process, "ready")
    return lambda: process.output.splitlines()[1:]


@pytest.mark.parametrize("kernel", ["6.12", pytest.param("6.1", marks=pytest.mark.slow)])
def test_each_press_arrives_once_within_10_ms(board, figure):
    desk = Desk(board)
    board.host.play()
    board.host.record()
    times = [desk.keys.press(key, 0.0203) for key in PLAIN_KEYS]
    assert desk.new_keys() == taps(*PLAIN_KEYS)
    arrivals = [event.time for event in desk.hid.keys if event.value]
    worst_ms = 1e3 * max(arrival - time for time, arrival in zip(times, arrivals))
    figure("key to the host's evdev", round(worst_ms, 1), "ms")
    assert 0 < worst_ms < 10
    assert desk.headset.command("get speaker.volume") == "-12\n", "that is the host's to change"


@pytest.mark.parametrize(
    "kernel, audio_class, patched",
    [
        ("6.12", "uac1", True),
        ("6.12", "uac2", True),
        ("6.1", "uac3", True),
        ("6.1", "uac1", False),
        ("6.12", "uac2", False),
        pytest.param("6.12", "uac3", True, marks=pytest.mark.slow),
        pytest.param("6.1", "uac1", True, marks=pytest.mark.slow),
        pytest.param("6.1", "uac2", True, marks=pytest.mark.slow),
        pytest.param("6.12", "uac1", False, marks=pytest.mark.slow),
        pytest.param("6.1", "uac2", False, marks=pytest.mark.slow),
    ],
)
def test_buttons_and_status_interrupts_before_and_after_a_replug(board, audio_class, patched):
    desk = Desk(board, {"class": audio_class, "buttons": {"volume": "local"}}, patched=patched)
    status = desk.headset.status()
    assert status["class"] == audio_class
    assert status["transport"] == ("functionfs" if patched else "kernel")
    for replugged, volume_db in (False, -20), (True, -30):
        if replugged:
            board.host.unplug()
            desk.keys.press("KEY_STOPCD")
            board.host.plug()
            desk.listen()
        mixer, events = board.host.mixer, watch_mixer(board)
        volume, mute = mixer["speaker.volume"].name, mixer["microphone.mute"].name
        desk.headset.command(f"set speaker.volume {volume_db}")
        desk.keys.press("KEY_PLAYPAUSE", 0.03)
        assert volume in events() and mute not in events()
        desk.keys.press("KEY_VOLUMEUP", 0.03)
        desk.headset.command(f"set microphone.mute {'off' if replugged else 'on'}")
        assert desk.new_keys() == taps("KEY_PLAYPAUSE")
        assert mute in events()
        assert mixer("speaker.volume") == volume_db + 3
        assert mixer("microphone.mute") is not replugged


def test_buttons_work_in_the_other_configuration_after_a_reset_and_after_a_rebind(board):
    desk = Desk(board, {"class": "uac3"})

    def rebind():
        board.write("/sys/kernel/config/usb_gadget/usb-headset/UDC", "\n")
        board.wait_until(lambda: not board.exists("/dev/hidraw0"))

    for upset in (
        lambda: board.write(f"{DEVICE}/bConfigurationValue", "1"),
        board.host.reset,
        rebind,
    ):
        desk.hid.close()
        upset()
        desk.listen()
        desk.keys.press("KEY_PLAYPAUSE", 0.01)
        assert desk.new_keys() == taps("KEY_PLAYPAUSE")


def test_a_whole_call(board):
    desk = Desk(board, {"buttons": {"leds": LEDS, "ring_tone": True}})
    events = board.spawn("exec usb-headset events")
    board.sleep(0.05)

    desk.show(RING)
    ring = board.listen(0.2, after=0.05).dac
    assert desk.lit() == {"ring"}
    assert ring.peak_db == approx(-12 - 12, abs=0.5), "its own level, then the volume"
    assert ring.level_db(880) == approx(-30, abs=0.5)

    desk.keys.press("KEY_PHONE")
    assert desk.new_telephony() == [HOOK]
    desk.show(OFF_HOOK)
    assert board.listen(0.4, after=0.05).dac.silent
    desk.open_microphone()
    assert desk.lit() == {"off-hook"} and not desk.is_muted()

    desk.keys.press("KEY_MICMUTE")
    assert desk.new_telephony() == [HOOK | PHONE_MUTE, HOOK]
    desk.show(OFF_HOOK | MUTE)
    board.sleep(ANSWER_S)
    assert desk.lit() == {"off-hook", "mute"} and desk.is_muted()

    desk.show(OFF_HOOK)
    assert desk.lit() == {"off-hook"} and not desk.is_muted()
    desk.show(OFF_HOOK | MUTE)
    assert desk.is_muted()
    desk.keys.press("KEY_MICMUTE")
    desk.show(OFF_HOOK)
    assert not desk.is_muted()
    assert desk.new_telephony() == [HOOK | PHONE_MUTE, HOOK]

    desk.headset.command("press flash")
    desk.show(OFF_HOOK | HOLD)
    assert desk.new_telephony() == [HOOK | FLASH, HOOK]
    assert desk.lit() == {"off-hook", "hold"}
    assert re.search(r"Call +off hook, on hold\n", desk.headset.command("status"))

    desk.keys.press("KEY_PHONE")
    desk.show(0)
    assert desk.new_telephony() == [0]
    assert desk.lit() == set()

    lines = [json.loads(line) for line in events.output.splitlines()]
    calls = [line for line in lines if line["event"] == "call"]
    assert [" ".join(key for key, value in call.items() if value is True) for call in calls] == [
        "ringing",
        *["off_hook", "muted off_hook"] * 2,
        "off_hook",
        "off_hook on_hold",
        "",
    ]
    presses = [line["button"] for line in lines if line["event"] == "button"]
    assert presses == ["hook", "mute", "mute", "flash", "hook"]

    desk.show(OFF_HOOK)
    assert desk.new_telephony() == [HOOK], "the switch follows a call that the app began"
    assert desk.headset.stop() == 0
    assert desk.lit() == set()


def test_mute_toggles_once_with_a_silent_host_and_with_a_desktop(board):
    desk = Desk(board, {"buttons": {"leds": LEDS}})
    desk.open_microphone()
    for desktop in False, True:
        for muted in True, False:
            desk.keys.press("KEY_MICMUTE")
            assert desk.is_muted() is muted
            if desktop:  # It answers KEY_MICMUTE by flipping the control, whatever that is now.
                board.host.mixer("microphone.mute", not board.host.mixer("microphone.mute"))
            board.sleep(ANSWER_S)
            assert desk.is_muted() is muted
            assert board.led("mute") is muted
            assert board.host.mixer("microphone.mute") is muted


def test_gestures_an_encoder_and_scripts(board):
    keys = {
        "BTN_0": {"short": "play-pause", "long": "voice-command", "double": "stop"},
        "KEY_N": "next",
        "REL_X": {"increase": "volume-up", "decrease": "volume-down"},
    }
    desk = Desk(board, {"buttons": {"keys": keys, "devices": "gpio-*"}})
    desk.keys.press("BTN_0")
    board.sleep(0.35)
    desk.keys.press("BTN_0", 0.6)
    desk.keys.press("BTN_0")
    desk.keys.press("BTN_0")
    assert desk.new_keys() == taps("KEY_PLAYPAUSE", "KEY_VOICECOMMAND", "KEY_STOPCD")

    desk.keys.press("KEY_N")
    desk.keys.turn(12)
    desk.keys.turn(-1)
    board.sleep(0.1)
    assert desk.new_keys() == taps("KEY_NEXTSONG", *["KEY_VOLUMEUP"] * 12, "KEY_VOLUMEDOWN")

    desk.keys.press("KEY_STOPCD")
    board.add_keys("keyboard").press("KEY_N")
    assert desk.new_keys() == []

    desk.keys.down("KEY_N")
    board.sleep(0.6)
    assert desk.new_keys() == [("KEY_FASTFORWARD", 1)]
    desk.keys.remove()
    assert desk.new_keys() == [("KEY_FASTFORWARD", 0)]
    board.add_keys().press("KEY_N")
    assert desk.new_keys() == taps("KEY_NEXTSONG")

    desk.headset.command("press previous")
    desk.headset.command("press previous --hold 700")
    board.sleep(0.75)
    assert desk.new_keys() == taps("KEY_PREVIOUSSONG", "KEY_REWIND")
    down, up = desk.hid.keys[-2:]
    assert up.time - down.time == approx(0.2, abs=0.01)
    refused = board.run("usb-headset press louder")
    assert refused.status == 2 and "volume-up" in refused.output
    assert board.usage(2).wakeups_per_s <= 1


@pytest.mark.both_kernels
def test_no_press_is_replayed_and_no_key_stays_down(board):
    desk = Desk(board)
    desk.keys.down("KEY_VOLUMEUP")
    assert desk.new_keys() == [("KEY_VOLUMEUP", 1)]
    board.usb.set(asleep=1)
    board.sleep(0.05)
    desk.keys.up("KEY_VOLUMEUP")
    desk.keys.press("KEY_PLAYPAUSE")
    desk.keys.press("KEY_PHONE")
    refused = board.run("usb-headset press stop")
    assert refused.status == 1 and "asleep" in refused.output
    desk.headset.command("set speaker.volume -33")
    board.usb.set(asleep=0)
    board.sleep(0.05)
    assert board.host.mixer("speaker.volume") == -33, "a control is a state, and is told late"
    assert desk.new_keys() == [("KEY_VOLUMEUP", 0)]
    assert desk.new_telephony() == []

    # The host is awake, but stops fetching reports while a key is down.
    endpoint = board.sh(f"cat {DEVICE}/*.{HID_INTERFACE}/ep_*/bEndpointAddress").strip()
    desk.keys.down("KEY_STOPCD")
    board.sleep(0.01)
    board.host.release_hid()
    desk.keys.press("KEY_PHONE")
    desk.keys.up("KEY_STOPCD")
    desk.keys.press("KEY_PLAYPAUSE")
    board.sleep(0.15)
    # No press comes. Each is released, the withdrawn one in case it had left the board.
    assert board.host.poke(f"fetch {HID_INTERFACE} 0x{endpoint}").split() == ["010000", "0200"]
    board.host.reclaim_hid()

    board.host.suspend()
    desk.keys.press("KEY_STOPCD")
    board.host.resume()
    desk.listen()
    desk.keys.press("KEY_PLAYPAUSE")
    assert desk.new_keys() == taps("KEY_PLAYPAUSE")


@both_transports
def test_a_mute_outlasts_a_reset_and_the_hosts_sleep(board, patched):
    desk = Desk(board, patched=patched)
    board.codec.hear(tone())

    def assert_still_muted():
        board.host.record()
        assert board.listen(0.2, after=0.1).usb_in.silent
        assert board.host.mixer("microphone.mute"), "the host is told"

    desk.keys.press("KEY_MICMUTE")
    desk.show(MUTE)
    board.sleep(ANSWER_S)
    board.host.reset()
    desk.listen()
    desk.show(0)
    assert_still_muted()

    board.sleep(GREETING_S)
    board.host.mixer("microphone.mute", False)
    assert not desk.is_muted()
    desk.hid.close()
    board.host.suspend()
    desk.keys.press("KEY_MICMUTE")
    desk.headset.command("set speaker.volume -45")
    board.host.resume()
    assert_still_muted()
    assert board.host.mixer("speaker.volume") == -45


def test_an_led_whose_driver_comes_late_catches_up(board):
    board.sh("mount -t tmpfs none /sys/class/leds")
    headset = board.start({"buttons": {"leds": {"mute": "mute"}}})
    headset.command("set microphone.mute on")
    board.sh("umount /sys/class/leds")
    assert not board.led("mute")
    board.sleep(1.1)
    assert board.led("mute")
    assert headset.log.count("cannot set") == 1


def test_the_hosts_own_mute_led_is_not_the_calls(board):
    """With snd-ctl-led, Linux has that LED follow the mute of the host's loudspeakers."""
    desk = Desk(board, {"buttons": {"leds": {"indicator": "ring"}}})
    desk.open_microphone()
    for muted in False, True:
        for lit in 1, 0:
            desk.hid.light("LED_MUTE", lit)
            assert desk.is_muted() is muted
        desk.hid.send(bytes([MUTE_REPORT, 1]))
    desk.hid.light("LED_MISC", 1)
    assert desk.is_muted() and board.led("ring")


def test_the_nokia_profile_sends_plain_buttons(board):
    desk = Desk(board, PROFILES / "nokia.json")
    desk.show(OFF_HOOK)
    desk.keys.press("KEY_PHONE")
    desk.headset.command("press redial")
    assert desk.new_telephony() == [HOOK, 0, REDIAL, 0]
    desk.keys.press("KEY_NEXTSONG", 0.6)
    assert desk.new_keys() == taps("KEY_NEXTSONG")


def test_control_requests(board):
    headset = board.start()
    request = board.host.request
    board.sleep(0.1)
    board.host.release_hid()  # Bound again after each request, Linux 7 would clear the LEDs.
    headset.command("press stop --hold 5000")
    assert request(0xA1, 0x01, 0x0101, HID_INTERFACE, 8) == bytes([1, 0x20, 0])
    assert request(0xA1, 0x01, 0x0102, HID_INTERFACE, 8) == bytes([TELEPHONY, 0])
    assert request(0x21, 0x09, 0x0203, HID_INTERFACE, bytes([LED_REPORT, OFF_HOOK])) is not None
    assert request(0xA1, 0x01, 0x0203, HID_INTERFACE, 8) == bytes([LED_REPORT, OFF_HOOK])
    assert request(0xA1, 0x01, 0x0102, HID_INTERFACE, 8) == bytes([TELEPHONY, HOOK])
    assert request(0xA1, 0x01, 0x0301, HID_INTERFACE, 8) is None
    assert request(0x21, 0x0A, 0x0002, HID_INTERFACE, b"") is not None
    assert request(0xA1, 0x02, 0x0002, HID_INTERFACE, 1) == bytes([0])
