# SPDX-License-Identifier: MIT
"""The manual's guides, with their own commands and files. Two more are beside their subjects."""
from pytest import approx

from call import MICROPHONE_HZ, SETTLE_S, SPEAKER_HZ, assert_tone, begin_call, examples
from vboard import tone

BOARD_PROFILE = "raspberry-pi-wm8960"


def as_root(commands: str) -> str:
    return "set -e; cd /tmp\n" + commands.replace("sudo reboot", "").replace("sudo ", "")


def set_up(board, commands):
    """As written, and then again for the codec that this board has."""
    headset = board.start({})
    headset.stop()
    board.write("/boot/firmware/config.txt", "dtparam=audio=on\n")
    board.sh(as_root(commands))
    assert "hw:wm8960soundcard" in headset.command("check")
    assert "dtoverlay=usb-headset-wm8960" in board.read("/boot/firmware/config.txt")
    board.sh("usb-headset setup --undo")
    assert board.read("/boot/firmware/config.txt") == "dtparam=audio=on\n"
    board.sh(as_root(commands.replace(BOARD_PROFILE, "")))
    return headset.start()


def test_a_desk_headset(board):
    setup, try_it, adjust = examples("desk-headset", "sh")
    board.write("/tmp/desk.json", examples("desk-headset", "json")[0])
    keys = board.add_keys()
    board.codec.hear(lambda rate: tone(MICROPHONE_HZ)(rate) / 10)
    headset = set_up(board, setup)
    assert "dtoverlay=gpio-led,gpio=12,label=mute" in board.read("/boot/firmware/config.txt")
    board.sh(as_root(try_it))
    assert board.host.attribute("product") == "Desk Headset"

    board.host.record()
    hid = board.host.watch_hid()
    assert_tone(board.listen(0.2, after=SETTLE_S).usb_in, MICROPHONE_HZ, -21 + 6)
    assert "sidetone.volume" in board.sh(as_root(adjust))
    tap = board.listen(0.2, after=0.1)
    assert_tone(tap.usb_in, MICROPHONE_HZ, -21 + 3)
    assert_tone(tap.dac, MICROPHONE_HZ, -21 - 30 - 12)
    keys.turn(1, "REL_DIAL")
    keys.press("KEY_MICMUTE")
    assert board.listen(0.1, after=0.1).usb_in.silent and board.led("mute")
    assert len(hid.keys) == 4 and headset.status()["problems"] == []


def test_a_gaming_headset(board):
    setup, balance = examples("game-and-chat", "sh")
    set_up(board, setup)
    assert board.host.attribute("product") == "Gaming Headset"
    board.host.play(tone(SPEAKER_HZ, 0))
    board.host.play(tone(0, MICROPHONE_HZ), to="chat")
    levels_db = []
    for command in balance.splitlines():
        board.sh(command)
        dac = board.listen(0.2, after=SETTLE_S).dac
        levels_db += [dac[0].level_db(SPEAKER_HZ), dac[1].level_db(MICROPHONE_HZ)]
    assert levels_db[0] < -19 and levels_db[1:] == approx([-13] * 3, abs=0.1)


def test_your_own_program_as_the_far_end(board):
    reload, listen, speak = examples("devices", "sh")[0].splitlines()
    board.sh("modprobe snd-aloop")
    board.start({}).configure(examples("devices", "json")[0])
    board.sh(reload)
    board.sleep(1)
    begin_call(board)
    board.sleep(1)
    board.sh(as_root(listen))
    board.spawn(as_root(speak))
    assert_tone(board.listen(1, after=0.5).usb_in, SPEAKER_HZ)
