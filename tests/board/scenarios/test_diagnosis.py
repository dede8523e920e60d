# SPDX-License-Identifier: MIT
"""Something is wrong, and the user wants to know what: test, status, events, the log and report."""
import json
import re
import signal

import numpy as np
from pytest import approx

from call import SETTLE_S, assert_clean, begin_call, plain
from vboard import tone
from vboard.headset import Headset

GADGET = "/sys/kernel/config/usb_gadget/usb-headset"


def test_the_wiring_is_tested_with_no_host_and_no_controller(board):
    board.sh("rmmod dummy_hcd")
    board.codec.set(ppm=150)
    board.codec.hear(lambda rate: tone(level_db=-30)(rate) + 0.05)
    headset = Headset(board, {})
    with board.recording() as tap:
        text = headset.command("test")
    assert re.search(r"left ear.*right ear.*-30.0 dBFS, offset \+0.05", text, re.S), text
    left, right = (np.flatnonzero(tap.dac.samples[:, ear]) for ear in (0, 1))
    assert left[-1] < right[0]
    assert [tap.dac[0].peak_db, tap.dac[1].peak_db] == approx([-32, -32], abs=0.1)
    result = json.loads(headset.command("test --json"))
    assert result["playback"]["error_ppm"] == approx(150, abs=10)
    assert result["microphones"] == [approx({"slot": 0, "level_dbfs": -30, "offset": 0.05}, 0.01)]
    assert result["problems"] == []


def test_a_microphone_on_the_other_slot_and_a_card_without_one_are_named(board):
    board.codec.hear(tone(0, 997, level_db=-30))
    Headset(board, {})
    assert "slot 0 gives no signal, but slot 1 has one" in board.run("usb-headset test").output
    board.codec.set(capture=0)
    headset = board.start({"speaker": {"volume": {"default_db": 0}}})
    board.host.play(tone(997))
    assert board.listen(0.2, after=SETTLE_S).dac.level_db(997) == approx(-1, abs=0.2)
    assert '"microphone": false' in headset.status()["problems"][0]


def test_the_tone_obeys_the_limit_and_the_mute(board):
    board.codec.hear(tone(level_db=-30))
    headset = board.start(plain({"limit_db": -50}))
    with board.recording() as tap:
        headset.command("test")
    assert tap.dac.peak_db == approx(-50, abs=0.1)
    board.host.mixer("speaker.mute", True)
    headset.stop()
    with board.recording() as tap:
        tested = board.run("usb-headset test")
    assert tested.status == 1 and "muted" in tested.output and tap.dac.silent


def test_the_test_borrows_the_codec_and_names_a_dead_microphone(board):
    headset = board.start(plain())
    board.host.play(tone())
    headset.command("set speaker.volume -30")
    tester = board.spawn("usb-headset test")
    tap = board.listen(3, after=0.2)
    assert tester.wait() == 1 and "gives no signal" in tester.output
    assert tap.dac.peak_db == approx(-50, abs=0.1)
    headset.command("set speaker.volume 0")
    begin_call(board)
    assert_clean(board)
    assert headset.status()["problems"] == []


def test_a_wrong_crystal_is_measured_and_named_everywhere(board):
    board.codec.set(ppm=20000)
    headset = board.start(plain())
    events = board.spawn("exec usb-headset events")
    begin_call(board)
    board.sleep(4)
    status = headset.status()
    assert status["speaker"]["drift_ppm"] == approx(20000, abs=100)
    assert status["speaker"]["dropout_causes"]["clock"] == status["speaker"]["dropouts"] > 10
    assert '"event":"dropout","stream":"speaker","cause":"clock"' in events.output
    named = r"runs at 489[56]\d Hz when it is set to 48000 Hz \(\+2.0 %\)"
    for text in status["problems"][0], headset.log, headset.command("doctor"):
        assert len(re.findall(named, text)) == 1, text
    assert headset.log.count("speaker: ") == 1 and "latency" not in headset.log
    assert re.search(named, board.run("usb-headset test").output)


def test_a_report_tells_of_each_dropout_with_its_own_remedy(board):
    headset = board.start(plain())
    begin_call(board)
    board.sleep(SETTLE_S)
    assert headset.status()["problems"] == []
    board.usb.set(lose_out=40)
    board.sleep(0.3)
    assert "cable" in headset.status()["problems"][0]
    headset.process.send_signal(signal.SIGSTOP)
    board.sleep(0.02)
    headset.process.send_signal(signal.SIGCONT)
    board.sleep(1)
    assert re.search(r'speaker: 1 dropout, .*raise "latency"', headset.log)
    report = headset.command("report")
    for part in (
        r"Linux +\d",
        "Virtual I2S",
        '"latency"',
        "ok +codec",
        r"\d:\d\d  speaker +1 x late",
    ):
        assert re.search(part, report), part
    assert "1 x lost_packets" in report
    board.host.stop()
    board.sleep(61)
    assert headset.status()["problems"] == []
    headset.stop()
    assert "is not running" in headset.command("report")


