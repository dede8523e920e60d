# SPDX-License-Identifier: MIT
"""What the host is told: descriptors on the wire, names, and functions beside the audio."""
import pytest

from call import PROFILES, SETTLE_S, assert_clean, assert_tone, begin_call, plain, slow_cases
from vboard import tone
from vboard.host import DEVICE

DEVICE_BYTES = 18
OTG = 9


def split(descriptors: bytes):
    while descriptors:
        yield descriptors[: descriptors[0]]
        descriptors = descriptors[descriptors[0] :]


@pytest.mark.parametrize("config", [PROFILES / "microchip.json", {}], ids=["microchip", "default"])
def test_the_wire_carries_what_descriptors_prints(board, config):
    board.start(config)
    board.sh("usb-headset descriptors --raw >/tmp/raw")
    # A kernel with CONFIG_USB_OTG, as the Pi's is, adds a descriptor for the simulated port.
    parts = list(split(board.host.descriptors[DEVICE_BYTES:]))
    ours = bytearray(b"".join(part for part in parts if part[1] != OTG))
    added = sum(len(part) for part in parts if part[1] == OTG)
    ours[2:4] = (int.from_bytes(ours[2:4], "little") - added).to_bytes(2, "little")
    assert ours == board.machine.read("/tmp/raw")


@pytest.mark.parametrize("name, level_db", [("microchip", -1), ("nokia", -13), ("console", -13)])
def test_a_profile_carries_a_call(board, name, level_db):
    board.start(PROFILES / f"{name}.json")
    board.host.mixer(
        "Sidetone Playback Switch" if name != "microchip" else "Mic Playback Switch", False
    )
    board.codec.hear(tone(1499))
    board.host.play(tone(997))
    board.host.record()
    tap = board.listen(0.3, after=SETTLE_S)
    assert_tone(tap.dac, 997, level_db)
    assert_tone(tap.usb_in, 1499)


@pytest.mark.parametrize("patched", [True, False], ids=["functionfs", "kernel"])
def test_the_host_lists_the_configured_name(board, patched):
    name = 'Küche "50%" $HOME'
    board.start({"device": {"product": name}}, patched=patched)
    assert board.host.attribute("product") == name
    assert board.read(f"{DEVICE}:1.0/interface").strip() == name


def test_the_identity_changes_with_the_descriptors_alone(board):
    headset = board.start()

    def identity(config):
        headset.stop()
        headset.configure(config)
        headset.start()
        return board.host.attribute("serial"), board.host.attribute("bcdDevice")

    first = identity({})
    assert identity({"speaker": {"volume": {"default_db": -3}}, "codec": {"rate": 44100}}) == first
    assert not set(identity({"speaker": {"rates": [44100]}})) & set(first)


@pytest.mark.parametrize(
    "network, patched", [("ecm", True), ("ncm", False), *slow_cases(("ecm", False), ("ncm", True))]
)
def test_a_login_and_a_network_beside_the_audio(board, network, patched):
    board.start(plain(functions={"serial": True, "network": network}), patched=patched)
    assert [
        board.host.attribute(f"bDevice{part}") for part in ("Class", "SubClass", "Protocol")
    ] == [
        "ef",
        "02",
        "01",
    ]
    associations = [d[2:5] for d in split(board.host.descriptors) if d[1] == 0x0B]
    assert (bytes([0, 3, 1]) in associations) == patched
    assert sum(association[2] == 2 for association in associations) == 2
    begin_call(board)

    board.wait_until(lambda: board.exists("/dev/ttyACM0"))
    reader = board.spawn("exec head -n 1 /dev/ttyGS0")
    board.sleep(0.05)
    board.sh("stty -F /dev/ttyACM0 -echo; echo hello >/dev/ttyACM0")
    board.wait_for_output(reader, "hello")

    board.wait_until(lambda: board.run(f"ls {DEVICE}:*/net").status == 0)
    host_side = board.sh(f"ls {DEVICE}:*/net").strip()
    board.sh(
        f"ip link set usb0 up && ip addr add 192.0.2.1/24 dev usb0 && ip link set {host_side} up"
    )
    assert board.read("/sys/class/net/usb0/address") == "02:00:00:00:00:01\n"  # No machine ID.
    board.sleep(0.3)
    assert "Received 1" in board.run(f"arping -D -c 1 -w 2 -I {host_side} 192.0.2.1").output
    assert_clean(board, after=0)
