# SPDX-License-Identifier: MIT
"""Control from the host, through the feature report, and `config` from either end."""
import json
import statistics

import pytest
from pytest import approx

from call import DEVICE_VANISHED, MICROPHONE_HZ, PLAIN, SETTLE_S, SPEAKER_HZ
from call import assert_clean, assert_tone, begin_call, plain, slow_cases
from vboard import tone
from vboard.headset import CONFIG
from vboard.remote import Remote

METERS = {"command": "meters"}
CORRECTION = [f"Filter: ON PK Fc {30 * 2**n} Hz Gain -0.5 dB Q 4" for n in range(9)]


def bell(gain_db: float) -> dict:
    lines = CORRECTION + [f"Filter: ON PK Fc {SPEAKER_HZ} Hz Gain {gain_db} dB Q 1"]
    return {"command": "config", "set": {"speaker.parametric_eq": lines}}


@pytest.fixture
def on_pc(model):
    if model != "pc":
        pytest.skip("hidapi is installed only for x86-64")


def refusal(board, arguments: str) -> str:
    process = board.run(f"usb-headset {arguments}")
    assert process.status == 2, process.output
    return process.output


def test_a_computer_reads_sets_and_edits_in_a_call(board, on_pc):
    headset = board.start(PLAIN)
    file = board.read(CONFIG)
    remote = Remote(board)
    begin_call(board)
    events = board.spawn("exec usb-headset --usb events --follow")
    assert "USB Headset: uac1" in remote.command("status")
    remote.command("set speaker.volume -10")
    assert board.host.mixer("speaker.volume") == -10
    board.host.mixer("speaker.volume", -20)
    assert remote.command("get speaker.volume") == "-20\n"

    board.write("/tmp/eq.txt", "\ufeffPreamp: -6,0 dB\r\n")
    remote.command("config set speaker.parametric_eq /tmp/eq.txt")
    tap = board.listen(0.3, after=SETTLE_S)
    assert_tone(tap.dac, SPEAKER_HZ, -27)
    assert_tone(tap.usb_in, MICROPHONE_HZ)
    assert json.loads(remote.command("config get speaker.parametric_eq")) == ["Preamp: -6 dB"]
    assert json.loads(remote.command("config get speaker.parametric_eq --file")) == []
    assert "only root" in refusal(board, "--usb config set speaker '{\"limit_db\": 0}'")
    assert "only on the board" in refusal(board, "--usb press mute")
    for heading in "Linux", "== Configuration", "== Edits", "== Status", "is ready on":
        assert heading in remote.command("report")

    # The serial number changes with the name, and the reply finds its way all the same.
    board.expect_complaint(DEVICE_VANISHED)
    board.host.stop()
    assert "replug" in remote.command("config set device.product Kopfhörer --dry-run")
    assert "anew" in remote.command("config set device.product Kopfhörer")
    serial = board.host.attribute("serial")
    assert "Kopfhörer" in board.sh(f"usb-headset --usb={serial} status")
    assert f"one of --usb={serial}" in board.run("usb-headset --usb=0 status").output
    board.wait_until(lambda: '"replugged":true' in events.output, 3, "the listener to follow")
    assert '"value":-20,"source":"host"' in events.output
    assert '"running":false' not in events.output

    headset.stop()
    assert "no headset is plugged in" in board.run("usb-headset --usb status").output
    headset.start()
    assert board.host.attribute("product") == "Kopfhörer" and board.read(CONFIG) == file
    board.wait_until(lambda: events.output.count('"running":true') == 2, 5, "the listener")


