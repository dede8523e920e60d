# SPDX-License-Identifier: MIT
"""What Linux's dwc2 driver does to a headset on a Pi, and what the daemon does about it."""
import collections
import json
import re

import pytest
from pytest import approx

from call import MICROPHONE_HZ, SETTLE_S, SPEAKER_HZ
from call import assert_clean, assert_tone, begin_call, plain
from vboard import BUILD, bursts, noise, tone

TRACING = "/sys/kernel/tracing"
SETTINGS = "/sys/module/vboard_dwc2/parameters"
ENODATA = 61
ASYNC = {"sync": "asynchronous"}
HIGH_SPEED = {"class": "uac2"}
BOTH_LINKS = {"functions": {"serial": True, "network": "ncm"}}

slow = pytest.mark.slow
both_speeds = pytest.mark.parametrize("speed", ["full", "high"])


@pytest.fixture
def bus():
    return "dwc2"


class Misses:
    """Counts the requests that the driver fails with ENODATA, which is all that the daemon sees."""

    def __init__(self, board):
        self._board = board
        event = f"{TRACING}/events/gadget/usb_gadget_giveback_request"
        board.sh(
            f"mount -t tracefs none {TRACING}; cd {event}; echo 'status == -{ENODATA}' >filter"
        )
        board.write(f"{event}/enable", "1")

    def during(self, seconds: float, **settings) -> dict[str, int]:
        """By direction, "in" or "out"."""
        self._board.sh(f"echo >{TRACING}/trace")
        self._board.usb.set(**settings)
        self._board.sleep(seconds)
        trace = self._board.read(f"{TRACING}/trace")
        return dict(collections.Counter(re.findall(r": ep\d(in|out): ", trace)))


def settled_call(board, speed, **options):
    headset = board.start(plain(device={"speed": speed}), **options)
    begin_call(board)
    board.sleep(SETTLE_S)
    return headset


def interrupts_per_second(board) -> float:
    board.usb.set(interrupts=0)
    board.sleep(0.2)
    return board.usb.get("interrupts") / 0.2


@pytest.mark.both_kernels(slow="6.1")
@both_speeds
def test_the_kernels_own_gadget_streams_over_the_model(board, speed):
    # Debian's armel libraries do not use the VFP, so alsaloop cannot resample in real time.
    sync = "none" if board.model == "pi-zero" else "samplerate"
    peer = board.start_peer("uac2", max_speed=f"{speed}-speed")
    assert board.host.attribute("speed") == {"full": "12", "high": "480"}[speed]
    begin_call(board)
    # If alsaloop starts before the host plays, it runs dry, and may do so again soon after.
    board.sleep(0.1)
    peer.bridge(down=sync, up=sync)
    assert_clean(board, 0.5, after=0.5)
    assert board.usb.get("missed_out") == 1, "the driver needs one packet to find the frame"


@pytest.mark.parametrize("speed, late_us", [("full", 60), ("high", 10)])
def test_interrupts_that_are_a_little_late_cost_nothing(board, figure, speed, late_us):
    settled_call(board, speed)
    figure("interrupts", interrupts_per_second(board), "a second")
    assert Misses(board).during(0.5, latency_us=20, late_us=late_us) == {}
    assert_clean(board, after=0)


@slow
@both_speeds
def test_later_interrupts_cost_packets_but_never_the_stream(board, figure, speed):
    headset = settled_call(board, speed)
    misses = Misses(board)
    for late_us in 30, 60, 100, 200:
        count = misses.during(3, late_us=late_us).get("out", 0)
        figure(f"of 3000 packets at {late_us} µs", count)
    assert count > 0, "the latest interrupts must cost something, or this proves nothing"
    status = headset.status()
    assert status["speaker"]["dropouts"] == 0
    # A gap on the way to the host cannot be concealed, but it must not be blamed on the codec.
    causes = status["microphone"]["dropout_causes"]
    figure("the microphone's dropouts", causes)
    assert causes["codec"] == causes["clock"] == 0
    board.usb.set(late_us=0)
    assert_clean(board)


def test_held_off_interrupts_cost_packets_whatever_the_queues_depth(board):
    board.start(plain(latency="safe"))
    begin_call(board)
    board.sleep(SETTLE_S)
    misses = Misses(board)
    assert misses.during(0.05, hold_off_us=800) == {}
    assert misses.during(0.05, hold_off_us=900) == {"out": 2, "in": 2}
    assert_clean(board)


@pytest.mark.parametrize(
    "speed, speaker",
    [("full", {}), ("high", ASYNC), pytest.param("high", {}, marks=slow)],
    ids=["full", "high-async", "high"],
)
def test_a_late_interrupt_as_the_frame_counter_wraps_stops_nothing(board, figure, speed, speaker):
    headset = board.start(plain(speaker, device={"speed": speed}))
    begin_call(board)
    board.sleep(0.1)
    board.usb.set(hold_off_at_wrap_us=2500, missed_out=0)
    board.wait_until(lambda: not board.usb.get("hold_off_at_wrap_us"), what="the wrap")
    tap = board.listen(0.5, after=0.15 + SETTLE_S)
    assert_tone(tap.dac, SPEAKER_HZ)
    assert_tone(tap.usb_in, MICROPHONE_HZ)
    assert len(tap.feedback) == approx(500 if speaker else 0, abs=2)
    assert "its endpoint was restarted" in headset.log
    figure("silence", board.usb.get("missed_out"), "ms")
    assert board.usb.get("missed_out") < 120


