# SPDX-License-Identifier: MIT
"""Each sound board's profile, on the kernel's own driver for its codec."""
import json
import re
from dataclasses import dataclass, field, replace

import pytest

from call import PROFILES, examples, slow_cases
from vboard import ROOT, tone
from vboard.asoc import CODEC_DRIVES_CLOCKS, FORMATS, Card, SoundBoard, card_of_overlay
from vboard.asoc import reached_from
from vboard.headset import Headset

WM8960, CAPE = "raspberry-pi-wm8960", "beaglebone-audio-cape"
CODEC_IS_MASTER = FORMATS["i2s"] | CODEC_DRIVES_CLOCKS

# These do what the machine drivers in Raspberry Pi's kernel do, as far as a profile can tell.
CODEC_ZERO = Card(
    "RPi Codec Zero",
    {"da7213": 0x1A},
    CODEC_IS_MASTER,
    "Headphone,HP Jack,Microphone,MIC Jack,Microphone,Onboard MIC,Line,AUX Jack".split(","),
    "HP Jack,HPL,HP Jack,HPR,AUXL,AUX Jack,AUXR,AUX Jack,MIC1,MIC Jack,MIC2,Onboard MIC".split(","),
    ["HP Jack", "MIC Jack", "Onboard MIC", "AUX Jack"],
    mclk_hz=11289600,
    pll_id=1,
    wake_ms=1000,
)
AUDIO_INJECTOR = Card(
    "audioinjector-pi-soundcard",
    {"wm8731": 0x1A},
    CODEC_IS_MASTER,
    ["Headphone", "Headphone Jack"],
    ["Headphone Jack", "LHPOUT", "Headphone Jack", "RHPOUT"],
    mclk_hz=12000000,
    sysclk_id=1,
)


@dataclass
class Expected:
    """A path is the names of two widgets in the driver's power graph."""

    card: Card | str  # Or one of our overlays.
    playback: list[tuple[str, str]] = field(default_factory=list)
    capture: list[tuple[str, str]] = field(default_factory=list)
    loudspeaker: list[tuple[str, str]] = field(default_factory=list)
    # The control that silences the loudspeaker, and its values for off and on.
    amplifier: tuple[str, object, object] | None = None


def both(source: str, sink: str, sides=("Left", "Right"), letters="LR") -> list[tuple[str, str]]:
    return [(source.format(s, x), sink.format(s, x)) for s, x in zip(sides, letters)]


AIC3104 = {"playback": both("{} DAC", "HP{1}OUT"), "capture": both("LINE1{1}", "{} ADC")}
PCM5122 = both("DAC{1}", "OUT{1}")
BOARDS = {
    WM8960: Expected(
        "usb-headset-wm8960",
        both("{} DAC", "HP_{1}"),
        both("{1}INPUT1", "{} ADC") + [("MICB", "Left ADC")],
        both("{} DAC", "SPK_{1}P"),
        ("Speaker Playback Volume", -99999.99, 0),
    ),
    CAPE: Expected("usb-headset-audio-cape", **AIC3104),
    "raspberry-pi-respeaker-2mic-v2": Expected(
        "usb-headset-respeaker-2mic-v2",
        AIC3104["playback"],
        AIC3104["capture"] + [("Mic Bias", "Left ADC")],
        both("{} DAC", "{1}LOUT"),
        ("Line Playback Switch", "false", "true"),
    ),
    "raspberry-pi-codec-zero": Expected(
        CODEC_ZERO,
        both("DAIIN{1}", "HP{1}"),
        [("Onboard MIC", "DAIOUTL"), ("MIC Jack", "DAIOUTR"), ("Mic Bias 2", "ADC Left")],
        [("DAIINR", "LINE")],
        ("Lineout Switch", "false", "true"),
    ),
    "raspberry-pi-audio-injector": Expected(
        AUDIO_INJECTOR, both("DAC", "{1}HPOUT"), [("MICIN", "ADC")]
    ),
    # The PCM5102A's driver has no widgets but its stream's.
    "raspberry-pi-hifiberry-dac": Expected(Card("snd_rpi_hifiberry_dac", {"pcm5102a-codec": 0})),
    "raspberry-pi-hifiberry-dacplus": Expected(
        Card("snd_rpi_hifiberry_dacplus", {"pcm5122": 0x4D}), PCM5122
    ),
    "raspberry-pi-hifiberry-dacplus-adc": Expected(
        Card(
            "snd_rpi_hifiberry_dacplusadcpro",
            {"pcm5122": 0x4D, "pcm1863": 0x4A},
            choices=["ADC Left Input", "No Select", "VINL1[SE]"]
            + ["ADC Right Input", "No Select", "VINR1[SE]"],
        ),
        PCM5122,
        both("VIN{1}1", "ADC"),
    ),
    "raspberry-pi-dac-plus": Expected(Card("RPi DAC+", {"pcm5122": 0x4C}), PCM5122),
    "raspberry-pi-max98357a": Expected(
        Card("snd_rpi_googlevoicehat_soundcar", {"max98357a": 0, "ics43432": 0}),
        [("HiFi Playback", "Speaker")],
    ),
}
OTHERS = [name for name in BOARDS if name not in (WM8960, CAPE)]


@pytest.fixture(autouse=True)
def on_the_drivers_own_kernel(board):
    if (board.model, board.kernel) != ("pc", "6.12"):
        pytest.skip("the codecs' drivers are those of Linux 6.12, built for x86-64")


def card_of(name: str) -> Card:
    card = BOARDS[name].card
    return card_of_overlay(card) if isinstance(card, str) else card


