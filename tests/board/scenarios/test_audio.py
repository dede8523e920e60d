# SPDX-License-Identifier: MIT
"""The default headset in a call: drift, distortion, delay, volume, and changes of stream."""
import pytest
from pytest import approx

from call import MICROPHONE_HZ, SETTLE_S, SPEAKER_HZ
from vboard import bursts, silence, tone

pytestmark = pytest.mark.both_kernels(slow="6.1")

NO_SIDETONE = {"sidetone": False}


def call(board, config=NO_SIDETONE, microphone_hz=MICROPHONE_HZ):
    """Plugs in, turns the volume right up, and starts a tone each way."""
    board.start(config)
    board.host.mixer("speaker.volume", 0)
    board.codec.hear(tone(microphone_hz))
    board.host.play(tone(SPEAKER_HZ))
    board.host.record()


@pytest.mark.quick
@pytest.mark.both_kernels
def test_the_host_sees_a_headset(board):
    board.start()
    assert board.host.attribute("product") == "USB Headset"
    assert board.host.attribute("speed") == "12"
    mixer = board.host.mixer
    for role, range_db, default_db in [
        ("speaker", (-60, 0), -12),
        ("microphone", (-30, 6), 0),
        ("sidetone", (-60, 0), -20),
    ]:
        assert mixer[f"{role}.volume"].range_db == range_db
        assert mixer(f"{role}.volume") == default_db
        assert mixer(f"{role}.mute") is False
    assert len(mixer.names) == 6


def test_the_default_headset_plays_each_channel_on_the_codec(board):
    board.start()
    board.host.play(tone(997, 1499))
    tap = board.listen(0.3, after=SETTLE_S)
    assert tap.dac[0].quality(997).level_db == approx(-13, abs=0.2)
    assert tap.dac[1].quality(1499).level_db == approx(-13, abs=0.2)
    assert tap.hdmi.seconds == 0


def test_a_controller_without_full_speed_gets_high_speed(board):
    board.bus = "plain"
    board.usb.set(refuse_full_speed=1)
    board.expect_complaint("failed to start|probe .*failed|couldn't find an available UDC")
    call(board)
    assert board.host.attribute("speed") == "480"
    tap = board.listen(0.5, after=SETTLE_S)
    assert tap.dac.quality(SPEAKER_HZ).glitches == 0
    assert tap.usb_in.quality(MICROPHONE_HZ).glitches == 0


@pytest.mark.parametrize(
    "ppm, step, limit_db",
    [
        (1800, 1, -90),
        (-1800, 1, -90),
        (20, 8, -80),
        *(pytest.param(ppm, 1, -90, marks=pytest.mark.slow) for ppm in (0, 20, -100, 1000)),
        *(pytest.param(ppm, 8, -80, marks=pytest.mark.slow) for ppm in (-1800, -100, 1800)),
    ],
)
def test_a_drifting_codec_is_clean(board, figure, ppm, step, limit_db):
    board.codec.set(ppm=ppm, step=step)
    call(board, microphone_hz=997)
    tap = board.listen(8)
    ways = {"speaker": tap.dac, "microphone": tap.usb_in}
    settled = {name: signal.after(6).quality(997) for name, signal in ways.items()}
    for name, quality in settled.items():
        figure(f"{name} THD+N", quality.thd_n_db, "dB")
    for name, signal in ways.items():
        assert signal.after(SETTLE_S).quality(997).glitch_times == [], name
        assert settled[name].thd_n_db <= limit_db, name


@pytest.mark.quick
def test_latency(board, figure):
    board.codec.set(ppm=100)
    board.start(NO_SIDETONE)
    board.codec.hear(bursts())
    board.host.play(bursts())
    board.host.record()
    tap = board.listen(1.5, after=1)
    down, up = tap.latency("usb_out", "dac"), tap.latency("adc", "usb_in")
    figure("wire to DAC", down.max_ms, "ms")
    figure("ADC to wire", up.max_ms, "ms")
    assert down.max_ms <= 5
    assert up.max_ms <= 7


