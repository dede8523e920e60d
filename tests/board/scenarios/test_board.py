# SPDX-License-Identifier: MIT
"""The board itself, checked with the kernel's own gadgets, so that its figures can be trusted."""
import json
import subprocess
import time

import numpy as np
import pytest
from pytest import approx

from vboard import ROOT, Format, MachineDied, NoSignal, bursts, noise, tone


@pytest.fixture(autouse=True)
def punctual(board):
    board.late_us = 0


def play_on_codec(board, sound, format=Format(), options=""):
    board.write("/tmp/local", format.encode(sound(format.rate)) * 3)
    return board.spawn(
        f"exec aplay -q -D hw:Codec -f {format.alsa_name} -c {format.channels} -r {format.rate}"
        f" {options} /tmp/local"
    )


def test_guest_time_stands_still_between_commands(board):
    board.sleep(0.01)
    before = board.now
    time.sleep(0.2)
    for _ in range(100):
        board.exists("/")
    board.sleep(0.01)
    assert board.now - before == approx(0.01, abs=0.002)


def test_a_board_that_hangs_is_given_up(board):
    board.machine.patience_s = 1
    board.write("/proc/sys/kernel/panic", "0")
    with pytest.raises(MachineDied, match="(?s)does not answer.*Kernel panic"):
        board.write("/proc/sysrq-trigger", "c")


def test_run_returns_a_scripts_output_files_and_status(tmp_path):
    (tmp_path / "script").write_text("cat given; echo left >/out/file; exit 3\n")
    (tmp_path / "given").write_text("hello\n")
    command = [ROOT / "tests/board/run", "-o", "out", "script", "given"]
    result = subprocess.run(command, cwd=tmp_path, stdout=subprocess.PIPE)
    assert (result.returncode, result.stdout) == (3, b"hello\n")
    assert (tmp_path / "out/file").read_text() == "left\n"


def test_a_kernel_warning_is_a_complaint(board):
    board.write("/dev/kmsg", "<4>planted\n")
    assert len(board.complaints()) == 1
    board.expect_complaint("planted")


@pytest.mark.both_kernels
@pytest.mark.slow
def test_a_call_through_the_kernels_gadget(board, figure):
    peer = board.start_peer("uac1")
    board.codec.hear(tone())
    board.host.play(tone())
    board.host.record()
    peer.bridge(down="none", up="none")
    tap = board.listen(0.5, after=0.3)
    for signal in tap.dac, tap.usb_in:
        quality = signal.quality()
        assert quality.glitches == 0
        assert quality.level_db == approx(-1, abs=0.01)
        assert quality.thd_n_db < -95

    board.host.play(bursts())
    latency = board.listen(1, after=0.3).latency("usb_out", "dac")
    figure("wire to DAC", latency.median_ms, "ms")
    assert 1 < latency.median_ms < 50
    assert 0 < board.usage(0.3, *peer.bridges).process_percent < 50

    board.host.stop()
    with pytest.raises(NoSignal):
        board.listen(0.2).usb_in.quality()


def test_feedback_and_service_intervals_below_a_millisecond(board):
    peer = board.start_peer("uac2", c_hs_bint=1, c_ssize=3, req_number=8)
    board.host.play(noise(channels=2))
    board.sh(f"amixer -D {peer.device} cset iface=PCM,name='Capture Pitch 1000000' 1001000")
    tap = board.listen(0.5, after=0.1)
    assert np.diff([record.time for record in tap.records["usb_out"]]) == approx(125e-6, rel=1e-4)
    assert tap.feedback[-1] == approx(6.006, abs=1e-4)
    assert tap.usb_out.seconds / 0.5 == approx(1.001, abs=3e-4)
    assert board.usb.get("missed_out") == 0


def test_the_codec_has_its_own_crystal_and_a_trim(board):
    board.codec.set(ppm=1500)
    board.codec.mixer("Clock Trim", -500)
    play_on_codec(board, tone())
    dac = board.listen(1, after=0.1).dac
    assert (len(dac.times) - 1) / np.ptp(dac.times) == approx(48048, abs=1)


def test_the_codecs_mixer_acts_on_the_audio(board):
    play_on_codec(board, tone(997, 1499))
    board.codec.mixer("speaker.volume", -20.5)
    board.codec.mixer("Output Route", "Swapped")
    dac = board.listen(0.2, after=0.1).dac
    assert dac[0].level_db(1499) == approx(-21.5, abs=0.01)
    assert dac[1].level_db(997) == approx(-21.5, abs=0.01)
    board.codec.mixer("speaker.mute", True)
    assert board.listen(0.1).dac.silent


def test_tdm_slots_echo_and_feedback(board):
    board.codec.set(channels=8, formats=["S24_LE"], feedback_slot=7)
    board.codec.set(loop=1, loop_delay_frames=480, loop_loss_db=20)
    board.codec.mixer("microphone.volume", 6)
    board.write("/tmp/local", Format(48000, 8, 32).encode(bursts()(48000) / 256) * 2)
    board.spawn("exec aplay -q -D hw:Codec -f S24_LE -c 8 -r 48000 /tmp/local")
    with board.recording() as tap:
        board.sh("arecord -q -D hw:Codec -t raw -f S24_LE -c 8 -r 48000 -d 1 /tmp/heard")
    assert tap.latency("dac", "adc").median_ms == approx(10, abs=0.03)
    words = np.frombuffer(board.machine.read("/tmp/heard"), "<i4").reshape(-1, 8) << 8
    assert 20 * np.log10(words.max(axis=0) / 2**31) == approx([-15] * 7 + [-1], abs=0.01)


