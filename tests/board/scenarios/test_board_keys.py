# SPDX-License-Identifier: MIT
"""Keys that act on the board's own controls, and lamps that show a live microphone."""
import json
import signal

from call import DEVICE_VANISHED, SETTLE_S, begin_call
from vboard import ROOT

SWITCH = {"keys": {"SW_MUTE_DEVICE": {"set": "microphone.mute"}}, "leds": {"live": "hold"}}


def test_keys_and_a_dial_set_step_and_toggle(board):
    bindings = {
        "BTN_0": {"short": {"set": "sidetone.mute"}, "long": {"set": "speaker.volume", "to": -40}},
        "REL_X": {"set": "speaker.volume", "steps": 2},
    }
    headset = board.start({"buttons": {"keys": bindings}})
    keys = board.add_keys()
    board.sleep(SETTLE_S)
    keys.press("BTN_0")
    keys.press("BTN_0", 0.8)
    keys.turn(3)
    board.sleep(0.1)
    headset.command("set speaker.volume down")
    values = json.loads(headset.command("get --json"))
    assert (values["sidetone.mute"], values["speaker.volume"]) == (True, -35)
    board.wait_until(lambda: board.host.mixer("speaker.volume") == -35, 2, "the host's slider")


def test_a_mute_switch_holds_whatever_the_host_says(board):
    keys = board.add_keys()
    keys.switch(True)
    headset = board.start({"buttons": SWITCH})
    begin_call(board)
    assert board.listen(0.2, after=SETTLE_S).usb_in.silent
    board.host.mixer("microphone.mute", False)
    headset.command("set microphone.mute off")
    assert board.listen(0.2).usb_in.silent and not board.led("hold")
    keys.switch(False)
    assert not board.listen(0.1, after=0.1).usb_in.silent and board.led("hold")
    keys.switch(True)
    keys.remove()
    assert board.listen(0.2, after=0.1).usb_in.silent and not board.led("hold")


def test_the_on_air_lamp_outlasts_a_restart(board):
    board.expect_complaint(DEVICE_VANISHED)
    headset = board.start()
    board.host.record()
    lamp = board.spawn(f"exec {board.install(ROOT / 'systemd/examples/on-air')} ring")

    def wait_for_lamp(lit: bool) -> None:
        board.wait_until(lambda: board.led("ring") == lit, 2, f"the lamp: {lamp.output}")

    wait_for_lamp(True)
    headset.command("set microphone.mute toggle")
    wait_for_lamp(False)
    headset.command("set microphone.mute toggle")
    wait_for_lamp(True)
    headset.stop(signal.SIGKILL)
    wait_for_lamp(False)
    headset.start()
    board.host.record()
    wait_for_lamp(True)
    lamp.stop()
    wait_for_lamp(False)