@both_speeds
def test_a_skipped_packet_takes_the_next_with_it(board, speed):
    settled_call(board, speed)
    misses = Misses(board)
    for _ in range(2):  # Once for a packet that wakes the daemon, and once for one that does not.
        assert misses.during(0.1005, lose_out=1) == {"out": 2}
        assert misses.during(0.1, lose_in=1) == {"in": 2}
    assert_clean(board)


@pytest.mark.parametrize("speed", ["full", pytest.param("high", marks=slow)])
def test_a_pause_costs_one_packet_at_its_end_and_none_later(board, speed):
    headset = board.start(plain(device={"speed": speed}))
    board.codec.hear(bursts())
    board.host.play(bursts())
    board.host.record()

    def latencies():
        tap = board.listen(0.5, after=SETTLE_S)
        return [tap.latency(*ends).median_ms for ends in [("usb_out", "dac"), ("adc", "usb_in")]]

    before, log = latencies(), headset.log
    misses = Misses(board)
    assert misses.during(0.1, lose_out=20) == {"out": 2}
    assert misses.during(0.1, lose_in=20) == {"in": 2}
    # When both fall silent, the daemon next wakes after a tenth of a second.
    assert misses.during(0.3, lose_out=150, lose_in=150) == {"out": 2, "in": 2}
    assert latencies() == approx(before, abs=0.3)

    # The driver goes astray if its frame counter wraps meanwhile, as it does every 2.048 s.
    board.host.stop("capture")
    board.host.play(tone(SPEAKER_HZ))
    board.sleep(0.1)
    assert misses.during(2.1, lose_out=2040) == {"out": 2}
    assert_tone(board.listen(2.1).dac, SPEAKER_HZ)
    assert all("USB packets were lost" in line for line in headset.log[len(log) :].splitlines())


@pytest.mark.both_kernels
def test_a_stream_on_the_wrong_microframe_is_restarted(board, figure):
    headset = board.start(plain(**HIGH_SPEED))
    board.codec.hear(tone(MICROPHONE_HZ))
    for count in 1, 3:  # A restart can be unlucky too.
        for start, counter in (board.host.play, "missed_out"), (board.host.record, "missed_in"):
            board.usb.set(late_starts=count, **{counter: 0})
            start()
            board.sleep(0.15)
            assert board.usb.get("late_starts") == 0
            assert 8 * count < board.usb.get(counter) <= 20 * count
            figure(f"{counter} after {count}", board.usb.get(counter))
        assert_clean(board, after=0.1)
        board.host.stop()
    assert headset.log.count("its endpoint was restarted") == 4


@pytest.mark.quick
def test_feedback_on_the_wrong_microframe_is_restarted(board):
    board.codec.set(ppm=1800)
    headset = board.start(plain(ASYNC, **HIGH_SPEED))
    board.usb.set(late_starts=2)
    board.host.play(tone(SPEAKER_HZ))
    tap = board.listen(0.6, after=0.1)
    assert len(tap.feedback) == approx(600, abs=2)
    assert not headset.status()["speaker"]["resampled"]


def assert_silent_until_opened_again(board):
    board.usb.set(late_starts=1)
    board.host.play(tone(SPEAKER_HZ))
    assert board.listen(0.2, after=0.1).dac.silent
    board.host.play(tone(SPEAKER_HZ))
    assert_tone(board.listen(0.2, after=SETTLE_S).dac, SPEAKER_HZ)


def doctors_line(board, config=None) -> str:
    board.write("/tmp/doctor.json", json.dumps(config or {}))
    report = board.run(f"{board.install(BUILD / 'daemon/usb-headset')} doctor /tmp/doctor.json")
    return " ".join(re.search(r"^\w+ +driver .*", report.output, re.M)[0].split())


def test_the_kernels_gadget_stays_on_the_wrong_microframe_so_doctor_warns(board):
    warning = "warning driver transport: .* silent until .* install usb-headset-dkms"
    assert re.match(warning, doctors_line(board))
    board.start(plain(), patched=False)
    assert_silent_until_opened_again(board)
    assert re.match(warning, doctors_line(board))


@pytest.mark.parametrize(
    "audio_class, latency",
    [
        ("uac1", "normal"),
        ("uac2", "low"),
        *(pytest.param("uac1", latency, marks=slow) for latency in ("low", 8, 16, "safe")),
        *(pytest.param("uac2", latency, marks=slow) for latency in ("normal", "safe")),
    ],
)
def test_feedback_arrives_at_full_speed(board, audio_class, latency):
    """Linux asks for it in every eighth frame in Class 1, and in every second in Class 2."""
    board.codec.set(ppm=1500)
    config = plain(ASYNC, latency=latency, device={"speed": "full"}, **{"class": audio_class})
    headset = board.start(config)
    for _ in range(2):
        board.host.play(noise(2, level_db=0))
        tap = board.listen(0.8, after=SETTLE_S)
        assert tap.feedback[-1] == approx(48 * 1.0015, rel=500e-6)
        assert tap.dac.frames_changed_from(tap.usb_out) == 0
        assert not headset.status()["speaker"]["resampled"]


