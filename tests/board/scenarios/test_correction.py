# SPDX-License-Identifier: MIT
"""The parametric equaliser, crossfeed and presets, beginning with the manual's guide to them."""
import json

import pytest
from pytest import approx

from call import SETTLE_S, assert_tone, examples, plain
from vboard import ROOT, noise, tone

EQ_FILE = "/etc/usb-headset/ParametricEQ.txt"
HZ = 440
FADE_S = 0.06
slow = pytest.mark.slow


def guide(language: str) -> list[str]:
    return examples("headphone-correction", language)


def bell(gain_db, hz=HZ) -> str:
    return f"Filter: ON PK Fc {hz} Hz Gain {gain_db} dB Q 1"


def levels_db(board, hz=HZ) -> list[float]:
    dac = board.listen(0.11, after=FADE_S).dac
    return [dac[ear].level_db(hz) + 1 for ear in (0, 1)]


def test_the_guide(board):
    headset = board.start({})
    board.write(EQ_FILE, guide("text")[0])
    headset.configure(guide("json")[0])
    apply, switch = guide("sh")
    board.sh(f"set -e\n{apply}")
    assert board.read("/tmp/response.svg") == (ROOT / "docs/headphone-correction.svg").read_text()
    board.wait_until(lambda: board.host.card is not None)
    board.sleep(1)
    board.host.play(tone(3200), bits=24)
    board.sleep(SETTLE_S)
    # The volume, the preamp, the third filter, and the skirt of the fourth.
    assert levels_db(board, 3200) == approx([-20 - 5.5 - 3 + 0.15] * 2, abs=0.1)
    assert board.sh(f"set -e\n{switch}").split()[-1] == "corrected"
    assert headset.command("get speaker.crossfeed") == "on\n"

    keys = board.add_keys()
    headset.reload(json.loads(guide("json")[0]) | json.loads("{%s}" % guide("jsonc")[0]))
    board.wait_until(lambda: board.host.card is not None)
    board.sleep(1)
    for preset in "speakers", "plain":
        keys.press("BTN_1")
        board.sleep(0.1)
        assert headset.command("get speaker.preset") == f"{preset}\n"
    headset.stop()
    headset.start()
    board.host.play(tone(3200), bits=24)
    board.sleep(SETTLE_S)
    assert levels_db(board, 3200) == approx([-20 - 5.5] * 2, abs=0.05)


@pytest.mark.parametrize(
    "patched", [True, pytest.param(False, marks=slow)], ids=["functionfs", "kernel"]
)
def test_set_a_button_and_reload_switch_without_a_click(board, patched):
    board.write(EQ_FILE, f"Channel: L\r\n{bell(-6)}\r\n")
    keys = board.add_keys()
    presets = {
        "file": {"parametric_eq": "ParametricEQ.txt"},
        "quiet": {"parametric_eq": [bell(9)], "controls": {"speaker.volume": -10}},
        "wide": {"crossfeed": True, "controls": {"speaker.volume": 0}},
    }
    button = {"keys": {"BTN_1": {"set": "speaker.preset", "to": "up"}}}
    headset = board.start(plain(presets=presets, buttons=button), patched=patched)
    board.host.play(tone(HZ))
    board.sleep(SETTLE_S)
    assert levels_db(board) == approx([-6, 0], abs=0.05)

    def after(change):
        with board.recording() as tap:
            change()
            board.sleep(FADE_S)
        assert tap.dac[0].clicks(HZ) == tap.dac[1].clicks(HZ) == 0
        return levels_db(board)

    board.write(EQ_FILE, bell(-3))
    assert after(lambda: headset.command("reload")) == approx([-3, -3], abs=0.05)
    board.write(EQ_FILE, f"{bell(-9)}\nDelay: 5 ms")
    refused = board.run("usb-headset reload")
    assert refused.status == 2 and "ParametricEQ.txt: line 2" in refused.output
    assert levels_db(board) == approx([-3, -3], abs=0.05)
    assert after(lambda: headset.command("set speaker.preset quiet")) == approx([-10] * 2, abs=0.05)
    assert board.host.mixer("speaker.volume") == approx(-10)
    assert after(lambda: keys.press("BTN_1")) == approx([-0.7, -0.7], abs=0.3)
    assert after(lambda: headset.command("set speaker.crossfeed off")) == approx([0, 0], abs=0.05)
    assert headset.status()["speaker"]["dropouts"] == 0