def test_frames_written_too_late_are_not_heard(board):
    """The player never sees an underrun here, and nothing else makes the codec catch up."""
    board.sh("mkfifo /tmp/pipe")
    board.write("/tmp/part", Format().encode(tone()(48000))[: 4 * 4800])
    with board.recording() as tap:
        board.sh(
            "(cat /tmp/part; usleep 250000; cat /tmp/part /tmp/part /tmp/part) |"
            " aplay -q -D hw:Codec -f dat -t raw --period-size 4800 --buffer-size 48000"
            " --start-delay 1 --stop-delay 100000000"
        )
    assert board.codec.get("late_frames") > 4000
    assert tap.dac.between(0.15, 0.23).silent


def test_the_codec_stalls_vanishes_and_returns(board):
    player = play_on_codec(board, tone())
    board.sleep(0.1)
    with board.recording() as tap:
        for stalled in 0, 1, 0:
            board.codec.set(stalled=stalled)
            board.sleep(0.1)
    assert tap.dac.quality().glitch_times == approx([0.1], abs=0.002)

    board.codec.set(present=0)
    assert player.wait() != 0
    board.second_codec.set(present=1, playback=0)
    board.codec.set(present=1)
    assert "vc4hdmi" in board.sh("aplay -l") and "Second" not in board.sh("aplay -l")
    play_on_codec(board, tone())
    assert board.listen(0.2, after=0.1).dac.quality().glitches == 0


@pytest.mark.both_kernels
@pytest.mark.slow
def test_a_controller_that_refuses_full_speed(board):
    board.usb.set(refuse_full_speed=1)
    board.expect_complaint("failed to start|probe .*failed|couldn't find an available UDC")
    with pytest.raises(OSError):
        board.start_peer("uac2", max_speed="full-speed")


@pytest.mark.both_kernels
@pytest.mark.slow
def test_the_host_unplugs_resets_and_suspends(board):
    board.start_peer("uac2")
    gadget_suspended = "/sys/class/udc/dummy_udc.0/gadget/suspended"
    for away, back in (board.host.unplug, board.host.plug), (board.host.suspend, board.host.resume):
        board.host.play()
        away()
        assert int(board.read(gadget_suspended))
        back()
        assert not int(board.read(gadget_suspended))
    board.host.reset()
    board.host.play()
    assert board.listen(0.2, after=0.1).usb_out.quality().glitches == 0

    board.usb.set(asleep=1)
    assert int(board.read(gadget_suspended))
    assert board.listen(0.05, after=0.01).usb_out.seconds == 0


def test_a_host_that_breaks_the_rules(board):
    peer = board.start_peer("uac1")
    assert board.host.request(0x80, 6, 0x0100, 0, 18) == board.host.descriptors[:18]
    assert board.host.request(0xC0, 0x55, 0, 0, 1) is None

    player = board.host.play_blindly(noise(channels=2))
    peer.bridge(down="none", up=None)
    tap = board.listen(0.3, after=0.2)
    assert tap.packet_sizes("usb_out").keys() == {192}
    assert tap.dac.frames_changed_from(tap.usb_out) == 0
    assert player.stop() == 0
    board.host.wait_for_card()

    assert board.host.hold_interface(2, 1).stop() == 0
    # f_uac1 logs each request that it does not know.
    board.expect_complaint(r"gadget.0: invalid control req|Error!|TODO!")
    counts = json.loads(board.host.poke("flood 1 300"))
    assert counts["answered"] and counts["stalled"] and not counts["failed"]


def test_keys_leds_and_the_hosts_side_of_other_functions(board):
    volume_up = bytes.fromhex("050c 0901 a101 1500 2501 7501 9508 09e9 8102 c0")
    gadget = "/sys/kernel/config/usb_gadget/other"
    board.sh(
        f"mkdir {gadget}; cd {gadget}; mkdir configs/c.1; cd functions; mkdir hid.0 acm.0 ncm.0"
    )
    board.write(f"{gadget}/functions/hid.0/report_desc", volume_up)
    board.write(f"{gadget}/functions/hid.0/report_length", "1")
    board.sh(f"cd {gadget}; ln -s functions/* configs/c.1; echo dummy_udc.0 >UDC")
    board.expect_complaint("using random")
    board.wait_until(lambda: board.exists("/dev/ttyACM0") and board.exists("/dev/hidraw0"))
    board.wait_until(lambda: board.exists("/sys/class/net/usb1"))

    # While no driver on the host polls, the first report stays queued and the second must wait.
    driver = "/sys/bus/usb/drivers/usbhid"
    interface = board.sh(f"cd {driver}; echo 1-1:*").strip()
    board.write(f"{driver}/unbind", interface)
    sender = board.spawn(r"printf '\1' >/dev/hidg0; printf '\0' >/dev/hidg0")
    board.sleep(0.1)
    assert sender.running
    board.write(f"{driver}/bind", interface)
    hid = board.host.watch_hid()
    sender.wait()
    board.sleep(0.1)
    for report in b"\1", b"\0":
        board.write("/dev/hidg0", report)
        board.sleep(0.02)
    assert [(event.key, event.value) for event in hid.keys[-2:]] == [
        ("KEY_VOLUMEUP", 1),
        ("KEY_VOLUMEUP", 0),
    ]
    assert hid.reports[-1].data == b"\0"

    keys = board.add_keys()
    watcher = board.spawn(f"exec input-tool watch {keys.node}")
    board.wait_for_output(watcher, "ready")
    keys.press("KEY_MUTE")
    board.wait_for_output(watcher, " 1 113 0")

    board.write("/sys/class/leds/mute/brightness", "1")
    assert board.led("mute") and not board.led("ring")
