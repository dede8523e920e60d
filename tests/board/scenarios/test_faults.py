# SPDX-License-Identifier: MIT
"""Whatever happens to the daemon, the cable or the bus, audio returns with no help."""
import random
import signal

import numpy as np
import pytest
from pytest import approx

from call import DEVICE_VANISHED, MICROPHONE_HZ, SETTLE_S, SPEAKER_HZ, both_transports
from call import assert_clean, assert_tone, begin_call, both_ways, latencies_ms, plain, slow_cases
from vboard import Format, tone

GADGET = "/sys/kernel/config/usb_gadget/usb-headset"


@pytest.mark.both_kernels(slow="6.1")
@both_transports
def test_a_killed_daemon_starts_again_over_its_stale_gadget(board, patched):
    board.expect_complaint(DEVICE_VANISHED)
    headset = board.start(plain(), patched=patched)
    begin_call(board)
    board.sleep(0.1)
    headset.stop(signal.SIGKILL)
    assert board.exists(GADGET)
    headset.start(wait=False)
    board.wait_for_output(headset.process, "is ready")
    board.wait_until(lambda: board.host.card is None)
    board.host.wait_for_card()
    begin_call(board)
    assert_clean(board)


@pytest.mark.both_kernels(slow="6.1")
@both_transports
def test_sigterm_leaves_nothing_and_a_second_instance_harms_nothing(board, patched):
    board.expect_complaint(DEVICE_VANISHED)
    headset = board.start(plain(), patched=patched)
    begin_call(board)
    board.sleep(SETTLE_S)
    with board.recording() as tap:
        second = board.run("usb-headset run")
        board.sleep(0.2)
    assert second.status == 1 and "another instance" in second.output
    for way, hz in both_ways(tap):
        assert_tone(way, hz)
    assert headset.status()["host"] == "connected"

    assert headset.stop() == 0
    assert board.sh("ls /sys/kernel/config/usb_gadget") == ""
    assert board.sh("ls /run/usb-headset").split() == ["recovery.json"]  # For the next start.
    assert "functionfs" not in board.read("/proc/mounts")
    assert not board.codec.is_open("playback")


def test_it_mounts_configfs_itself(board):
    board.sh("umount /sys/kernel/config")
    board.start(plain())
    begin_call(board)
    assert_clean(board)


def test_the_holder_of_the_controller_is_named(board):
    board.start_peer("uac2")
    headset = board.start(wait=False)
    assert headset.process.wait() == 1
    assert 'held by the gadget "peer"' in headset.log and "peer/UDC" in headset.log
    assert board.host.card is not None


@both_transports
@pytest.mark.parametrize("count", [10, pytest.param(100, marks=pytest.mark.slow)])
def test_replugs_at_random_moments(board, patched, count):
    board.expect_complaint(DEVICE_VANISHED)
    headset = board.start(plain(), patched=patched)
    chance = random.Random(1)
    files = board.sh(f"ls /proc/{headset.pid}/fd | wc -l")
    for _ in range(count):
        # Half of the pulls fall in mid-stream, and half while the host is still enumerating.
        if chance.random() < 0.5:
            board.host.wait_for_card()
            begin_call(board)
            board.sleep(chance.uniform(0, 0.05))
        else:
            board.sleep(chance.uniform(0, 0.5))
        board.host.unplug()
        board.sleep(chance.uniform(0, 0.05))
        board.usb.set(cable=1)
    board.host.wait_for_card()
    begin_call(board)
    assert_clean(board)
    board.host.stop()
    assert board.sh(f"ls /proc/{headset.pid}/fd | wc -l") == files


def rebind(board, by_hand):
    board.write(f"{GADGET}/UDC", "\n")
    board.wait_until(lambda: board.host.card is None)
    board.host.stop()
    if by_hand:
        board.write(f"{GADGET}/UDC", board.udc)
    board.host.wait_for_card()


@pytest.mark.both_kernels
@both_transports
def test_resets_sleep_and_a_rebound_controller(board, patched):
    board.expect_complaint(DEVICE_VANISHED)
    headset = board.start(plain(), patched=patched)

    def sleep_and_wake():
        board.host.suspend()
        if patched:
            assert headset.status()["host"] == "suspended"
        board.host.resume()

    for upset in (
        board.host.reset,
        sleep_and_wake,
        lambda: rebind(board, by_hand=True),
        lambda: rebind(board, by_hand=False),
    ):
        begin_call(board)
        board.sleep(0.05)
        upset()
        begin_call(board)
        assert_clean(board, 0.2)
        assert headset.status()["host"] == "connected"


@both_transports
def test_the_bus_sleeps_in_mid_stream(board, patched):
    board.expect_complaint(r"Error!|error -11")
    board.start(plain(), patched=patched)
    begin_call(board)
    board.sleep(0.2)
    board.usb.set(asleep=1)
    assert board.listen(0.2, after=0.1).dac.silent
    board.usb.set(asleep=0)
    if not patched:  # The kernel's function waits for the host to open its streams again.
        begin_call(board)
    assert_clean(board)


@both_transports
def test_a_stopped_daemon_returns_to_the_same_latency_and_pitch(board, figure, patched):
    board.codec.set(ppm=700)
    headset = board.start(plain(), patched=patched)

    board.host.record(options="--buffer-time=2000000")  # Or arecord gives up on the silence.
    before = latencies_ms(board)
    board.codec.hear(tone(MICROPHONE_HZ))
    board.host.play(tone(SPEAKER_HZ))
    pitches = [way.quality(hz).hz for way, hz in both_ways(board.listen(0.3, after=1.5))]
    for stop_s in 0.004, 0.007, 0.05, 1:
        headset.process.send_signal(signal.SIGSTOP)
        board.sleep(stop_s)
        headset.process.send_signal(signal.SIGCONT)
        for (way, hz), pitch in zip(both_ways(board.listen(0.3, after=SETTLE_S)), pitches):
            assert_tone(way, hz)
            assert way.quality(hz).hz == approx(pitch, rel=30e-6), stop_s
    status = headset.status()
    assert status["speaker"]["dropouts"] >= 2 and status["microphone"]["dropouts"] >= 2
    reported = [status[way]["latency_ms"] for way in ("speaker", "microphone")]
    figure("latency before", before, "ms")
    figure("reported after", reported, "ms")
    assert reported == approx(before, abs=0.3)
    assert latencies_ms(board) == approx(before, abs=0.3)