def test_24_bits_stay_clean_and_a_flat_preset_is_bit_exact(board, figure):
    board.write(EQ_FILE, guide("text")[0])
    presets = {"on": {"parametric_eq": EQ_FILE, "crossfeed": True}, "off": {}}
    headset = board.start({"include": "high-resolution-dac", "presets": presets})
    board.host.play(tone(997), 96000, bits=24)
    quality = board.listen(0.3, after=SETTLE_S).dac.quality(997)
    figure("THD+N", quality.thd_n_db, "dB")
    assert quality.thd_n_db < -125
    board.host.play(noise(2, seconds=0.5), 96000, bits=32)
    board.sleep(SETTLE_S)
    headset.command("set speaker.preset off")
    tap = board.listen(0.1, after=FADE_S + 0.03)
    assert tap.dac.frames_changed_from(tap.usb_out) == 0


def test_the_tone_controls_can_have_headroom(board):
    headset = board.start(plain({"effects": "mid", "effects_headroom": True}))
    headset.command("set speaker.mid 12")
    board.host.play(tone(997))
    assert_tone(board.listen(0.2, after=SETTLE_S).dac, 997)
    assert headset.status()["speaker"]["clipped"] == 0


@slow
def test_the_echo_canceller_hears_what_the_equaliser_played(board):
    """A canceller that was given the sound from before the equaliser would have to learn anew."""
    board.codec.set(loop=1, loop_delay_frames=240, loop_loss_db=6)
    presets = {"flat": {}, "turned": {"parametric_eq": ["Filter: ON AP Fc 1000 Hz Q 0.5"]}}
    headset = board.start(plain(presets=presets, microphone={"echo_cancellation": True}))
    board.host.record()
    board.host.play(noise(seconds=5, level_db=-12))
    board.sleep(3)
    headset.command("set speaker.preset turned")
    tap = board.listen(0.3, after=FADE_S)
    assert tap.adc.rms_db > -35 and tap.adc.rms_db - tap.usb_in.rms_db > 25


@slow
def test_the_cost_of_ten_filters_and_crossfeed(board, figure):
    ten = [bell(-2, 31 << band) for band in range(10)]
    presets = {"flat": {}, "ten": {"parametric_eq": ten}, "crossfeed": {"crossfeed": True}}
    headset = board.start(plain(presets=presets))
    board.host.play(tone(HZ))
    for preset in presets:
        headset.command(f"set speaker.preset {preset}")
        assert board.listen(0.2, after=SETTLE_S).dac.quality(HZ).glitches == 0
        figure(preset, board.usage(0.5).process_percent, "%")


def test_mono_and_the_microphones_equaliser_come_with_a_reload(board):
    headset = board.start(plain())
    board.host.play(tone(HZ, 3200))
    board.codec.hear(tone(HZ))
    board.host.record()
    board.sleep(SETTLE_S)
    config = plain(microphone={"parametric_eq": bell(-12)})
    config["speaker"]["mono"] = True
    assert "plugged in anew" not in headset.reload(config)
    assert levels_db(board) == approx([-6] * 2, abs=0.1)
    assert board.listen(0.11).usb_in.level_db(HZ) == approx(-13, abs=0.1)
    described = headset.command("get --describe").splitlines()
    assert "speaker.mono: on or off; by default on" in described
    assert "speaker.volume: -60 to 0 dB, in steps of 1; by default 0" in described
