# SPDX-License-Identifier: MIT
"""Late interrupts, lost packets, a slow or faulty codec and a slow processor."""
import errno
import signal

import numpy as np
import pytest
from pytest import approx

from call import MICROPHONE_HZ, SETTLE_S, SPEAKER_HZ, both_transports
from call import assert_clean, assert_tone, begin_call, both_ways, latencies_ms, plain, slow_cases
from vboard import tone

slow = pytest.mark.slow


def largest_step(signal):
    return abs(np.diff(signal.samples[:, 0])).max()


def dropouts(headset, stream):
    return {k: n for k, n in headset.status()[stream]["dropout_causes"].items() if n}


@pytest.mark.parametrize(
    "latency, channels",
    [("normal", 2), ("low", 1)]
    + slow_cases(("normal", 1), ("low", 2), ("safe", 1), ("safe", 2), (7, 1), (7, 2)),
)
def test_a_stock_kernel_is_clean_at_every_rate(board, latency, channels):
    rates = {"rates": [48000, 44100, 32000, 22050, 16000, 11025, 8000], "channels": channels}
    headset = board.start(plain(rates, microphone=rates, latency=latency), patched=False)
    for rate in rates["rates"]:
        begin_call(board, rate, rate)
        assert_clean(board, 0.25, after=0.15)
        board.host.stop()
    assert dropouts(headset, "speaker") == dropouts(headset, "microphone") == {}


