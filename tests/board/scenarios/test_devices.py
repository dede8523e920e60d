# SPDX-License-Identifier: MIT
"""Sound devices that are not a bare codec: plugins, the loopback card, PipeWire, a USB card."""
import pytest
from pytest import approx

from call import (
    MICROPHONE_HZ,
    SETTLE_S,
    SPEAKER_HZ,
    assert_clean,
    assert_tone,
    begin_call,
    both_ways,
    latencies_ms,
    plain,
)
from vboard import Format, Signal, tone
from vboard.bluetooth import Bluetooth
from vboard.desktop import ONLY_THE_CODEC, Desktop

slow = pytest.mark.slow
GAINS = "Headphone Playback Volume", "Mic Capture Volume"
STEREO = "-q -t raw -f S16_LE -c 2 -r 48000"
TEN_MS_PERIODS = """pcm.coarse {
    type dmix
    ipc_key 7
    slave { pcm "hw:Codec"; rate 48000; period_size 480; buffer_size 1920 }
}"""


def assert_untroubled(headset) -> dict:
    status = headset.status()
    assert status["problems"] == [] and status["recent_dropouts"] == []
    assert status["codec"]["state"] == "open"
    return status


def devices(playback, capture, **keys) -> dict:
    return plain(codec={"playback_device": playback, "capture_device": capture} | keys)


@pytest.mark.parametrize(
    "playback, ppm",
    [("dmix:Codec", 80), ("coarse", -200), pytest.param("dmix:Codec", -500, marks=slow)],
)
def test_a_codec_that_is_shared(board, figure, playback, ppm):
    board.codec.set(ppm=ppm)
    board.write("/etc/asound.conf", TEN_MS_PERIODS)
    headset = board.start(devices(playback, "dsnoop:Codec"))
    begin_call(board)
    for signal, hz in both_ways(board.listen(2, after=SETTLE_S)):
        assert_tone(signal, hz)
        figure(f"{signal.name} THD+N", signal.quality(hz).thd_n_db, "dB")
    measured, status = latencies_ms(board), assert_untroubled(headset)
    for part, ms in zip(["speaker", "microphone"], measured):
        figure(part, ms, "ms")
        assert status[part]["latency_ms"] == approx(ms, abs=3)
        assert 0 < status[part]["device_buffer_ms"] < ms + 3
    assert "FAILED" not in headset.command("doctor")


def test_a_device_without_a_clock(board):
    headset = board.start(devices("null", "null"))
    begin_call(board)
    assert board.listen(1.5, after=SETTLE_S).usb_in.silent
    assert assert_untroubled(headset)["speaker"]["level_dbfs"] == approx(-1, abs=0.2)
    assert board.usage(0.5).process_percent < 10


def test_your_own_program_as_the_far_end(board, figure):
    board.sh("modprobe snd-aloop")
    headset = board.start(devices("hw:Loopback,0,0", "hw:Loopback,1,1", format="s16", channels=2))
    board.write("/tmp/voice", Format().encode(tone(MICROPHONE_HZ)(48000)) * 5)
    board.host.play(tone(SPEAKER_HZ))
    board.host.record()
    board.sleep(SETTLE_S)
    board.spawn(f"exec aplay -D hw:Loopback,0,1 {STEREO} /tmp/voice")
    listener = board.spawn(f"exec arecord -D hw:Loopback,1,0 {STEREO} -d 3 /tmp/heard")
    assert_tone(board.listen(3, after=SETTLE_S).usb_in, MICROPHONE_HZ)
    assert listener.wait() == 0
    heard = Signal.of_file("heard", Format().decode(board.machine.read("/tmp/heard")), 48000)
    assert_tone(heard.after(0.1), SPEAKER_HZ)
    status = assert_untroubled(headset)
    for part in "speaker", "microphone":
        figure(part, status[part]["latency_ms"], "ms")


def test_a_device_that_is_slow_to_fail_both_ways_holds_up_neither_start_nor_reload(board):
    board.codec.set(stalled=1)
    headset = board.start(devices("dmix:Codec", "dsnoop:Codec"), wait=False)
    board.host.wait_for_card(timeout=8)
    begin_call(board)
    headset.command("reload")
    assert ["moves no audio" in problem for problem in headset.status()["problems"]] == [True] * 2
    board.codec.set(stalled=0)
    board.wait_until(lambda: headset.status()["codec"]["state"] == "open", 5, every=0.5)


