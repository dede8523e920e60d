# SPDX-License-Identifier: MIT
"""Programs on the board play sounds and make recordings, during a call and without one."""
import io
import signal
import wave

import pytest
from pytest import approx

from call import MICROPHONE_HZ, SETTLE_S, SPEAKER_HZ, assert_tone, begin_call, both_ways, plain
from vboard import Format, Signal, tone, wave_bytes

CHIME_HZ = 440


def store_chime(board, rate=44100, seconds=1, channels=1) -> None:
    sound = tone(CHIME_HZ, level_db=-20)
    board.write("/tmp/chime.wav", wave_bytes(sound, Format(rate, channels), seconds))


def read_wave(board, path: str) -> Signal:
    with wave.open(io.BytesIO(board.machine.read(path))) as file:
        format = Format(file.getframerate(), file.getnchannels(), 8 * file.getsampwidth())
        return Signal.of_file(path, format.decode(file.readframes(10**7)), format.rate)


def test_a_chime_in_the_ear_during_a_call(board):
    headset = board.start(plain())
    board.host.play(tone(SPEAKER_HZ, 0, level_db=-6))
    board.sh("echo audio:x:29:nobody >/etc/group")
    for rate, channels in (44100, 1), (4000, 2), (384000, 1), (22050, 6):
        store_chime(board, rate, channels=channels)
        with board.recording() as tap:
            board.sh("echo 'cat /tmp/chime.wav | /files/usb-headset play -' | su nobody")
        chime = tap.dac[1].between(tap.end - tap.start - 0.9, tap.end - tap.start - 0.15)
        assert_tone(chime, CHIME_HZ, -20)
        assert tap.dac[0].level_db(SPEAKER_HZ) == approx(-6, abs=0.1)
        assert board.listen(0.05).dac[1].silent  # It returned only when the chime had sounded.
    assert headset.status()["recent_dropouts"] == []


@pytest.mark.quick
def test_speech_joins_the_microphone_and_obeys_its_mute(board):
    headset = board.start(plain())
    store_chime(board, 16000, seconds=3)
    board.codec.hear(tone(MICROPHONE_HZ, level_db=-10))
    board.host.record()
    player = board.spawn("exec usb-headset play /tmp/chime.wav --to microphone")
    heard = board.listen(0.4, after=SETTLE_S).usb_in
    assert heard.level_db(CHIME_HZ) == approx(-20, abs=0.2)
    assert heard.level_db(MICROPHONE_HZ) == approx(-10, abs=0.2)
    headset.command("set microphone.mute on")
    assert board.listen(0.3, after=0.05).usb_in.silent
    assert player.wait() == 0


def test_either_side_is_recorded_to_a_file_or_a_pipe(board):
    board.start(plain())
    begin_call(board)
    board.sleep(SETTLE_S)
    timed = board.spawn("exec usb-headset record /tmp/host.wav --seconds 0.5")
    piped = board.spawn("usb-headset record - --from microphone --seconds 0.5 | cat >/tmp/pipe.wav")
    endless = board.spawn("exec usb-headset record /tmp/voice.wav --from microphone")
    assert (timed.wait(), piped.wait(), endless.stop(signal.SIGINT)) == (0, 0, 0)
    board.sh("usb-headset record - --seconds 0.1 >>/tmp/appended.wav")
    board.sh("{ echo; usb-headset record - --seconds 0.1; } >/tmp/later")
    board.write("/tmp/later.wav", board.machine.read("/tmp/later")[1:])
    for name in "appended", "later":
        assert read_wave(board, f"/tmp/{name}.wav").seconds == 0.1
        assert_tone(read_wave(board, f"/tmp/{name}.wav").after(0.01), SPEAKER_HZ)
    assert read_wave(board, "/tmp/host.wav").seconds == 0.5
    for name, hz in ("host", SPEAKER_HZ), ("pipe", MICROPHONE_HZ), ("voice", MICROPHONE_HZ):
        assert_tone(read_wave(board, f"/tmp/{name}.wav").after(0.01), hz)


def test_they_need_no_host_and_wake_the_codec(board):
    headset = board.start(plain(codec={"idle_seconds": 1}))
    board.host.unplug()
    board.codec.hear(tone(MICROPHONE_HZ))
    store_chime(board)
    board.wait_until(lambda: not board.codec.is_open("playback"), 5, "an idle codec", every=0.25)
    with board.recording() as tap:
        headset.command("play /tmp/chime.wav")
    assert (abs(tap.dac.samples[:, 0]) > 0).sum() == approx(48000, abs=200)
    headset.command("record /tmp/voice.wav --from microphone --seconds 0.3")
    assert_tone(read_wave(board, "/tmp/voice.wav").after(0.01), MICROPHONE_HZ)


def test_clients_that_stall_or_are_killed_harm_nothing(board):
    headset = board.start(plain())
    board.write("/tmp/quiet.wav", wave_bytes(tone(0), repeats=8))
    begin_call(board)
    board.sleep(SETTLE_S)
    commands = ["play /tmp/quiet.wav", "play /tmp/quiet.wav --to microphone", "record /tmp/x.wav"]
    with board.recording() as tap:
        clients = [board.spawn(f"exec usb-headset {command}") for command in 2 * commands]
        board.sleep(0.4)
        crowded = board.run("usb-headset play /tmp/quiet.wav")
        for client, number in zip(clients, 3 * [signal.SIGKILL] + 3 * [signal.SIGSTOP]):
            client.send_signal(number)
        board.sleep(3.5)
        clients[-1].send_signal(signal.SIGCONT)
    assert crowded.status == 1 and "already" in crowded.output
    assert clients[-1].wait() == 1 and "too slowly" in clients[-1].output
    for heard, hz in both_ways(tap):
        assert_tone(heard, hz)
    assert headset.status()["recent_dropouts"] == []


@pytest.mark.slow
def test_voice_processing_keeps_up_with_a_recording_that_has_no_host(board):
    headset = board.start({"microphone": {"noise_suppression": True}})
    board.host.unplug()
    recorder = board.spawn("usb-headset record /tmp/voice.wav --seconds 1.5")
    for _ in range(5):
        board.sleep(0.2)
        assert headset.status()["microphone"]["voice_processing"] == "on"
    assert recorder.wait() == 0
