# SPDX-License-Identifier: MIT
"""`usb-headset doctor` on a sound board, and on one with each thing wrong."""
import json
import re
import signal

import pytest

from vboard import BUILD, tone

BOOT_S = 61  # For so long after its card appears, the daemon sets the mixer again.
GADGETS = "/sys/kernel/config/usb_gadget"
NOBODY = "echo '{}' | su nobody"


def doctor(board, config=None, wrapper="{}"):
    """The exit status, and each check's line by its name."""
    program = board.install(BUILD / "daemon/usb-headset")
    board.write("/tmp/doctor.json", json.dumps(config or {}))
    process = board.run(wrapper.format(f"{program} doctor /tmp/doctor.json"))
    lines = re.findall(r"^(ok|skipped|warning|FAILED) +(.{13}) (.*)", process.output, re.M)
    lines = [line for line in lines if line[1].strip() != "problem"]
    assert len(lines) == 14, process.output
    return process.status, {name.strip(): f"{verdict}: {text}" for verdict, name, text in lines}


def not_ok(report):
    return {name for name, line in report.items() if not line.startswith("ok")}


@pytest.mark.both_kernels(slow="6.1")
def test_a_sound_board_passes_and_is_left_as_it_was(board):
    board.patch_functionfs()
    board.codec.mixer("Clock Trim", 100)
    state = f"ls {GADGETS}; cat /proc/mounts; amixer -D hw:Codec contents"
    before = board.sh(state)
    config = {"codec": {"mixer": {"Output Route": "Off"}, "clock_control": "Clock Trim"}}
    status, report = doctor(board, config)
    assert (status, not_ok(report)) == (0, {"mixer"}), report
    assert re.match(r'warning: .*"Output Route" .* sets that as it starts', report["mixer"])
    assert "playback on hw:Codec,0: 48000 Hz, S32_LE, 2 ch" in report["codec"]
    assert board.sh(state) == before


@pytest.mark.both_kernels(slow="6.1")
def test_a_stock_kernel_fails_only_without_the_fallback(board):
    status, report = doctor(board)
    assert (status, not_ok(report)) == (0, {"patch"})
    assert re.match("warning: .*usb-headset-dkms", report["patch"])
    assert doctor(board, {"transport": "functionfs"})[0] == 1
    board.write(f"/lib/modules/{board.machine.image.release}/updates/dkms/usb_f_fs_audio.ko", "")
    assert "installed but not loaded" in doctor(board)[1]["patch"]


def test_the_controller_is_missing_or_held(board):
    assert "this board has dummy_udc.0" in doctor(board, {"device": {"udc": "x"}})[1]["controller"]
    board.start_peer("uac2")
    assert re.match('FAILED: .*the gadget "peer"', doctor(board)[1]["holder"])
    board.sh(f"echo >{GADGETS}/peer/UDC; modprobe g_ether")
    assert re.match("FAILED: .*modprobe -r g_ether", doctor(board)[1]["holder"])
    board.write("/etc/modules-load.d/usb-gadget.conf", "g_ether\n")
    assert re.search("usb-gadget.conf, which `usb-headset setup`", doctor(board)[1]["holder"])
    board.sh("rmmod g_ether dummy_hcd; mount -t tmpfs none /sys/firmware")
    board.write("/sys/firmware/devicetree/base/model", "Raspberry Pi Zero W Rev 1.1\0")
    status, report = doctor(board)
    assert status == 1
    assert re.match("FAILED: Raspberry Pi Zero W .*dtoverlay=dwc2", report["controller"])
    board.expect_complaint("hub 1-0:1.0")


def test_the_kernel_cannot_make_gadgets(board):
    board.sh("rmmod libcomposite; find /lib/modules -name libcomposite.ko | xargs rm")
    assert re.match("FAILED: .*libcomposite", doctor(board)[1]["configfs"])


def test_the_codec_does_not_suit(board):
    assert re.match("FAILED: .*S16_LE", doctor(board, {"codec": {"format": "s24"}})[1]["codec"])
    assert 'no control "PCM"' in doctor(board, {"codec": {"mixer": {"PCM": 1}}})[1]["codec"]
    board.codec.set(rate=44100)
    assert re.match("FAILED: .*44100.*codec.rate", doctor(board)[1]["codec"])
    board.codec.set(present=0)
    assert re.match("FAILED: .*overlay", doctor(board)[1]["codec"])


