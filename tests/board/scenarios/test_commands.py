# SPDX-License-Identifier: MIT
"""status, get, set and events against a running headset, and what survives a restart."""
import json
import signal

from pytest import approx

from call import SETTLE_S, SPEAKER_HZ, assert_tone, begin_call, plain
from vboard import tone

STATE = "/var/lib/usb-headset/state.json"


def test_status_tells_the_truth(board):
    board.codec.set(ppm=250)
    headset = board.start(plain())
    assert not headset.status()["speaker"]["open"]
    begin_call(board, up=16000)
    board.sleep(2)
    status = headset.status()
    assert (status["host"], status["transport"]) == ("connected", "functionfs")
    for name, rate, channels in ("speaker", 48000, 2), ("microphone", 16000, 1):
        stream, buffer = status[name], status[name]["buffer"]
        assert (stream["rate"], stream["channels"], stream["bits"]) == (rate, channels, 16)
        assert stream["level_dbfs"] == approx(-1, abs=0.2)
        assert stream["drift_ppm"] == approx(250, abs=20)
        assert stream["dropouts"] == 0
        assert buffer["low_ms"] < buffer["level_ms"] < buffer["high_ms"]

    watch = board.spawn("exec usb-headset status --watch")
    board.sleep(0.25)
    watch.stop()
    # Three views, each with a meter for every channel.
    assert watch.output.count("-1.0 dBFS") == 9 and "watermarks" in watch.output


def test_set_is_heard_and_reported(board):
    headset = board.start()
    events = board.spawn("exec usb-headset events")
    board.sleep(0.05)
    board.host.play(tone(SPEAKER_HZ), 32000)
    headset.command("set speaker.volume -20")
    assert_tone(board.listen(0.2, after=SETTLE_S).dac, SPEAKER_HZ, -21)
    board.host.mixer("microphone.mute", True)
    board.host.unplug()
    assert headset.command("get microphone.mute") == "on\n"
    assert "sidetone.volume -20\n" in headset.command("get")
    seen = [json.loads(line) for line in events.output.splitlines()]
    for event in [
        {"event": "stream", "stream": "speaker", "open": True, "rate": 32000},
        {"event": "control", "control": "speaker.volume", "value": -20, "source": "set"},
        {"event": "control", "control": "microphone.mute", "value": True, "source": "host"},
        {"event": "stream", "stream": "speaker", "open": False},
        {"event": "host", "state": "suspended"},
    ]:
        assert any(event.items() <= other.items() for other in seen), (event, seen)

    for command, words in [
        ("set speaker.volume 5", "from -60 to 0"),
        ("set speaker.volum -5", 'did you mean "speaker.volume"'),
        ("set microphone.mute maybe", "on or off"),
    ]:
        refused = board.run(f"usb-headset {command}")
        assert refused.status == 2 and words in refused.output
    headset.stop()
    assert board.run("usb-headset status").status == 1


def test_only_root_and_one_group_may_use_the_socket(board):
    board.start()
    assert board.sh("stat -c '%a %u %g' /run/usb-headset/socket") == "660 0 29\n"


def test_set_is_saved_and_the_hosts_values_last_until_the_board_restarts(board):
    headset = board.start()
    for db in range(-30, -25):
        headset.command(f"set speaker.volume {db}")
    board.host.mixer("microphone.volume", 5)
    assert not board.exists(STATE)
    board.sleep(2.1)
    assert json.loads(board.read(STATE)) == {"version": 1, "controls": {"speaker.volume": -26}}
    headset.stop(signal.SIGKILL)
    board.wait_until(lambda: board.host.card is None)
    headset.start()
    headset.command("set sidetone.mute on")
    headset.stop()
    headset.start()
    mixer = board.host.mixer
    assert (mixer("speaker.volume"), mixer("sidetone.mute")) == (-26, True)
    assert mixer("microphone.volume") == 5
    headset.stop()
    board.sh("rm -r /run/usb-headset")
    headset.start()
    assert [board.host.mixer(f"{part}.volume") for part in ("speaker", "microphone")] == [-26, 0]