@pytest.mark.parametrize("bus", ["plain", "dwc2"])
@both_transports
def test_a_lost_packet_is_concealed(board, figure, patched):
    headset = board.start(plain(), patched=patched)
    board.host.record()
    on_the_wire_ms = latencies_ms(board)[0]
    assert headset.status()["speaker"]["latency_ms"] == approx(on_the_wire_ms, abs=0.2)
    board.host.play(tone(440))
    own_step = largest_step(board.listen(0.1, after=SETTLE_S).dac)
    before = headset.status()["speaker"]
    with board.recording() as tap:
        for _ in range(5):
            board.usb.set(lose_out=1)
            board.sleep(0.1507)
    figure("largest step over the tone's own", round(largest_step(tap.dac) / own_step, 2))
    assert largest_step(tap.dac) <= 2 * own_step
    crests = abs(tap.dac.samples[: len(tap.dac.samples) // 60 * 60, 0]).reshape(-1, 60).max(axis=1)
    assert crests.min() > 0.7 * crests.max()
    speaker = headset.status()["speaker"]
    # dwc2 loses the packet after each as well.
    assert speaker["lost_packets"] - before["lost_packets"] == (10 if board.bus == "dwc2" else 5)
    assert speaker["dropouts"] == 0
    # Within the one stream, since each is centred anew, by a wake-up that may be late.
    assert speaker["latency_ms"] == approx(before["latency_ms"], abs=0.2)


@pytest.mark.parametrize("codec", [{}, {"batch": 1}, {"step": 48}], ids=["fine", "batch", "coarse"])
def test_the_first_second_of_a_stream(board, figure, codec):
    board.codec.set(ppm=80, **codec)
    board.start(plain())
    board.codec.hear(tone())
    for name, limit_db in ("first", -70), ("second", -90):
        board.host.play(tone())
        down = board.listen(1, after=0.03).dac
        board.host.record()
        up = board.listen(1, after=0.03).usb_in
        figure(f"{name} stream", [down.quality().thd_n_db, up.quality().thd_n_db], "dB")
        assert down.quality().thd_n_db <= limit_db and up.quality().thd_n_db <= limit_db
        board.host.stop()


def test_the_host_is_answered_while_the_codec_wakes(board, figure):
    board.codec.set(wake_ms=450)
    headset = board.start(plain(codec={"idle_seconds": 1}))
    board.wait_until(lambda: not board.codec.is_open("playback"))
    start = board.now
    board.host.play(tone())
    board.host.mixer("speaker.volume", -10)
    assert headset.status()["speaker"]["open"]
    figure("a stream, a volume and a status", round(1e3 * (board.now - start)), "ms")
    assert board.now - start < 0.15
    assert_tone(board.listen(0.2, after=0.55).dac, 997, -11)
    assert "keep_clock" in headset.command("doctor")
    headset.stop()
    assert "keep_clock" in headset.command("doctor")
    headset.configure(plain(codec={"keep_clock": True}))
    assert "keep_clock" not in headset.command("doctor")


def test_sidetone_keeps_its_level_while_the_codecs_gain_moves(board, figure):
    board.codec.set(mixer_delay_ms=1)
    board.start(plain(sidetone={}, microphone={"volume": {"control": "Mic"}}))
    board.codec.hear(tone(level_db=-10))
    board.host.record()
    board.sleep(SETTLE_S)
    with board.recording() as tap:
        for db in -30, 0:
            board.host.mixer("microphone.volume", db)
            board.sleep(0.4)
            assert board.codec.mixer["Mic Capture Volume"].db == db
    crests = abs(tap.dac.samples[: len(tap.dac.samples) // 49 * 49, 0]).reshape(-1, 49).max(axis=1)
    levels_db = 20 * np.log10([crests.min(), crests.max()]) + 30
    figure("sidetone strays by", np.round(levels_db, 1), "dB")
    assert -2.5 < levels_db[0] and levels_db[1] < 0.2


def test_a_mixer_that_fails_is_never_louder_than_asked(board):
    headset = board.start(plain({"volume": {"control": "Headphone", "default_db": 0}}))
    board.host.play(tone())
    board.codec.set(mixer_fails=1)
    board.host.mixer("speaker.volume", -40)
    assert_tone(board.listen(0.8, after=0.03).dac, 997, -41)
    assert "cannot be set" in headset.status()["problems"][0]
    with board.recording() as tap:
        board.codec.set(mixer_fails=0)
        board.sleep(0.4)
    assert tap.dac.peak_db < -40.8
    assert board.codec.mixer["Headphone Playback Volume"].db == -40
    assert_tone(board.listen(0.1).dac, 997, -41)
    assert headset.status()["problems"] == [] and headset.log.count("cannot be set") == 1


def test_a_volume_that_another_program_moves_is_put_back(board, figure):
    headset = board.start(plain({"volume": {"control": "Headphone", "default_db": -40}}))
    board.host.play(tone())
    board.sleep(SETTLE_S)
    for _ in range(3):
        with board.recording() as tap:
            board.sh("amixer -q -D hw:Codec cset name='Headphone Playback Volume' 120")
            board.sleep(0.1)
        loud_ms = (abs(tap.dac.samples[:, 0]) > 10 ** (-40.8 / 20)).sum() / 48
        assert loud_ms < 1
        assert_tone(board.listen(0.1).dac, 997, -41)
    figure("too loud for", round(loud_ms, 2), "ms")
    assert headset.log.count("another program") == 1


@pytest.mark.parametrize("cause, count", [(errno.EAGAIN, 1), (errno.ENOMEM, 12)])
def test_a_stream_outlasts_a_refused_request(board, cause, count):
    library = board.tool("fail-submit.so")
    headset = board.start(plain(), environment=f"LD_PRELOAD={library}")
    begin_call(board)
    board.sleep(SETTLE_S)
    board.write("/tmp/fail-submit", f"{cause} {count}")
    assert_clean(board, after=0 if count == 1 else 1.3)
    assert not board.exists("/tmp/fail-submit")
    assert headset.log.count("refused the speaker's") == (count > 1)


def test_the_delay_returns_after_stalls_of_the_codec(board):
    headset = board.start(plain())
    board.host.record()
    before = latencies_ms(board)
    for _ in range(3):
        board.codec.set(stalled=1)
        board.sleep(0.006)
        board.codec.set(stalled=0)
        board.sleep(0.2)
    assert dropouts(headset, "speaker").keys() == {"codec"}
    assert dropouts(headset, "microphone").keys() == {"codec"}
    assert latencies_ms(board) == approx(before, abs=0.3)


def test_the_speaker_plays_on_without_the_microphones_card(board):
    board.second_codec.set(present=1, playback=0)
    board.second_codec.hear(tone(MICROPHONE_HZ))
    holder = board.spawn("exec arecord -q -D hw:Second -f dat /dev/null")
    board.wait_until(lambda: board.second_codec.is_open("capture"))
    headset = board.start(plain(codec={"device": "hw:Codec", "capture_device": "hw:Second"}))
    begin_call(board)
    board.sleep(SETTLE_S)
    with board.recording() as tap:
        assert "busy" in headset.status()["problems"][0]
        holder.stop()
        for present in 0, 1:
            board.sleep(0.5)
            board.second_codec.set(present=present)
        board.sleep(0.7)
    assert_tone(tap.dac, SPEAKER_HZ)
    assert_tone(tap.usb_in.after(tap.end - tap.start - 0.2), MICROPHONE_HZ)
    assert dropouts(headset, "microphone") == {"codec": 1}


@pytest.mark.one_core
def test_voice_processing_steps_aside_on_a_slow_processor(board, figure):
    board.shift = 3
    headset = board.start(plain(microphone={"echo_cancellation": True, "noise_suppression": True}))
    board.codec.hear(tone(MICROPHONE_HZ))
    board.host.record(options="--buffer-time=1000000")
    assert_tone(board.listen(1.5, after=0.5).usb_in, MICROPHONE_HZ)
    start = board.now
    status = headset.status()
    figure("status took", round(1e3 * (board.now - start)), "ms")
    assert board.now - start < 0.3
    assert status["microphone"]["voice_processing"] == "bypassed"
    assert "passes unprocessed" in status["problems"][0]
    assert headset.log.count("passes unprocessed") == 1


@pytest.mark.parametrize("openings", [5, pytest.param(40, marks=slow)])
@pytest.mark.one_core
def test_the_microphone_opens_during_music_on_a_slow_processor(board, openings):
    board.shift = 3
    # The simulated bus runs in soft interrupts. When those are left to this thread, the daemon's
    # control thread would stop the bus for milliseconds, which it cannot do to a real controller.
    board.sh("chrt -f -p 1 $(pidof ksoftirqd/0)")
    headset = board.start(plain())
    board.host.play(tone(440), options="--buffer-time=1000000")
    board.sleep(SETTLE_S)
    with board.recording() as tap:
        for opening in range(openings):
            board.host.record()
            board.sleep(0.1 + 0.0013 * opening)
            board.host.stop("capture")
    assert_tone(tap.dac, 440)
    assert dropouts(headset, "speaker") == {}


RICH = plain(
    {"effects": ["bass", "equalizer", "delay", "loudness", "agc"], "bits": [16, 24]},
    microphone={"effects": ["agc"], "noise_suppression": True},
    sidetone={},
    codec={"idle_seconds": 1},
)


def go_through_every_upset(board, headset):
    begin_call(board)
    for control in headset.command("get").split()[::2]:
        if not control.endswith("mute"):
            board.run(f"usb-headset set {control} 1; usb-headset set {control} default")
    board.usb.set(lose_out=2)
    board.sleep(0.1)
    board.usb.set(lose_out=40)
    for fault in "stalled", "present":
        board.codec.set(**{fault: fault == "stalled"})
        board.sleep(0.2)
        board.codec.set(**{fault: fault != "stalled"})
        board.sleep(0.5)
    begin_call(board, 16000, 32000)
    headset.process.send_signal(signal.SIGSTOP)
    board.sleep(0.05)
    headset.process.send_signal(signal.SIGCONT)
    board.sleep(0.3)
    status = headset.status()
    assert status["speaker"]["latency_ms"] and status["microphone"]["latency_ms"]


@both_transports
@pytest.mark.parametrize("config", [{}, RICH], ids=["default", "rich"])
def test_the_audio_thread_faults_no_page_in(board, config, patched):
    headset = board.start(config, patched=patched)
    (task,) = board.sh(f"dirname $(grep -lx audio /proc/{headset.pid}/task/*/comm)").split()

    def faults():
        fields = board.read(f"{task}/stat").split()
        return int(fields[9]) + int(fields[11])

    before = faults()
    go_through_every_upset(board, headset)
    assert faults() == before


@pytest.mark.quick
def test_a_call_with_every_upset_ends_in_good_order(board):
    """tests/run also gives this one a daemon built with ASan and UBSan."""
    headset = board.start(plain({"effects": ["bass"]}, sidetone={"muted": True}))
    go_through_every_upset(board, headset)
    for way, hz in both_ways(board.listen(0.2)):
        assert way.level_db(hz) == approx(-1, abs=0.2)
    board.host.stop()
    assert headset.stop() == 0
    assert "Sanitizer" not in headset.log and "runtime error" not in headset.log