def test_the_watch_has_a_meter_for_each_ear_and_outlasts_a_restart(board):
    headset = board.start(plain({"limit_db": -6}))
    board.host.play(lambda rate: tone(997, 997)(rate) * [1, 0.1])
    board.sleep(SETTLE_S)
    board.sh("mkdir -p /dev/pts && mount -t devpts none /dev/pts")
    watch = board.spawn(f"exec {board.tool('on-terminal')} usb-headset status --watch")

    def screen():
        return watch.output.split("\033[H")[-2].replace("\033[K", "")

    board.sleep(0.4)
    assert re.search(r"left +\[#{28} +\] +-6.0 dBFS", screen()), screen()
    assert re.search(r"volume +0 dB; limiter -5 dB; [1-9]\d+ samples too loud", screen())
    headset.command("set speaker.volume -30")
    board.sleep(0.7)
    assert re.search(r"left +\[#{15} +\| +\] +-31.0 dBFS, peak -6.0", screen()), screen()
    assert re.search(r"right +\[#{5} +\| +\] +-51.0 dBFS", screen()), screen()
    headset.stop()
    board.sleep(0.3)
    assert "Waiting" in screen()
    headset.start()
    board.sleep(0.3)
    assert "connected" in screen()
    assert "\033[H\033[J" not in watch.output and "\033[2J" not in watch.output


def test_a_muted_microphone_stays_muted_when_the_daemon_is_killed(board):
    board.expect_complaint(r"usb 1-1|usbhid|hid-generic|dummy_hcd dummy_hcd.0: timer")
    keys = board.add_keys()
    headset = board.start(plain(buttons={"leds": {"mute": "mute"}}))
    board.codec.hear(tone())
    keys.press("KEY_MICMUTE")
    headset.stop(signal.SIGKILL)
    board.wait_until(lambda: board.host.card is None)
    headset.start()
    board.host.record()
    assert board.listen(0.3).usb_in.silent and board.led("mute")
    keys.press("KEY_MICMUTE")
    assert board.listen(0.1, after=0.1).usb_in.level_db() == approx(-1, abs=0.2)


def test_a_setting_outlasts_a_disk_that_is_read_only_for_a_while(board):
    board.sh("mkdir -p /var/lib/usb-headset && mount -t tmpfs none /var/lib/usb-headset")
    board.write("/var/lib/usb-headset/state.json", '{"version":1,"controls":{"speaker.volume":-3}}')
    board.sh("mount -o remount,ro /var/lib/usb-headset")
    headset = board.start({"speaker": {"volume": {"default_db": -6}}})
    for text in headset.log, headset.command("doctor"):
        assert "speaker.volume is -3 dB, not -6 dB" in text and "speaker.volume default" in text
    headset.command("set speaker.volume -40")
    board.sleep(35)
    assert "Read-only" in headset.status()["problems"][0] and headset.log.count("Read-only") == 1
    board.sh("mount -o remount,rw /var/lib/usb-headset")
    board.sleep(30)
    assert "-40" in board.read("/var/lib/usb-headset/state.json")
    assert headset.status()["problems"] == []
    headset.command("set speaker.volume default")
    assert board.host.mixer("speaker.volume") == -6
    assert "none differs" in headset.command("doctor")


def test_a_busy_gadget_card_is_named(board):
    headset = board.start(plain(transport="kernel"))
    holder = board.spawn("exec arecord -q -D hw:UAC1Gadget -f dat /dev/null")
    board.sleep(0.1)
    begin_call(board)
    board.sleep(1)
    assert "busy" in headset.status()["problems"][0] and headset.log.count("busy") == 1
    holder.stop(signal.SIGKILL)
    assert_clean(board, after=0.6)
    assert headset.status()["problems"] == []


def test_a_rebind_that_fails_is_named_and_no_clock_can_delay_it(board):
    board.expect_complaint(r"usb 1-1|usbhid|hid-generic|failed to start|busy")
    board.sh("date -s '2030-01-02 00:00'")
    headset = board.start(plain())
    board.write(f"{GADGET}/UDC", "\n")
    board.wait_until(lambda: board.host.card is None)
    board.sh("date -s '2030-01-01 00:00'")
    peer = board.start_peer("uac2")
    board.sleep(4)
    (problem,) = headset.status()["problems"]
    assert "trying again" in problem and headset.log.count("trying again") == 1
    board.write(f"{peer.GADGET}/UDC", "\n")
    board.wait_until(lambda: headset.status()["host"] == "connected")
    assert headset.status()["problems"] == []
