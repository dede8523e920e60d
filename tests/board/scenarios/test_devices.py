# SPDX-License-Identifier: MIT
"""Sound devices that are not a bare codec: plugins, the loopback card, PipeWire, a USB card."""
from signal import SIGKILL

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
    slow_cases,
)
from vboard import Format, Signal, bursts, tone
from vboard.bluetooth import Bluetooth
from vboard.desktop import ONLY_THE_CODEC, Desktop
from vboard.sounds import TONE_HZ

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


class UsbCard:
    """The kernel's gadget on a second bus. Its packets stand for a real card's converters."""

    KINDS = {
        # As most cheap ones are: at full speed, and playing by the bus's clock.
        "adaptive": {"max_speed": "full-speed", "c_sync": "adaptive"},
        # With feedback, from a crystal that differs from the bus's.
        "asynchronous": {"max_speed": "high-speed", "c_hs_bint": 1, "p_hs_bint": 1},
        "asynchronous-full-speed": {"max_speed": "full-speed"},
    }

    def __init__(self, board, kind: str, ppm: int):
        self._crystal_ppm = 0 if kind == "adaptive" else ppm // 2
        board.bus = "dwc2"
        board.sh(f"modprobe dummy_hcd sof_ppm={ppm - self._crystal_ppm} late_us={board.late_us}")
        self._board, self._microphone = board, None
        # A real card has a processor of its own, and misses no packet while ours is busy.
        self._peer = board.start_peer(udc="dummy_udc.0", req_number=48, **self.KINDS[kind])
        self.name = f"hw:{board.host.card}"
        board.host.board_cards.add(board.host.card)

    def tune(self) -> None:
        """The gadget forgets its pitch whenever a stream opens."""
        for way in ("Playback", "Capture") if self._crystal_ppm else ():
            pitch = f"iface=PCM,name='{way} Pitch 1000000' {1000000 + self._crystal_ppm}"
            self._board.sh(f"amixer -q -D {self._peer.device} cset {pitch}")

    def hear(self, sound) -> None:
        if self._microphone:
            self._microphone.stop(SIGKILL)
        self._board.write("/tmp/room", Format(channels=1).encode(sound(48000)))
        player = f"aplay -q -D {self._peer.device} -t raw -f S16_LE -c 1 -r 48000"
        self._microphone = self._board.spawn(
            f"while cat {'/tmp/room ' * 64}; do :; done | {player}"
        )

    def listen(self, seconds: float, after: float):
        """What passed on the host's cable, and on the card's."""
        tap = self._board.listen(seconds, after=after)
        return (tap.on_bus(bus, tap.formats) for bus in (1, 2))

    def delays_ms(self) -> list[float]:
        self.hear(bursts())
        self._board.host.play(bursts())
        host, card = self.listen(0.6, after=SETTLE_S)
        ways = card.usb_out.latency_from(host.usb_out), host.usb_in.latency_from(card.usb_in)
        return [way.median_ms for way in ways]


def call_through(board, card: UsbCard, **keys):
    headset = board.start(plain(codec={"device": card.name}, **keys))
    card.hear(tone())
    board.host.play(tone())
    board.host.record()
    card.tune()
    return headset


@pytest.mark.parametrize(
    "kind, ppm, host_ppm, seconds",
    [
        ("adaptive", 100, -50, 2),
        *slow_cases(
            ("adaptive", -100, 100, 8),
            ("asynchronous", 80, 0, 8),
            ("asynchronous-full-speed", -60, 50, 8),
        ),
    ],
)
def test_a_usb_sound_card_as_the_codec(board, figure, kind, ppm, host_ppm, seconds):
    card = UsbCard(board, kind, ppm)
    board.usb.set(sof_ppm=host_ppm)
    headset = call_through(board, card)
    host, pins = card.listen(seconds, after=SETTLE_S)
    for part, signal in ("speaker", pins.usb_out), ("microphone", host.usb_in):
        assert_tone(signal, TONE_HZ)
        worst_db = max(signal.between(s, s + 1).quality().thd_n_db for s in range(seconds))
        figure(f"{part} THD+N", worst_db, "dB")
        assert worst_db <= -80
    measured, status = card.delays_ms(), assert_untroubled(headset)
    for part, ms in zip(["speaker", "microphone"], measured):
        figure(part, ms, "ms")
        assert ms <= 15
        assert status[part]["latency_ms"] == approx(ms, abs=1.5)
    figure("daemon", board.usage(0.2).process_percent, "%")


@slow
def test_a_usb_sound_card_whose_driver_keeps_its_queue_full(board, figure):
    """As it does with this option, and for a card with implicit feedback. The buffer must grow."""
    board.bus = "dwc2"
    board.sh("rmmod snd-usb-audio; modprobe snd-usb-audio lowlatency=0")
    card = UsbCard(board, "adaptive", 100)
    headset = call_through(board, card)
    host, pins = card.listen(3, after=SETTLE_S)
    for signal in pins.usb_out, host.usb_in:
        assert_tone(signal, TONE_HZ)
    figure("speaker", card.delays_ms()[0], "ms")
    assert_untroubled(headset)


@slow
@pytest.mark.parametrize("latency", ["low", "safe"])
def test_a_usb_sound_card_with_another_latency(board, figure, latency):
    card = UsbCard(board, "adaptive", 100)
    headset = call_through(board, card, latency=latency)
    host, pins = card.listen(3, after=SETTLE_S)
    for signal in pins.usb_out, host.usb_in:
        assert_tone(signal, TONE_HZ)
    for part, ms in zip(["speaker", "microphone"], card.delays_ms()):
        figure(part, ms, "ms")
    assert_untroubled(headset)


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
