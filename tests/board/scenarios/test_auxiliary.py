# SPDX-License-Identifier: MIT
"""The auxiliary input in the earpiece, beside the host's music and the sidetone."""
import struct

import pytest
from pytest import approx

from call import SETTLE_S
from vboard import bursts, tone

MICROPHONE_HZ, LEFT_HZ, RIGHT_HZ, MUSIC_HZ = 1499, 701, 2203, 3301
SOURCE_DB = -12
SET_CUR, GET_CUR, MIXER = (0x21, 0x01), (0xA1, 0x81), 8 << 8


def start(board, slots=(2, 3), **config):
    board.codec.set(channels=4, ppm=200)
    board.codec.hear(tone(MICROPHONE_HZ, 0, LEFT_HZ, RIGHT_HZ, level_db=SOURCE_DB))
    speaker = {"volume": {"default_db": 0}}
    return board.start({"speaker": speaker, "auxiliary": {"slots": slots}} | config)


def gains_db(board, *tones_hz, after=0.06):
    """Of each tone in the left ear and then the right. None is for one that is not heard."""
    dac = board.listen(0.11, after=after).dac
    gains = [dac[ear].level_db(hz) - SOURCE_DB for hz in tones_hz for ear in (0, 1)]
    return [gain if gain > -50 else None for gain in gains]


def near(*gains):
    return [gain if gain is None else approx(gain, abs=0.3) for gain in gains]


@pytest.mark.parametrize("audio_class", ["uac1", pytest.param("uac2", marks=pytest.mark.slow)])
def test_it_is_heard_with_or_without_the_host(board, audio_class):
    headset = start(board, **{"class": audio_class})
    assert gains_db(board, LEFT_HZ, RIGHT_HZ, after=SETTLE_S) == near(-12, None, None, -12)

    mixer = board.host.mixer
    volume = mixer["Aux Playback Volume"]
    mixer(volume.name, volume.value_for(-3))
    board.host.play(tone(MUSIC_HZ, level_db=SOURCE_DB))
    board.host.record()
    heard = gains_db(board, LEFT_HZ, MUSIC_HZ, MICROPHONE_HZ, after=SETTLE_S)
    assert heard == near(-3, None, 0, 0, -20, -20)
    # Nothing leaks into the microphone. The drift loop's first moments would hide that.
    assert board.listen(0.11, after=0.7).usb_in.quality(MICROPHONE_HZ).thd_n_db < -50

    mixer("speaker.volume", -6)
    assert gains_db(board, RIGHT_HZ) == near(None, -9)
    headset.command("set auxiliary.volume -20")
    assert gains_db(board, RIGHT_HZ) == near(None, -26)
    assert mixer[volume.name].db == -20
    mixer("Aux Playback Switch", False)
    assert gains_db(board, LEFT_HZ, MUSIC_HZ) == near(None, None, -6, -6)
    board.host.stop()
    verdict = board.verify()
    assert verdict.status == 0, verdict.output


@pytest.mark.slow
def test_streams_come_and_go_without_a_break_in_it(board, figure):
    start(board, slots=[2], sidetone=False)
    assert gains_db(board, LEFT_HZ, after=SETTLE_S) == near(-12, -12)
    with board.recording() as tap:
        for step in [
            lambda: board.host.play(tone(0)),
            board.host.record,
            lambda: board.host.stop("playback"),
            lambda: board.host.play(tone(0), 16000),
            board.host.stop,
        ]:
            step()
            board.sleep(0.15)
    assert tap.dac.quality(LEFT_HZ).glitch_times == []
    board.codec.hear(bursts())
    latency = board.listen(0.6).latency("adc", "dac")
    figure("ADC to DAC", latency.max_ms, "ms")
    assert latency.max_ms <= 5


@pytest.mark.slow
def test_it_needs_no_microphone(board):
    start(board, microphone=False)
    assert gains_db(board, LEFT_HZ, RIGHT_HZ, after=SETTLE_S) == near(-12, None, None, -12)


@pytest.mark.slow
@pytest.mark.parametrize("config", [{"transport": "kernel"}, {"class": "uac3"}], ids=str)
def test_it_works_where_the_host_cannot_see_it(board, config):
    headset = start(board, **config)
    headset.command("set auxiliary.volume -6")
    headset.command("set speaker.volume 0")
    assert gains_db(board, LEFT_HZ, RIGHT_HZ, after=SETTLE_S) == near(-6, None, None, -6)


@pytest.mark.slow
def test_it_may_come_from_a_card_with_another_clock(board):
    board.second_codec.set(present=1, ppm=-700)
    board.second_codec.hear(tone(MICROPHONE_HZ, LEFT_HZ))
    start(board, [1], codec={"playback_device": "hw:Codec", "capture_device": "hw:Second"})
    quality = board.listen(4, after=SETTLE_S).dac.quality(LEFT_HZ)
    assert quality.glitch_times == []
    assert quality.level_db == approx(-1 - 12, abs=0.2)


def test_the_host_programs_the_mixer(board):
    headset = start(board, programmable_mixer=True)
    # The inputs are the stream's two channels, the up-mixed sidetone's and the auxiliary input's.
    for source, ear, gain_db in (1, 1, -6), (4, 2, -9), (6, 2, -10):
        value = struct.pack("<h", 256 * gain_db)
        assert board.host.request(*SET_CUR, source << 8 | ear, MIXER, value) is not None
        assert board.host.request(*GET_CUR, source << 8 | ear, MIXER, 2) == value
    assert board.host.request(*SET_CUR, 5 << 8 | 2, MIXER, b"\0\0") is None

    board.host.wait_for_card()
    board.host.play(tone(MUSIC_HZ, level_db=SOURCE_DB))
    board.host.record()
    heard = gains_db(board, MUSIC_HZ, MICROPHONE_HZ, LEFT_HZ, RIGHT_HZ, after=SETTLE_S)
    assert heard == near(-6, 0, -20, -29, -12, None, None, -22)
    headset.command("set auxiliary.mix.left -5")
    assert gains_db(board, LEFT_HZ) == near(-17, None)
    board.host.stop()
    verdict = board.verify()
    assert verdict.status == 0, verdict.output
