# SPDX-License-Identifier: MIT
"""uac-verify on the board. docs/compliance.md explains every finding that is expected here."""
import json
import signal
import subprocess

import pytest

from call import PROFILES, slow_cases
from vboard.cache import BUILD

# The kernel's gadgets log each request that they stall.
STALL_LOGS = r"TODO!|Error!"


def findings(board, figure, passes) -> dict[str, dict]:
    """The tests that failed or warned, by number. None may be skipped instead of passing."""
    start = board.now
    process = board.verify("--json")
    report = json.loads(process.output)
    assert process.status == (1 if report["summary"]["fail"] else 0)
    for verdict in ("pass", "fail", "warning"):
        figure(verdict, report["summary"][verdict])
    figure("time", round(board.now - start, 1), "s")
    assert report["summary"]["pass"] >= passes
    return {test["id"]: test for test in report["tests"] if test["result"] in ("fail", "warning")}


def expect(found: dict[str, dict], fail=(), warning=()):
    expected = {number: "fail" for number in fail} | {number: "warning" for number in warning}
    verdicts = {number: test["result"] for number, test in found.items()}
    lines = [f"{n}: {item['message']}" for n, test in found.items() for item in test["findings"]]
    assert verdicts == expected, "\n".join(lines)


@pytest.mark.parametrize(
    "function, fail, warning",
    [("uac1", ["L.3", "L.5"], ["D.13"]), ("uac2", ["L.2", "L.3"], ["L.6", "windows.1"])],
    ids=["f_uac1", "f_uac2"],
)
def test_the_kernels_gadget(board, figure, function, fail, warning):
    board.expect_complaint(STALL_LOGS)
    board.start_peer(function, p_srate="16000,48000", c_srate="16000,48000")
    expect(findings(board, figure, passes=26), fail, warning)
    board.host.wait_for_card()


@pytest.mark.parametrize("interrupt", [False, True], ids=["to_the_end", "interrupted"])
def test_the_device_is_given_back_as_it_was(board, interrupt):
    board.expect_complaint(STALL_LOGS)
    peer = board.start_peer("uac1")
    gadget = peer.GADGET
    board.sh(
        f"cd {gadget} && echo >UDC && mkdir configs/c.2 functions/uac2.0 functions/acm.0"
        " && ln -s functions/acm.0 configs/c.1 && ln -s functions/uac2.0 configs/c.2"
    )
    board.wait_until(lambda: board.host.card is None)
    board.write(f"{gadget}/UDC", board.udc)
    board.host.wait_for_card()
    volume = f"amixer -D {peer.device} cset name='PCM Playback Volume'"
    before = board.sh(f"{volume} 37")

    program = board.install(BUILD / "verifier/uac-verify")
    process = board.spawn(f"exec {program} --json 1d6b:0104")
    board.wait_until(lambda: board.host.attribute("bConfigurationValue") == "2", every=0.005)
    if interrupt:
        process.send_signal(signal.SIGINT)
    process.wait(10)

    report = json.loads(process.output)
    assert len(report["functions"]) == 2
    assert report["interrupted"] == interrupt
    assert process.status == (-signal.SIGINT if interrupt else 1)
    assert board.host.attribute("bConfigurationValue") == "1"
    assert board.host.card is not None
    assert board.sh(volume.replace("cset", "cget")) == before


EFFECTS = ["bass", "mid", "treble", "equalizer", "agc", "delay", "bass-boost", "loudness"]
RICH = {"effects": EFFECTS, "sync": "asynchronous", "bits": [16, 24], "rates": [48000, 44100]}
EVERYTHING = {
    "speaker": RICH | {"channel_names": ["Near", "Far"]},
    "microphone": RICH,
    "auxiliary": {"slots": [0, 1]},
    "functions": {"serial": True},
}
CLASSES = {
    "uac1": {},
    "uac2": {"class": "uac2"},
    "uac3": {"class": "uac3"},
    "everything-uac1": EVERYTHING | {"programmable_mixer": True},
    "everything-uac2": EVERYTHING | {"class": "uac2"},
}
FINDINGS = {
    "microchip": {"warning": ["macos.1", "macos.4"]},
    "console": {"warning": ["macos.4"]},
    # In Class 1 the chat is a function of its own, where it cannot name the microphone.
    "gaming": {"warning": ["D.9"]},
    "nokia": {"warning": ["macos.4"]},
    "high-resolution-dac": {"warning": ["L.6"]},
    "everything-uac1": {"warning": ["macos.4"]},
    "uac3": {"fail": ["3.2.1", "3.2.32", "3.2.64"], "warning": ["windows.6"]},
}
PASSES = {
    "microchip": 25,
    "high-resolution-dac": 28,
    "console": 28,
    "gaming": 28,
    # Without a microphone, Android's test of a headset's terminals does not apply.
    "raspberry-pi-dac-plus": 28,
    "raspberry-pi-hifiberry-dac": 28,
    "raspberry-pi-hifiberry-dacplus": 28,
    "nokia": 28,
    "everything-uac2": 30,
    "uac3": 37,
}


def on_our_codec(profile) -> dict:
    """A profile, less what it says of a real codec. The host sees no difference."""
    config = json.loads(subprocess.check_output([BUILD / "daemon/usb-headset", "check", profile]))
    config["codec"] = {key: config["codec"][key] for key in ("rate", "follow_rate")}
    for stream in config["speaker"], config["microphone"]:
        if stream and stream["volume"]:
            stream["volume"].pop("control", None)
    return config


PROFILE_NAMES = sorted(path.stem for path in PROFILES.glob("*.json"))
# A sound board's profile changes the codec, and hardly what the host sees.
SOUND_BOARDS = [name for name in PROFILE_NAMES if name.startswith(("raspberry-pi", "beaglebone"))]
USES = [name for name in PROFILE_NAMES if name not in SOUND_BOARDS]


@pytest.mark.parametrize("name", [*CLASSES, *USES, *slow_cases(*SOUND_BOARDS)])
def test_our_gadget(board, figure, name):
    board.codec.set(channels=8)
    board.start(CLASSES[name] if name in CLASSES else on_our_codec(PROFILES / f"{name}.json"))
    expect(findings(board, figure, PASSES.get(name, 29)), **FINDINGS.get(name, {}))


@pytest.mark.parametrize(
    "name",
    ["everything-uac2"]
    + [pytest.param(name, marks=pytest.mark.slow) for name in ("everything-uac1", "uac3")],
)
def test_what_lsusb_prints_is_judged_as_the_bytes_are(board, name):
    board.codec.set(channels=8)
    board.start(CLASSES[name])
    program = board.install(BUILD / "verifier/uac-verify")
    board.write("/tmp/descriptors", board.host.descriptors)

    def judged(command: str) -> tuple:
        process = board.run(f"{command} 2>/dev/null | {program} --file - --json --host macos")
        report = json.loads(process.output)
        results = [test["result"] for test in report["tests"]]
        # lsusb gives no lengths for the serial port's own descriptors, which a note says.
        found = [
            finding["message"]
            for test in report["tests"]
            for finding in test["findings"]
            if "the text leaves out" not in finding["message"]
        ]
        return process.status, report["functions"], results, found

    expected = judged("cat /tmp/descriptors")
    assert expected[1]
    for command in "lsusb -v", "xxd /tmp/descriptors", "hexdump -C /tmp/descriptors":
        assert judged(command) == expected, command