def test_auto_passes_over_the_loopback_card(board):
    board.sh("modprobe snd-aloop")
    assert board.start().status()["codec"]["playback_device"].startswith("hw:Codec")


@slow
@pytest.mark.parametrize("suite", ["trixie", "bookworm"])
def test_pipewire_on_the_board(board, figure, suite):
    board.codec.set(ppm=80, present=0)
    server = Desktop(board, suite, cards=ONLY_THE_CODEC)
    board.codec.set(present=1)
    server.wait_for_headset()
    for control in map(board.codec.mixer.__getitem__, GAINS):
        board.codec.mixer(control.name, control.value_for(0))
    server.admit_daemon()
    headset = board.start(plain(codec={"device": "pipewire"}))
    begin_call(board)
    # PipeWire 0.3 adds 3 dB as it mixes the codec's two channels into one.
    board.codec.hear(tone(MICROPHONE_HZ, level_db=-4))
    for signal, hz in both_ways(board.listen(2, after=1)):
        quality = signal.quality(hz)
        assert quality.glitch_times == []
        figure(f"{signal.name} THD+N", quality.thd_n_db, "dB")
    status = assert_untroubled(headset)
    for part in "speaker", "microphone":
        figure(part, status[part]["latency_ms"], "ms")


@slow
def test_a_usb_sound_card_as_the_codec(board, figure):
    """The card is the kernel's gadget on a second bus, which alsaloop joins to the codec's pins."""
    board.bus = "dwc2"
    board.sh("modprobe dummy_hcd sof_ppm=100")
    card = board.start_peer("uac2", udc="dummy_udc.0")
    number = board.host.card
    board.host.board_cards.add(number)
    headset = board.start(plain(codec={"device": f"hw:{number}"}))
    card.bridge(down="captshift", up="playshift")
    begin_call(board)
    board.host.record(file="/tmp/heard")
    board.sleep(1.2)
    tap = board.listen(2)
    status = assert_untroubled(headset)
    assert_tone(tap.dac, SPEAKER_HZ)
    board.host.stop()  # The tap cannot tell the two buses apart.
    heard = Format(channels=1).decode(board.machine.read("/tmp/heard")[: 2 * 3 * 48000])
    assert_tone(Signal.of_file("heard", heard, 48000).after(1), MICROPHONE_HZ)
    for part in "speaker", "microphone":
        figure(part, status[part]["latency_ms"], "ms")


@slow
def test_bluetooth_headphones_through_bluez_alsa(board, figure):
    radio = Bluetooth(board)
    radio.admit_daemon()
    headset = board.start(plain(microphone=False, codec={"playback_device": "bluealsa"}))
    board.host.play(tone(SPEAKER_HZ, level_db=-6))
    assert "bluealsa" in headset.status()["codec"]["problem"]
    radio.connect_headphones("hw:Codec")
    board.wait_until(lambda: headset.status()["speaker"]["latency_ms"], 10, "sound", every=0.5)
    quality = board.listen(3, after=2).dac.quality(SPEAKER_HZ)
    assert quality.glitch_times == [], (headset.status(), radio.log)
    figure("THD+N", quality.thd_n_db, "dB")
    figure("speaker", assert_untroubled(headset)["speaker"]["latency_ms"], "ms")


def test_a_shared_codec_that_vanishes_is_found_again(board):
    headset = board.start(devices("dmix:Codec", "dsnoop:Codec"))
    begin_call(board)
    board.sleep(SETTLE_S)
    board.codec.set(present=0)
    board.wait_until(lambda: headset.status()["problems"], 5, "a problem", every=0.25)
    board.sleep(1)
    board.codec.set(present=1)
    assert_clean(board, after=2)


def test_a_shared_codec_that_stalls_saves_up_no_sound(board):
    headset = board.start(devices("dmix:Codec", "dsnoop:Codec"))
    begin_call(board)
    assert_tone(board.listen(0.2, after=SETTLE_S).dac, SPEAKER_HZ)
    board.codec.set(stalled=1)
    board.sleep(0.2)
    headset.command("set speaker.mute on")
    board.sleep(0.05)
    with board.recording() as tap:
        board.codec.set(stalled=0)
        board.sleep(0.4)
    assert tap.dac.silent
