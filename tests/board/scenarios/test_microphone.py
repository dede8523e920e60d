# SPDX-License-Identifier: MIT
"""The microphone's chain, and the beam of an array."""
import json

import numpy as np
import pytest
from pytest import approx

from call import SETTLE_S, assert_tone
from room import FAR_WORDS, NEAR_WORDS, carry, hiss, loudspeaker, play_and_hear, speech, toward
from vboard import tone

RATE = 48000
ROW_MM = [(0, -60), (0, -20), (0, 20), (0, 60)]
SQUARE_MM = [(32, 0), (0, 32), (-32, 0), (0, -32)]
slow = pytest.mark.slow


def test_a_mems_microphone_is_amplified_and_then_shouted_at(board, figure):
    headset = board.start({"sidetone": False})
    board.codec.hear(lambda rate: tone(level_db=-50)(rate) + 0.05)
    headset.command("set microphone.volume 30")
    board.host.record()
    sent = board.listen(0.2, after=SETTLE_S).usb_in
    assert_tone(sent, 997, -20)
    assert abs(sent.samples.mean()) < 0.001
    assert headset.status()["microphone"]["clipped"] == 0

    headset.command("set microphone.volume 12")
    board.sleep(0.05)
    board.codec.hear(tone(level_db=-1))
    quality = board.listen(0.2, after=SETTLE_S).usb_in.quality()
    figure("THD+N when 11 dB over", quality.thd_n_db, "dB")
    assert quality.thd_n_db < -60 and quality.level_db == approx(0, abs=0.2)
    microphone = headset.status()["microphone"]
    assert microphone["clipped"] > 0 and microphone["limiter_db"] == approx(-11, abs=0.2)


def test_the_high_pass_the_gate_and_the_ceiling_come_by_reload(board):
    headset = board.start({"speaker": False})
    board.codec.hear(lambda rate: tone(50, level_db=-12)(rate) + tone(997, level_db=-12)(rate))
    board.host.record()
    keys = {"high_pass_hz": 200, "gate_db": -40, "limit_db": -6}
    headset.reload({"speaker": False, "microphone": keys})
    sent = board.listen(0.2, after=0.2).usb_in
    assert sent.level_db(50) == approx(-12 - 24, abs=0.5)
    assert sent.level_db(997) == approx(-12, abs=0.1)
    board.codec.hear(tone(level_db=-1))
    assert_tone(board.listen(0.1, after=0.2).usb_in, 997, -6)
    board.codec.hear(tone(level_db=-50))
    assert board.listen(0.1, after=0.4).usb_in.silent
    assert headset.status()["microphone"]["dropouts"] == 0


def start_beam(board, places_mm, **keys):
    board.codec.set(channels=4)
    array = {"microphones": [{"x_mm": x, "y_mm": y} for x, y in places_mm]}
    config = {"speaker": False} | keys | {"microphone": {"array": array, "beam": True}}
    headset = board.start(config)
    board.host.record(channels=1)
    return headset


def field(sound, places_mm, source_m, **room):
    return carry(sound, RATE, source_m, [np.array([x, y, 0]) / 1000 for x, y in places_mm], **room)


def talker(places_mm, azimuth_deg, **room):
    sound = speech(NEAR_WORDS)(RATE)[: 2 * RATE] / 4
    return field(sound, places_mm, toward(azimuth_deg, 1.2), **room)


def direction(headset):
    return headset.status()["microphone"]["direction_deg"]


@pytest.mark.parametrize(
    "places_mm, azimuths_deg",
    [
        pytest.param(ROW_MM, [35, -50], id="row"),
        pytest.param(ROW_MM, [-20, 65, 5, -65, 50], id="row-all-over", marks=slow),
        pytest.param(SQUARE_MM, [-130, 75, 170, -40, 15], id="square", marks=slow),
    ],
)
def test_the_beam_follows_the_talker_around_a_room(board, figure, places_mm, azimuths_deg):
    headset = start_beam(board, places_mm)
    events = board.spawn("exec usb-headset events")
    errors_deg = []
    for azimuth_deg in azimuths_deg:
        heard = talker(places_mm, azimuth_deg)
        board.codec.hear(lambda _: heard + hiss(heard.shape, -50))
        board.sleep(1)
        errors_deg.append(direction(headset) - azimuth_deg)
    figure("error after a second", errors_deg, "degrees")
    assert max(map(abs, errors_deg)) <= 10
    told = [event for event in map(json.loads, events.output.splitlines()) if "control" in event]
    assert {event["control"] for event in told} == {"microphone.direction"}
    assert told[-1]["value"] == approx(azimuths_deg[-1], abs=10) and len(told) < 5 * len(errors_deg)
    assert "beam     at " in headset.command("status")


def test_the_beam_gains_against_noise_and_turns_without_a_click(board, figure):
    def gain_db(sound, after):
        board.codec.hear(lambda _: sound)
        tap = board.listen(0.5, after=after)
        return tap.usb_in.rms_db - tap.adc.rms_db

    headset = start_beam(board, ROW_MM)
    talker_db = gain_db(talker(ROW_MM, 40, reflection=0), after=0.7)
    noise_db = gain_db(hiss((RATE, 4), -30), after=0.05)
    figure("gain against uncorrelated noise", round(talker_db - noise_db, 1), "dB")
    assert talker_db == approx(0, abs=0.7) and talker_db - noise_db >= 5

    board.codec.hear(lambda rate: field(tone(level_db=-6)(rate), ROW_MM, toward(-40), reflection=0))
    with board.recording() as tap:
        assert direction(headset) == approx(40, abs=10)
        board.sleep(0.6)
    assert direction(headset) == approx(-40, abs=10)
    assert tap.usb_in.after(0.03).clicks() == 0
    figure("daemon", board.usage(0.3).process_percent, "%")


@slow
def test_one_canceller_follows_the_beam(board, figure):
    """The beam stays on the talker while the loudspeaker sounds from the other side."""
    headset = start_beam(
        board, ROW_MM, include="speakerphone", speaker={"volume": {"default_db": 0}}
    )
    board.codec.hear(lambda _: talker(ROW_MM, 40))
    board.sleep(1)
    far = speech(FAR_WORDS)(RATE)[: 4 * RATE]
    echo = field(loudspeaker(far), ROW_MM, toward(-70, 0.2)) / 2
    play_and_hear(board, far, echo + hiss(echo.shape, -70), quiet=hiss((RATE, 4), -70))
    board.sleep(2)
    with board.recording() as tap:
        usage = board.usage(1.9)
    figure("reduction", round(tap.adc.rms_db - tap.usb_in.rms_db, 1), "dB")
    figure("daemon", usage.process_percent, "%")
    assert tap.adc.rms_db - tap.usb_in.rms_db >= 30
    assert direction(headset) == approx(40, abs=10)