def test_an_output_that_is_switched_off_and_a_slow_change_of_rate_are_named(board):
    board.codec.set(wake_ms=200)
    config = {"codec": {"mixer": {"Output Route": "DAC"}, "follow_rate": True, "keep_clock": True}}
    board.codec.hear(tone(level_db=-30))
    headset = board.start(config)
    board.sleep(BOOT_S)
    for control, wrong, right in [
        ("Headphone Playback Switch", False, True),
        ("Output Route", "Off", "DAC"),
    ]:
        board.codec.mixer(control, wrong)
        status, report = doctor(board, config)
        assert status == 1 and control in report["mixer"]
        tested = board.run("usb-headset test")
        assert tested.status == 1 and control in tested.output
        board.codec.mixer(control, right)
    assert "Leave codec.follow_rate out" in report["codec"]
    board.wait_until(lambda: headset.status()["problems"] == [], 2, "the problem to go", 0.2)


def test_a_sound_server_is_named(board):
    # aplay takes its direction from a part of its path.
    board.sh("mkdir /tmp/aplay; cp /bin/aplay /tmp/aplay/pipewire")
    for device, verdict in ("hw:0", "warning"), ("hw:Codec", "FAILED"):
        server = board.spawn(f"exec /tmp/aplay/pipewire -D {device} -f dat /dev/zero")
        board.sleep(0.1)
        assert server.running, server.output
        assert re.match(f"{verdict}: pipewire .*mask", doctor(board)[1]["sound server"])
        server.stop(signal.SIGKILL)


def test_missing_rights(board):
    board.add_keys("keys")
    # Root in a user namespace has no say over the scheduler.
    status, report = doctor(board, wrapper="unshare -r {}")
    assert re.match("warning: SCHED_FIFO is refused.*LimitRTPRIO", report["real time"])
    status, report = doctor(board, wrapper=NOBODY)
    assert (status, not_ok(report)) == (0, {"patch", "codec", "mixer", "real time", "keys"}), report


@pytest.mark.parametrize("patched", [True, False])
def test_a_call_goes_on_undisturbed(board, patched):
    headset = board.start({"sidetone": False}, patched=patched)
    board.host.play(tone(997))
    board.sleep(0.5)
    log = headset.log
    with board.recording() as tap:
        status, report = doctor(board)
        board.sleep(0.3)
    assert (status, not_ok(report)) == (0, set() if patched else {"patch"}), report
    assert report["headset"].startswith("ok: running")
    assert tap.dac.quality(997).glitches == 0
    assert headset.log == log


def test_a_hung_headset_is_reported(board):
    board.start().process.send_signal(signal.SIGSTOP)
    assert re.match("FAILED: .*does not answer", doctor(board)[1]["headset"])


def test_keys_and_leds_that_do_not_exist(board):
    board.patch_functionfs()
    config = {"buttons": {"keys": {"BTN_3": "next"}, "leds": {"live": "nowhere"}}}
    report = doctor(board, config)[1]
    assert not_ok(report) == {"keys", "LEDs"}
    assert "BTN_3" in report["keys"] and "nowhere" in report["LEDs"]
    board.add_keys()
    assert not_ok(doctor(board, config)[1]) == {"LEDs"}


@pytest.mark.parametrize("after_s", [0.005, 0.2])
def test_a_headset_that_is_only_just_starting(board, after_s):
    board.codec.set(wake_ms=450)
    board.start(wait=False)
    board.sleep(after_s)
    assert "FAILED" not in board.sh("usb-headset doctor")
    board.host.wait_for_card(while_running=board.headsets[0].process)


def test_a_device_that_opens_but_never_moves(board):
    board.patch_functionfs()
    board.codec.set(stalled=1)
    status, report = doctor(board, {"codec": {"playback_device": "dmix:Codec"}})
    assert status == 1 and "moves no audio" in report["codec"]