def test_a_stall_is_a_fade_and_not_a_click(board):
    headset = board.start(plain())
    board.host.play(tone(100))
    board.sleep(SETTLE_S)
    with board.recording() as tap:
        headset.process.send_signal(signal.SIGSTOP)
        board.sleep(0.0525)
        headset.process.send_signal(signal.SIGCONT)
        board.sleep(0.2)
    steps = abs(tap.dac.samples[1:, 0] - tap.dac.samples[:-1, 0])
    assert (tap.dac.samples[:, 0] == 0).sum() > 0.04 * 48000
    assert steps.max() < 0.025  # The tone's own are 0.012; a cut would be up to 0.9.


@pytest.mark.parametrize("audio_class", ["uac2", *slow_cases("uac1", "uac3")])
def test_random_requests_are_each_answered_or_stalled(board, figure, audio_class):
    """test-request-sweep.c judges the answers in every class. This adds the kernel's part."""
    effects = ["bass", "equalizer", "delay", "agc"]
    headset = board.start(plain({"effects": effects}, **{"class": audio_class}))
    figure("flood", board.host.poke("flood 7 3000", timeout=120).strip())
    assert headset.status()["host"] == "connected"
    headset.stop()
    # The flood has set controls at random, and a restart alone would keep them.
    board.sh("rm /run/usb-headset/recovery.json")
    headset.start()
    begin_call(board)
    assert_clean(board)


def test_bad_packets_spoil_only_themselves(board):
    headset = board.start(plain())
    garbage = board.spawn(f"exec {board.tool('usb-poke')} garbage 1 1 5")
    board.sleep(1)
    assert headset.status()["speaker"]["active"]
    garbage.stop()
    board.host.wait_for_card()
    begin_call(board)
    assert_clean(board)
    before = headset.status()["speaker"]
    for fault in {"oversize_out": 1}, {"oversize_out": 200}, {"lose_out": 1}, {"lose_out": 30}:
        with board.recording() as tap:
            board.usb.set(**fault)
            board.sleep(0.8)
        assert tap.dac.clean_after(SPEAKER_HZ) < 0.5
        assert_tone(tap.usb_in, MICROPHONE_HZ)
    speaker = headset.status()["speaker"]
    # These packets never reach dwc2, so the 200 are a host that has paused, which is no fault.
    dropouts, lost = (1, 32) if board.bus == "dwc2" else (2, 232)
    assert speaker["dropouts"] - before["dropouts"] == dropouts
    assert speaker["lost_packets"] - before["lost_packets"] == approx(lost, abs=10)


@both_transports
@pytest.mark.one_core
def test_five_busy_loops_on_a_slow_processor(board, patched):
    board.shift = 2
    board.codec.set(ppm=300)
    headset = board.start(plain(), patched=patched)
    # The host's own programs share this processor, and must not be the ones that starve.
    board.codec.hear(tone(MICROPHONE_HZ))
    board.host.play(tone(SPEAKER_HZ), options="--buffer-time=1000000")
    board.host.record(options="--buffer-time=1000000")
    board.sleep(SETTLE_S)
    for _ in range(5):
        board.spawn("while :; do :; done")
    assert_clean(board, 2, after=0)
    status = headset.status()
    assert status["speaker"]["dropouts"] == status["microphone"]["dropouts"] == 0


@both_transports
def test_an_idle_host_costs_nothing(board, figure, patched):
    headset = board.start(patched=patched)
    begin_call(board)
    board.sleep(0.2)
    board.host.stop()
    log = headset.log
    board.sleep(11)
    usage = board.usage(10)
    figure("wake-ups", usage.wakeups_per_s, "a second")
    assert usage.wakeups_per_s <= 1
    assert headset.log == log
    assert not board.codec.is_open("playback") and not board.codec.is_open("capture")
    assert headset.status()["codec"]["state"] == "released"
    board.host.play(tone())
    assert_tone(board.listen(0.2, after=0.05).dac, 997, -13)


def test_a_microphone_that_is_selected_but_never_read(board):
    headset = board.start(plain())
    board.codec.hear(tone(400))
    reader = board.spawn(f"exec {board.tool('pcm-hold')} hw:{board.host.card}")
    board.wait_for_output(reader, "prepared")
    board.host.play(tone(SPEAKER_HZ))
    assert_tone(board.listen(0.5, after=SETTLE_S).dac, SPEAKER_HZ)
    microphone = headset.status()["microphone"]
    assert microphone["open"] and not microphone["active"]

    board.codec.hear(tone(MICROPHONE_HZ))
    board.sleep(0.05)
    board.host.formats["usb_in"] = Format(48000, 1, 16)
    with board.recording() as tap:
        reader.send_signal(signal.SIGUSR1)
        board.sleep(0.4)
    assert_tone(tap.dac, SPEAKER_HZ)
    assert_tone(tap.usb_in.after(0.03), MICROPHONE_HZ)
    first = tap.usb_in.samples[:2400, 0]
    spectrum = abs(np.fft.rfft(first * np.hanning(len(first))))
    assert spectrum[400 // 20] < 1e-3 * spectrum.max()
