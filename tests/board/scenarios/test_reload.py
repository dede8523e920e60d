# SPDX-License-Identifier: MIT
"""`usb-headset reload` in the middle of a call."""
import json

from pytest import approx

from call import (
    SETTLE_S,
    SPEAKER_HZ,
    assert_clean,
    assert_tone,
    begin_call,
    both_transports,
    both_ways,
    latencies_ms,
    plain,
)


@both_transports
def test_a_change_that_the_host_need_not_know_leaves_no_gap(board, patched):
    headset = board.start(plain(), patched=patched)
    keys, device = board.add_keys(), board.host.attribute("devnum")
    begin_call(board)
    board.sleep(SETTLE_S)
    changed = plain(buttons={"keys": {"BTN_1": {"set": "speaker.volume", "to": -6}}})
    with board.recording() as tap:
        assert headset.reload(changed) == ""
        board.sleep(0.1)
    for signal, hz in both_ways(tap):
        assert_tone(signal, hz)
    keys.press("BTN_1")
    assert_tone(board.listen(0.2, after=0.1).dac, SPEAKER_HZ, -7)
    headset.reload(plain({"limit_db": -12}))
    assert board.listen(0.2, after=0.1).dac.peak_db == approx(-12, abs=0.3)
    assert board.host.attribute("devnum") == device
    assert headset.status()["recent_dropouts"] == []


def test_a_change_of_the_mixer_is_faded_around_and_the_keys_work_during_a_slow_one(board):
    board.second_codec.set(present=1, wake_ms=400)
    speaker = {"volume": {"control": "Headphone", "default_db": -50}}
    codec = {"device": "hw:Codec", "mixer": {"Headphone Playback Volume": "0dB"}}
    headset = board.start(plain(speaker, codec=codec))
    keys = board.add_keys()
    begin_call(board)
    board.sleep(SETTLE_S)
    codec["mixer"]["Output Route"] = "Swapped"
    with board.recording() as tap:
        headset.reload(plain(speaker, codec=codec))
        board.sleep(0.2)
    assert board.codec.mixer("Output Route") == "Swapped"
    assert tap.dac.peak_db == approx(-51, abs=0.2) and tap.dac.clicks(SPEAKER_HZ) == 0

    headset.configure(plain({"volume": {"max_db": -30}}, codec={"device": "hw:Second"}))
    reload = board.spawn("exec usb-headset reload")
    with board.recording() as tap:
        board.sleep(0.2)
        keys.press("KEY_MICMUTE")
        board.host.mixer("speaker.volume", -3)
        assert reload.running and headset.status()["microphone"]["muted"]
        assert reload.wait() == 0
        board.sleep(0.3)
    assert tap.second_dac.peak_db == approx(-31, abs=0.2)
    assert headset.status()["microphone"]["muted"]


@both_transports
def test_another_device_or_latency_needs_no_replug(board, patched):
    board.second_codec.set(present=1)
    headset = board.start(plain(codec={"device": "hw:Codec"}), patched=patched)
    device = board.host.attribute("devnum")
    begin_call(board)
    headset.reload(plain(codec={"device": "hw:Second"}))
    assert_tone(board.listen(0.3, after=SETTLE_S).second_dac, SPEAKER_HZ)
    before = headset.status()["speaker"]["latency_ms"]
    headset.reload(plain(codec={"device": "hw:Codec"}, latency="safe"))
    assert_clean(board)
    assert latencies_ms(board)[0] > before + 5
    assert board.host.attribute("devnum") == device


def test_new_descriptors_are_a_replug_that_keeps_the_mute(board):
    headset = board.start(plain())
    headset.command("press mute")
    board.sleep(0.7)
    events = board.spawn("exec usb-headset events")
    board.sleep(0.1)
    assert "plugged in anew" in headset.reload(plain(device={"product": "Another"}))
    board.sleep(0.5)
    board.host.wait_for_card()
    assert board.host.attribute("product") == "Another"
    assert {"event": "reload", "replugged": True} in map(json.loads, events.output.splitlines())
    begin_call(board)
    tap = board.listen(0.3, after=SETTLE_S)
    assert_tone(tap.dac, SPEAKER_HZ)
    assert tap.usb_in.silent


def test_a_wrong_file_changes_nothing(board):
    headset = board.start(plain())
    device = board.host.attribute("devnum")
    begin_call(board)
    board.sleep(SETTLE_S)
    mixer = {"Headphone Playback Volume": 132, "Output Route": "Typo"}
    with board.recording() as tap:
        for wrong, cause in [
            ('{"speakr": {}}', "speakr"),
            (plain(codec={"mixer": mixer}), "Typo"),
            (plain(codec={"device": "hw:Absent"}, device={"product": "Another"}), "hw:Absent"),
        ]:
            headset.configure(wrong)
            refusal = board.run("usb-headset reload")
            assert refusal.status == 2 and cause in refusal.output
            board.sleep(0.05)
    for signal, hz in both_ways(tap):
        assert_tone(signal, hz)
    assert board.codec.mixer("Headphone Playback Volume") == 120
    assert board.host.attribute("devnum") == device
    assert headset.status()["problems"] == headset.status()["recent_dropouts"] == []


def test_a_root_that_cannot_be_written(board):
    board.patch_functionfs()
    headset = board.start({"state_directory": "/data/usb-headset"})
    headset.stop()
    board.sh("mkdir -p /data; for name in /data /run /tmp/ro; do mkdir -p $name; done")
    board.sh("mount -t tmpfs none /data; mount -t tmpfs none /run; mount --bind / /tmp/ro")
    board.sh("for name in dev proc sys data run; do mount --rbind /$name /tmp/ro/$name; done")
    board.sh("mount -o remount,bind,ro /tmp/ro")
    for command in "set speaker.volume -20", "get speaker.volume":
        headset.process = board.spawn("exec chroot /tmp/ro usb-headset run")
        board.host.wait_for_card(while_running=headset.process)
        output = headset.command(command)
        assert headset.status()["problems"] == [] and headset.stop() == 0
    assert float(output) == -20


def test_a_saved_value_stays_and_an_untouched_one_takes_its_new_default(board):
    headset = board.start({"state_directory": "/tmp/state"})
    headset.command("set sidetone.volume -30")
    quieter = {"volume": {"default_db": -40}}
    headset.reload({"state_directory": "/tmp/state", "speaker": quieter, "sidetone": quieter})
    values = json.loads(headset.command("get --json"))
    assert (values["speaker.volume"], values["sidetone.volume"]) == (-40, -30)
    board.wait_until(lambda: board.host.mixer("speaker.volume") == -40, 2, "the host's slider")
    headset.stop()
    assert "sidetone.volume" in board.read("/tmp/state/state.json")