def manuals_gains(name: str) -> dict[str, float]:
    """The rows of the first table under the profile's name."""
    pages = "".join(page.read_text() for page in (ROOT / "docs/boards").glob("*.md"))
    (section,) = (s for s in re.split(r"^#+ ", pages, flags=re.M) if f"profile is `{name}`" in s)
    rows = re.findall(r"^\| (`.*?`) \| ([-+]?[\d.]+) dB \|", section, re.M)
    return {control: float(db) for names, db in rows for control in re.findall("`(.*?)`", names)}


def assert_live(graph: dict, paths: list[tuple[str, str]]) -> None:
    for source, sink in paths:
        assert sink in reached_from(graph, source), f"nothing gets from {source} to {sink}"


def assert_flows(board, headset, streams: list[str]) -> dict:
    board.wait_until(
        lambda: all(headset.status()[stream]["latency_ms"] for stream in streams),
        what="the streams to flow",
        every=0.25,
    )
    status = headset.status()
    assert status["problems"] == [] and status["codec"]["state"] == "open"
    return status


def test_every_sound_board_is_among_these():
    profiles = [path for path in PROFILES.glob("*.json") if '"sound_board"' in path.read_text()]
    assert {path.stem for path in profiles} == set(BOARDS)


@pytest.mark.parametrize("name", [WM8960, CAPE, *slow_cases(*OTHERS)])
def test_a_call_and_then_a_speakerphone(board, name):
    expected, sound = BOARDS[name], SoundBoard(board, card_of(name))
    headset = board.start({"include": name})
    settings = json.loads(headset.command("check 2>/dev/null"))
    streams = ["speaker"] + ["microphone"] * bool(settings["microphone"])
    board.host.play(tone())
    if "microphone" in streams:
        board.host.record()
    device = assert_flows(board, headset, streams)["codec"]["playback_device"]
    graph = sound.power_graph
    assert_live(graph, expected.playback + expected.capture)
    for source, _ in expected.capture:
        assert not reached_from(graph, source) & {sink for _, sink in expected.playback}
    assert re.search(r"^ok +mixer", headset.command("doctor"), re.M)

    # Every gain that the profile sets is in the manual, and the driver agrees with it.
    mixer, gains = sound.mixer(device), manuals_gains(name)
    set_gains = {c for c in settings["codec"]["mixer"] if isinstance(mixer[c][0], float)}
    control, off, on = expected.amplifier or (None, None, None)
    assert set_gains <= gains.keys() | {control}
    for gain in gains.keys() - {control}:
        assert set(mixer[gain]) == {gains[gain]}, gain
    if not control:
        return
    assert set(mixer[control]) == {off}

    board.host.stop()
    headset.reload({"include": [name, "speakerphone"]})
    board.host.wait_for_card()
    board.host.play(tone(), channels=1)
    assert_flows(board, headset, ["speaker"])
    assert_live(sound.power_graph, expected.loudspeaker)
    assert set(sound.mixer(device)[control]) == {on} and gains.get(control, on) == on


@pytest.mark.parametrize("name", slow_cases(*BOARDS))
def test_as_a_dac_it_takes_each_rate_that_is_offered_in_32_bits(board, name):
    SoundBoard(board, card_of(name))
    headset = board.start({"include": [name, "high-resolution-dac"]})
    speaker = json.loads(headset.command("check 2>/dev/null"))["speaker"]
    for rate in speaker["rates"]:
        board.host.play(tone(), rate, channels=speaker["channels"], bits=max(speaker["bits"]))
        board.wait_until(lambda: headset.status()["codec"]["rate"] == rate, every=0.25)
        status = assert_flows(board, headset, ["speaker"])
        card = re.match(r"hw:(\w+)", status["codec"]["playback_device"])[1]
        assert "S32_LE" in board.read(f"/proc/asound/{card}/pcm0p/sub0/hw_params")
        assert not status["speaker"]["resampled"]


@pytest.mark.slow
def test_a_vendors_saved_mixer_does_not_put_the_sidetone_on_the_loudspeakers(board):
    sound, device = SoundBoard(board, card_of(WM8960)), "hw:wm8960soundcard"
    headset = board.start({"include": WM8960})
    wanted = sound.mixer(device)
    for control, value in ("Speaker Playback Volume", 127), ("Capture Volume", 63):
        board.sh(f"amixer -q -D {device} cset name='{control}' {value}")
    board.sleep(0.5)
    assert sound.mixer(device) == wanted and "Speaker Playback Volume" in headset.log


@pytest.mark.slow
def test_the_manuals_own_sound_board(board):
    """Its codec is the Audio Injector's."""
    sound = SoundBoard(board, replace(AUDIO_INJECTOR, name="snd_rpi_proto"))
    board.patch_functionfs()
    headset = Headset(board, {})
    board.write("/tmp/my-board.json", examples("boards/adding", "json")[0])
    board.write("/boot/firmware/config.txt", "")
    board.sh("cd /tmp; " + examples("boards/adding", "sh")[0].splitlines()[0].removeprefix("sudo"))
    assert "dtoverlay=proto-codec" in board.read("/boot/firmware/config.txt")
    headset.start()
    board.host.play(tone())
    assert_flows(board, headset, ["speaker"])
    assert_live(sound.power_graph, [("DAC", "LHPOUT")])


def test_doctor_names_a_codec_that_has_no_driver(board):
    SoundBoard(board, card_of(CAPE), with_drivers=False)
    Headset(board, {"include": CAPE})
    said = board.run("usb-headset doctor").output
    assert re.search(
        r"^FAILED +codec .*tlv320aic3104 .*has no driver.*\./install", said, re.M
    ), said
