# SPDX-License-Identifier: MIT
"""Game and chat: two outputs on the host, mixed in the ear."""
import pytest
from pytest import approx

from call import FULL_VOLUME, MICROPHONE_HZ, SETTLE_S, assert_tone, plain
from vboard import Format, bursts, silence, tone

GAME_HZ, CHAT_HZ = 997, 440
RATES = {"rates": [48000, 16000]}
ASYNCHRONOUS = RATES | {"sync": "asynchronous"}
CHAT_ENDPOINT = 2
classes = pytest.mark.parametrize(
    "audio_class, stream", [("uac1", RATES), ("uac2", ASYNCHRONOUS)], ids=["uac1", "uac2"]
)


def gaming(audio_class="uac1", stream=RATES) -> dict:
    return plain(stream, chat=FULL_VOLUME | stream) | {"class": audio_class}


@classes
@pytest.mark.one_core
def test_either_comes_and_goes_without_a_glitch_in_the_other(board, audio_class, stream):
    board.codec.set(ppm=-300)
    headset = board.start(gaming(audio_class, stream))
    board.codec.hear(tone(MICROPHONE_HZ))
    board.host.record()
    for steady, restless in ("playback", "chat"), ("chat", "playback"):
        board.host.play(tone(GAME_HZ, 0), to=steady)
        board.sleep(SETTLE_S)
        with board.recording() as tap:
            for rate in 48000, 16000, 48000:
                board.host.play(tone(0, CHAT_HZ), rate, to=restless)
                board.sleep(0.2)
            board.host.stop(restless)
            board.sleep(0.15)
        board.host.stop(steady)
        assert_tone(tap.dac[0], GAME_HZ)
        assert_tone(tap.usb_in, MICROPHONE_HZ)
        assert tap.dac[1].between(0.1, 0.2).level_db(CHAT_HZ) == approx(-1, abs=0.2)
    assert headset.status()["recent_dropouts"] == []


# test-chat.c proves the same of the engine, so CI takes one class.
@pytest.mark.parametrize(
    "audio_class, stream",
    [("uac1", RATES), pytest.param("uac2", ASYNCHRONOUS, marks=pytest.mark.slow)],
    ids=["uac1", "uac2"],
)
def test_the_game_keeps_its_delay_and_the_chat_adds_little(board, figure, audio_class, stream):
    headset = board.start(gaming(audio_class, stream))
    board.host.play(bursts())
    alone = board.listen(0.6, after=SETTLE_S).latency("usb_out", "dac").median_ms
    delays = {}
    for heard, endpoint, other in ("playback", 1, "chat"), ("chat", CHAT_ENDPOINT, "playback"):
        board.host.play(silence(), to=other)
        # The game's stream stays the same one, since each new one is centred a little differently.
        if heard == "chat":
            board.host.play(bursts(), to=heard)
        tap = board.listen(0.6, after=SETTLE_S)
        delays[heard] = tap.dac.latency_from(tap.signal("usb_out", endpoint, Format())).median_ms
        figure(heard, delays[heard], "ms")
    assert delays["playback"] == approx(alone, abs=0.1)
    assert delays["chat"] <= alone + 3
    assert headset.status()["chat"]["latency_ms"] == approx(delays["chat"], abs=0.3)


@classes
def test_the_host_sees_two_named_outputs_with_a_volume_each(board, audio_class, stream):
    headset = board.start(gaming(audio_class, stream))
    volumes = [name for name in board.host.mixer.names if name.endswith("Playback Volume")]
    (chat,) = [name for name in volumes if "Chat" in name]
    assert len(volumes) == 2
    board.host.play(tone(GAME_HZ, 0))
    board.host.play(tone(0, CHAT_HZ), to="chat")
    board.host.mixer(chat, board.host.mixer[chat].value_for(-20))
    dac = board.listen(0.3, after=SETTLE_S).dac
    assert_tone(dac[0], GAME_HZ)
    assert_tone(dac[1], CHAT_HZ, -21)
    headset.command("set chat.volume -30")
    board.wait_until(lambda: board.host.mixer[chat].db == approx(-30), 2, "the host's slider")
    board.host.stop()
    verdict = board.verify()
    assert verdict.status == 0, verdict.output


def test_the_gaming_profiles_dial_balances_the_two(board):
    board.start({"include": "gaming", "sidetone": False})
    keys = board.add_keys()
    board.host.play(tone(GAME_HZ, 0))
    board.host.play(tone(0, CHAT_HZ), to="chat")

    def levels_db():
        dac = board.listen(0.2, after=0.1).dac
        return dac[0].level_db(GAME_HZ), dac[1].level_db(CHAT_HZ)

    board.sleep(SETTLE_S)
    assert levels_db() == approx((-13, -13), abs=0.1)
    keys.turn(10, "REL_DIAL")
    assert levels_db() == approx((-25, -13), abs=0.1)
    keys.turn(-20, "REL_DIAL")
    assert levels_db() == approx((-13, -25), abs=0.1)
    keys.press("BTN_0")
    assert levels_db() == approx((-13, -13), abs=0.1)


def test_the_kernel_transport_says_that_it_has_no_chat(board):
    headset = board.start(gaming(), patched=False)
    assert "the chat output" in headset.log
    headset.command("set chat.mix 100")
    board.host.play(tone(GAME_HZ))
    assert_tone(board.listen(0.3, after=SETTLE_S).dac, GAME_HZ)