@pytest.mark.parametrize("host_plays", [True, False], ids=["duplex", "recording"])
def test_sidetone(board, figure, host_plays):
    board.start()
    board.codec.hear(bursts())
    if host_plays:
        board.host.play(silence())
    board.host.record()
    latency = board.listen(1, after=SETTLE_S).latency("adc", "dac")
    figure("ADC to DAC", latency.max_ms, "ms")
    assert latency.max_ms <= 5

    # It passes the sidetone's unit and then the speaker's.
    board.codec.hear(tone())
    quality = board.listen(0.3, after=0.1).dac.quality()
    assert quality.glitches == 0
    assert quality.level_db == approx(-1 - 20 - 12, abs=0.2)
    board.host.mixer("sidetone.volume", -6)
    assert board.listen(0.2, after=0.1).dac.level_db() == approx(-1 - 6 - 12, abs=0.2)
    board.host.mixer("sidetone.mute", True)
    assert not board.listen(0.1, after=0.1).dac.samples.any()


def test_music_has_no_sidetone(board):
    board.start()
    board.codec.hear(tone())
    board.host.play(silence())
    assert board.listen(0.2, after=SETTLE_S).dac.silent


@pytest.mark.parametrize(
    "role, point, hz, settings_db",
    [
        ("speaker", "dac", SPEAKER_HZ, [-20, -60, -3]),
        ("microphone", "usb_in", MICROPHONE_HZ, [-30, 6, -5]),
    ],
    ids=["speaker", "microphone"],
)
@pytest.mark.quick
def test_volume_and_mute(board, role, point, hz, settings_db):
    call(board)
    board.codec.hear(tone(MICROPHONE_HZ, level_db=-15))
    source_db = {"speaker": -1, "microphone": -15}[role]
    board.sleep(SETTLE_S)

    def change(control, value):
        """What is heard once the change is over. The change itself must not click."""
        with board.recording() as tap:
            board.sleep(0.03)
            board.host.mixer(f"{role}.{control}", value)
            board.sleep(0.25)
        assert getattr(tap, point).clicks(hz) == 0, f"{control} {value}"
        return getattr(tap, point).after(tap.end - tap.start - 0.12)

    for db in settings_db:
        assert change("volume", db).level_db(hz) == approx(source_db + db, abs=0.2)
    assert change("mute", True).silent
    assert change("mute", False).level_db(hz) == approx(source_db + settings_db[-1], abs=0.2)


def test_the_microphone_comes_and_goes_while_the_speaker_plays(board):
    board.codec.set(ppm=300)
    call(board)
    board.sleep(SETTLE_S)
    with board.recording() as whole:
        for rate in 16000, 32000, 48000:
            board.host.stop("capture")
            board.sleep(0.1)
            board.host.record(rate)
            board.sleep(0.3)
    assert whole.dac.quality(SPEAKER_HZ).glitch_times == []


def test_the_speaker_comes_and_goes_while_the_host_records(board):
    board.codec.set(ppm=300)
    call(board)
    board.sleep(SETTLE_S)
    with board.recording() as whole:
        for rate in 16000, 32000, 48000:
            board.host.stop("playback")
            board.sleep(0.1)
            board.host.play(tone(SPEAKER_HZ), rate)
            board.sleep(0.3)
    assert whole.usb_in.quality(MICROPHONE_HZ).glitch_times == []


@pytest.mark.quick
@pytest.mark.both_kernels
def test_each_direction_has_its_own_rate_and_depth(board):
    formats = {"rates": [48000, 44100, 16000, 8000], "bits": [16, 24]}
    call(board, NO_SIDETONE | {"speaker": formats, "microphone": formats})
    for down, up, bits in (48000, 16000, 16), (44100, 8000, 24), (8000, 44100, 16):
        board.host.play(tone(SPEAKER_HZ), down, bits=bits)
        board.host.record(up, bits=bits)
        tap = board.listen(0.3, after=SETTLE_S)
        for signal, hz in (tap.dac, SPEAKER_HZ), (tap.usb_in, MICROPHONE_HZ):
            quality = signal.quality(hz)
            assert quality.glitches == 0, (signal, down, up)
            assert quality.hz == approx(hz, rel=0.002)
            assert quality.level_db == approx(-1, abs=0.2)