@pytest.mark.parametrize(
    "patched, config",
    [
        (False, {"class": "uac2", "buttons": False}),
        *slow_cases(
            (False, {}),
            (True, {"class": "uac2"}),
            (True, {"class": "uac3"}),
            (True, {"buttons": False}),
        ),
    ],
    ids=str,
)
def test_it_works_on_both_transports_in_every_class_and_without_buttons(
    board, on_pc, patched, config
):
    board.start(plain(**config), patched=patched)
    remote = Remote(board)
    begin_call(board)
    both = [remote.repeat(10, 20, METERS, {"command": "describe"}) for _ in range(2)]
    remote.command("config set speaker.parametric_eq 'Preamp: -9'")
    assert_tone(board.listen(0.3, after=SETTLE_S).dac, SPEAKER_HZ, -10)
    for process in both:
        replies = [reply for _, reply in remote.replies(process)]
        assert [list(reply)[1] for reply in replies] == ["meters", "controls"] * 5


def test_the_board_edits_any_key_and_doctor_lists_the_edits(board, on_pc):
    headset = board.start(plain(latency=8))
    remote = Remote(board)
    headset.command("config set speaker.limit_db -9")
    headset.command("config set latency low")
    board.host.play(tone(SPEAKER_HZ))
    assert board.listen(0.2, after=SETTLE_S).dac.peak_db == approx(-9, abs=0.1)
    assert "No Such" in refusal(board, "config set codec.mixer '{\"No Such\": 1}'")
    assert "only root" in refusal(board, "--usb config unset speaker")

    # A user in the socket's group may edit only what a host may.
    board.write("/etc/passwd", "root:x:0:0::/:/bin/sh\nguest:x:1000:29::/:/bin/sh\n")
    board.sh("chmod 666 /run/usb-headset/socket")
    as_user = board.run("su guest -c '/files/usb-headset config set codec.rate 16000'")
    assert as_user.status == 2 and "only root" in as_user.output

    headset.reload(plain(latency=9, remote="controls"))
    doctor = board.run("usb-headset doctor").output
    assert "speaker.limit_db, latency (hides a newer value in the file)" in doctor
    assert "not allowed" in refusal(board, "--usb config get")
    assert remote.command("get speaker.mute") == "off\n"

    board.expect_complaint(DEVICE_VANISHED)
    board.host.stop()
    headset.command("config set remote false")
    board.host.wait_for_card()
    assert "no headset" in board.run("usb-headset --usb status").output


def test_a_drag_makes_no_click(board):
    board.start(PLAIN)
    remote = Remote(board)
    begin_call(board)
    board.sleep(SETTLE_S)
    with board.recording() as tap:
        replies = remote.replies(remote.repeat(12, 30, *(bell(-n) for n in range(1, 13))))
        board.sleep(0.2)
    assert all(reply["ok"] for _, reply in replies)
    assert not tap.dac.clicks(SPEAKER_HZ)
    assert tap.dac.peak_db <= -0.9
    assert board.listen(0.1).dac.level_db(SPEAKER_HZ) == approx(-13.5, abs=0.2)


@pytest.mark.parametrize("model, bus, kernel", [("pi-zero", "dwc2", "6.12")])
@pytest.mark.parametrize("seconds", [2, *slow_cases(30)])
def test_meters_and_a_drag_cause_no_dropout_on_a_pi_zero(board, figure, seconds):
    headset = board.start(PLAIN)
    remote = Remote(board)
    begin_call(board)
    board.sleep(1)
    figure("call alone", board.usage(0.3).process_percent, "%")

    meters = remote.repeat(20 * seconds + 30, 20, METERS)
    figure("with meters", board.usage(0.3).process_percent, "%")
    assert_clean(board, seconds, after=0)
    drag = remote.repeat(20, 20, bell(-1), bell(-2))
    figure("with a drag too", board.usage(0.5).process_percent, "%")
    figure("an edit", statistics.median(ms for ms, _ in remote.replies(drag)), "ms")
    readings = remote.replies(meters)
    figure("a reading", statistics.median(ms for ms, _ in readings), "ms")
    assert readings[0][1]["meters"]["speaker"]["levels_dbfs"] == approx([-1, -1], abs=0.1)
    status = headset.status()
    for stream in "speaker", "microphone":
        assert (status[stream]["dropouts"], status[stream]["lost_packets"]) == (0, 0)