@pytest.mark.both_kernels
def test_an_abandoned_request_holds_up_neither_the_daemon_nor_the_next(board):
    headset = board.start()
    # GET_CUR and SET_CUR of the speaker's rate. The host gives up on each after a second.
    for request in "0xa2 0x81 0x100 1 3", "0x22 0x01 0x100 1 007d00":
        board.usb.set(abandon_requests=1)
        host = board.spawn(f"exec {board.tool('usb-poke')} control {request}")
        board.wait_until(lambda: board.usb.get("abandon_requests") == 0)
        board.sleep(0.6)
        asked = board.now
        headset.status()
        assert board.now - asked < 0.1
        assert host.wait() == 1 and "timed out" in host.output
        assert board.host.request(0xA2, 0x81, 0x100, 1, 3) == (48000).to_bytes(3, "little")


def test_a_data_stage_that_is_longer_than_announced_is_dropped(board):
    board.start()
    events = board.spawn("exec usb-headset events")
    for overlong, decibels in (True, -33), (False, -42):
        board.usb.set(overlong_requests=int(overlong))
        volume = (decibels * 256).to_bytes(64 if overlong else 2, "little", signed=True)
        assert board.host.request(0x21, 0x01, 0x200, 0x200, volume) is not None
        assert (f'"value":{decibels},' in events.output) != overlong


@pytest.mark.parametrize("audio_class", ["uac1", pytest.param("uac2", marks=slow)])
def test_linux_asks_nothing_that_is_stalled(board, audio_class):
    """dwc2 logs each stall with interrupts off, which on a serial console costs packets."""
    board.start({"class": audio_class})
    begin_call(board)
    board.sleep(0.1)
    assert "sethalt" not in board.kernel_log()


@pytest.mark.parametrize("speed", ["full", pytest.param("high", marks=slow)])
def test_a_suspend_in_mid_stream_leaves_the_gated_controller_alone(board, speed):
    """The model would complain of a register that was written."""
    board.expect_complaint("Error!|error -11")
    settled_call(board, speed)
    for asleep_s in 0.0105, 0.3:
        board.usb.set(asleep=1)
        board.sleep(asleep_s)
        board.usb.set(asleep=0)
        assert_clean(board)


def test_a_suspend_that_the_daemon_never_hears_of(board):
    board.expect_complaint("Error!|error -11")
    headset = settled_call(board, "full")
    # Only the audio thread outranks this script. It finds the bus asleep, and its pipes halt. The
    # control thread runs when the bus is awake again, and the kernel has dropped SUSPEND by then.
    board.write(
        "/tmp/nap",
        f"""kill -STOP {headset.pid}; usleep 20000; echo 1 >{SETTINGS}/asleep; usleep 10000
        kill -CONT {headset.pid}; echo 0 >{SETTINGS}/asleep
        n=0; while [ $((n += 1)) -lt 2000 ]; do :; done""",
    )
    events = board.spawn("exec usb-headset events")
    board.sleep(0.02)
    board.sh("chrt -f 1 sh /tmp/nap")
    assert_clean(board)
    assert "suspended" not in events.output


def test_an_open_serial_port_is_a_storm_of_interrupts_so_doctor_warns(board, figure):
    config = plain(functions={"serial": True})
    board.start(config)
    begin_call(board)
    board.sleep(0.1)
    quiet = interrupts_per_second(board)
    reader = board.spawn("exec cat /dev/ttyACM0")
    board.sleep(0.05)
    storm = interrupts_per_second(board)
    figure("interrupts with the port closed and open", (quiet, storm), "a second")
    assert storm >= 8000, "one for each of the host's polls"
    assert_clean(board, after=0.1)
    assert re.match("warning driver functions: .* keep it closed", doctors_line(board, config))
    reader.stop()
    assert interrupts_per_second(board) == approx(quiet, rel=0.02)
    assert doctors_line(board) == "ok driver vboard_dwc2"


def test_seven_in_endpoints_fit_and_an_eighth_is_named(board):
    board.expect_complaint("failed to start|can't bind|probe .*failed|couldn't find an available")
    headset = board.start(plain(**HIGH_SPEED, **BOTH_LINKS))
    begin_call(board)
    assert_clean(board)
    headset.stop()

    config = plain(ASYNC, **HIGH_SPEED, **BOTH_LINKS)
    headset.configure(config)
    assert headset.start(wait=False).process.wait() == 1
    count = "needs 8 IN endpoints, and a Raspberry Pi has 7"
    assert re.search(f"cannot bind .* {count}", headset.log)
    assert re.match(f"FAILED driver .* {count}", doctors_line(board, config))
