# SPDX-License-Identifier: MIT
"""Small devices with the shapes of retail ones, and a way to run uac-verify on them."""

import json
import os
import struct
import subprocess

PROGRAM = os.environ["UAC_VERIFY"]


def verify(*arguments, dump) -> subprocess.CompletedProcess:
    data = dump.encode() if isinstance(dump, str) else dump
    command = [PROGRAM, "--file", "-", *arguments]
    return subprocess.run(command, input=data, capture_output=True, timeout=20)


def report(dump, *arguments) -> dict:
    done = verify("--json", *arguments, dump=dump)
    assert done.returncode < 2, done.stderr
    return json.loads(done.stdout)


def findings(dump, *arguments, level="fail") -> list[dict]:
    return [
        finding | {"test": test["id"]}
        for test in report(dump, *arguments)["tests"]
        for finding in test["findings"]
        if finding["level"] == level
    ]


def descriptor(layout: str, *fields) -> bytes:
    body = struct.pack(f"<{layout}", *fields)
    return bytes([len(body) + 1]) + body


def interface(number, alternate, endpoints, kind=1, subclass=2, protocol=0) -> bytes:
    return descriptor("8B", 4, number, alternate, endpoints, kind, subclass, protocol, 0)


def endpoint(address, attributes, size, interval=1, *class1) -> bytes:
    return descriptor(f"3BHB{len(class1)}B", 5, address, attributes, size, interval, *class1)


def configuration(interfaces: int, body: bytes, value=1) -> bytes:
    return descriptor("BH5B", 2, 9 + len(body), interfaces, value, 0, 0x80, 50) + body


def device(*configurations: bytes) -> bytes:
    fields = 1, 0x200, 0xEF, 2, 1, 64, 0x1209, 1, 0x100, 0, 0, 0, len(configurations)
    return descriptor("BH4B3H4B", *fields) + b"".join(configurations)


def control(number: int, listed: list[int], entities=b"", slip=0) -> bytes:
    total = 8 + len(listed) + len(entities) + slip
    header = descriptor(f"2B2HB{len(listed)}B", 0x24, 1, 0x100, total, len(listed), *listed)
    return interface(number, 0, 0, subclass=1) + header + entities


def usb_input(places=3) -> bytes:
    return descriptor("3BH2BH2B", 0x24, 2, 1, 0x101, 0, 2, places, 0, 0)


def feature(number: int, source: int, *bitmaps: int) -> bytes:
    return descriptor(f"{6 + len(bitmaps)}B", 0x24, 6, number, source, 1, *bitmaps, 0)


def loudspeaker(number: int, source: int, partner=0) -> bytes:
    return descriptor("3BH3B", 0x24, 3, number, 0x301, partner, source, 0)


def setting(alternate=1, size=196, attributes=0x09) -> bytes:
    return (
        interface(1, alternate, 1)
        + descriptor("4BH", 0x24, 1, 1, 1, 1)
        + descriptor("7BHB", 0x24, 2, 1, 2, 2, 16, 1, 48000, 0)
        + endpoint(0x01, attributes, size, 1, 0, 0)
        + descriptor("4BH", 0x25, 1, 0, 0, 0)
    )


ENTITIES = usb_input() + feature(2, 1, 1, 2, 2) + loudspeaker(3, 2)


def speaker(entities=ENTITIES, settings=setting(), slip=0) -> bytes:
    """A Class 1 function on interfaces 0 and 1."""
    return control(0, [1], entities, slip) + interface(1, 0, 0) + settings


def class2_function(entities: bytes, data: bytes, feedback=b"") -> bytes:
    """On interfaces 0 and 1. The entities may use clock 9, and must have input terminal 1."""
    entities = descriptor("7B", 0x24, 10, 9, 1, 5, 0, 0) + entities
    return (
        descriptor("7B", 11, 0, 2, 1, 0, 0x20, 0)
        + interface(0, 0, 0, subclass=1, protocol=0x20)
        + descriptor("2BHBHB", 0x24, 1, 0x200, 1, 9 + len(entities), 0)
        + entities
        + interface(1, 0, 0, protocol=0x20)
        + interface(1, 1, 2 if feedback else 1, protocol=0x20)
        + descriptor("5BIBIB", 0x24, 1, 1, 0, 1, 1, 2, 3, 0)
        + descriptor("5B", 0x24, 2, 1, 2, 16)
        + data
        + descriptor("5BH", 0x25, 1, 0, 0, 0, 0)
        + feedback
    )


def class2_speaker() -> bytes:
    source = descriptor("3BH3BIBHB", 0x24, 2, 1, 0x101, 0, 9, 2, 3, 0, 0, 0)
    sink = descriptor("3BH3BHB", 0x24, 3, 3, 0x301, 0, 1, 9, 0, 0)
    return class2_function(source + sink, endpoint(0x01, 0x09, 196))


def midi(listed=3, packet=64) -> bytes:
    """A Class 1 function on interfaces 2 and 3."""
    streaming = interface(3, 0, 1, subclass=3) + descriptor("2B2H", 0x24, 1, 0x100, 7)
    return control(2, [listed]) + streaming + endpoint(0x02, 2, packet, 0, 0, 0)


def studio() -> bytes:
    """A Class 2 device with the units that lsusb has misprinted. lsusb/ has its texts."""
    entities = (
        descriptor("3BH3BIBHB", 0x24, 2, 1, 0x101, 0, 9, 2, 3, 7, 0x0004, 0)
        + descriptor("6BI4B", 0x24, 4, 2, 1, 1, 2, 3, 0, 0x90, 0x01, 0)
        + descriptor("4B3IB", 0x24, 6, 4, 2, 3, 12, 12, 0)
        + descriptor("3BH3BI3B", 0x24, 9, 5, 7, 1, 4, 2, 0, 0, 0, 0)
        + descriptor("3BH3BHB", 0x24, 3, 3, 0x301, 0, 5, 9, 0, 0)
    )
    audio = class2_function(entities, endpoint(0x01, 0x05, 196), endpoint(0x81, 0x11, 4))
    return device(configuration(2, audio))
