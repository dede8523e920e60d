# SPDX-License-Identifier: MIT
"""Descriptors as people hold them. lsusb/NNN.txt is what usbutils NNN prints for studio()."""

import json
import os
import re
import subprocess
import unittest
from pathlib import Path
from xml.etree import ElementTree

from devices import findings, report, studio, verify

DUMP = studio()
OLD, NEW = ((Path(__file__).parent / f"lsusb/{name}.txt").read_text() for name in ("002", "019"))
ID = "1209:0001"
HUB = """
Bus 002 Device 001: ID 1d6b:0002 A root hub
Device Descriptor:
  bLength 18
  bDescriptorType 1
  bcdUSB 2.00
  bDeviceClass 9 Hub
  bDeviceSubClass 0
  bDeviceProtocol 0
  bMaxPacketSize0 64
  idVendor 0x1d6b
  idProduct 0x0002
  bcdDevice 6.12
  iManufacturer 0
  iProduct 0
  iSerial 0
  bNumConfigurations 1
  Configuration Descriptor:
    bLength 9
    bDescriptorType 2
    wTotalLength 0x0012
    bNumInterfaces 1
    bConfigurationValue 1
    iConfiguration 0
    bmAttributes 0xe0
    MaxPower 0mA
    Interface Descriptor:
      bLength 9
      bDescriptorType 4
      bInterfaceNumber 0
      bAlternateSetting 0
      bNumEndpoints 0
      bInterfaceClass 9 Hub
      bInterfaceSubClass 0
      bInterfaceProtocol 0
      iInterface 0
Hub Descriptor:
  bLength 9
  bDescriptorType 41
Device Status: 0x0001
"""


def changed(text: str, field: str, value) -> str:
    """Gives the first field of this name another value."""
    result, count = re.subn(rf"(?m)^( *{field} +)\S+", rf"\g<1>{value}", text, count=1)
    assert count
    return result


def rows(data: bytes, line, width=16) -> str:
    return "".join(line(at, data[at:][:width]) + "\n" for at in range(0, len(data), width))


def characters(row: bytes) -> str:
    return "".join(chr(byte) if 32 <= byte < 127 else "." for byte in row)


def xxd(data: bytes, width=16, group=2) -> str:
    columns = len(bytes(width).hex(" ", group))
    return rows(
        data,
        lambda at, row: f"{at:08x}: {row.hex(' ', -group):{columns}}  {characters(row)}",
        width,
    )


def canonical(data: bytes) -> str:
    """As hexdump -C, which writes a star for rows that repeat."""

    def line(at, row):
        if at and data[:at].endswith(row) and len(row) == 16:
            return "*"
        return f"{at:08x}  {row[:8].hex(' '):23}  {row[8:].hex(' '):23}  |{characters(row)}|"

    return re.sub(r"(?m)^(\*\n)+", "*\n", rows(data, line)) + f"{len(data):08x}\n"


def words(data: bytes) -> str:
    padded = data + bytes(len(data) % 2)
    swapped = bytes(padded[at ^ 1] for at in range(len(padded)))
    return rows(swapped, lambda at, row: f"{at:07x} {row.hex(' ', 2)}") + f"{len(data):07x}\n"


def array(data: bytes, name="descriptors") -> str:
    body = rows(data, lambda at, row: "".join(f"0x{byte:02X}, " for byte in row) + f"// {at}, {{")
    return f"static const uint8_t {name}[{len(data)}] = {{ /* 9, 2 */\n{body}}};\n"


class Case(unittest.TestCase):
    def assert_reads(self, text, *dumps):
        data = text.encode() if isinstance(text, str) else text
        done = subprocess.run([os.environ["READ_DUMP"]], input=data, capture_output=True)
        self.assertEqual(done.stderr, b"")
        self.assertEqual(done.stdout.decode().split(), [dump.hex() for dump in dumps or [DUMP]])

    def assert_refused(self, text, cause, *arguments):
        done = verify(*arguments, dump=text)
        self.assertEqual((done.returncode, done.stdout), (2, b""))
        self.assertIn(cause, done.stderr.decode())


class Lsusb(Case):
    def test_old_and_new_versions_give_the_devices_bytes(self):
        self.assertEqual(findings(DUMP), [])
        self.assert_reads(OLD)
        self.assert_reads(NEW)

    def test_it_survives_mail_forums_and_windows(self):
        for text in [
            "Here it is:\n\n" + re.sub(r"(?m)^", "> ", NEW) + "\nThanks\n",
            re.sub(r"(?m)^ +", "", NEW).replace("\n", "\n\n"),
            NEW.replace("  ", " \N{NO-BREAK SPACE}"),
            NEW.replace("  ", "\t"),
            NEW.replace("\n", "\r\n").encode("utf-16"),
            NEW.encode("utf-8-sig"),
        ]:
            self.assert_reads(text)

    def test_a_finding_names_its_line(self):
        text = changed(NEW, "bCSourceID", 77)
        (found,) = findings(text)
        self.assertEqual(found["test"], "D.8")
        self.assertIn("INPUT_TERMINAL", text.splitlines()[found["line"] + 1])
        self.assertIn(f"line {found['line']}, offset", verify(dump=text).stdout.decode())

    def test_the_negotiated_speed_is_no_guess_but_can_be_overruled(self):
        text = "Negotiated speed: High Speed (480Mbps)\n" + OLD[OLD.index("Device Desc") :]
        self.assertEqual([report(text)[key] for key in ("speed", "speed_guessed")], ["high", False])
        self.assertEqual(report(text, "--speed", "full")["speed"], "full")

    def test_a_text_that_breaks_off_is_not_a_broken_device(self):
        lines = NEW.splitlines(keepends=True)
        last = max(number for number, line in enumerate(lines) if "bInterval" in line)
        for count in range(6, last + 1, 5):
            self.assert_refused("".join(lines[:count]), "give all of `lsusb -v")

    def test_a_missing_line_is_named(self):
        text = re.sub(r".*bCSourceID.*\n", "", NEW, count=1)
        self.assert_refused(text, "some of this descriptor's fields are missing")

    def test_descriptors_that_lsusb_hides_get_a_note(self):
        text = changed(NEW, "wTotalLength", len(DUMP) - 18 + 5) + "Device Status: 0x0000\n"
        self.assertEqual(findings(text), [])
        self.assertIn("leaves out 5 bytes", findings(text, level="note")[0]["message"])

    def test_of_a_whole_computer_the_audio_device_is_tested(self):
        self.assertIn(ID, report(HUB + NEW + HUB)["subject"])
        self.assert_refused(HUB + HUB, "no audio device")

    def test_several_audio_devices_are_each_tested_or_one_is_chosen(self):
        broken = changed(changed(NEW, "bCSourceID", 77), "idProduct", "0x0002")
        text = NEW + HUB + re.sub(r"Bus .*", "Bus 003 Device 009: ID 1209:0002 <B>\x1b", broken)
        done = verify("--junit", "-", dump=text)
        suites = ElementTree.fromstring(done.stdout)
        self.assertEqual([suite.get("failures") for suite in suites], ["0", "1"])
        self.assertEqual(done.returncode, 1)
        self.assertEqual(verify("--device", ID, dump=text).returncode, 0)
        chosen = json.loads(verify("--json", "--device", "3/9", dump=text).stdout)
        self.assertEqual(chosen["subject"], "-: 1209:0002 <B>")
        self.assert_refused(text, "003/009  1209:0002", "--json")
        self.assert_refused(text, "no such device", "--device", "1:2")


class Hex(Case):
    def test_rows_with_offsets(self):
        od = rows(DUMP, lambda at, row: f"{at:07o} {row.hex(' ')}")
        for text in xxd(DUMP), xxd(DUMP, 8), xxd(DUMP, 32, 1), canonical(DUMP), words(DUMP), od:
            self.assert_reads("$ cat dump.txt\n" + text + "$\n")

    def test_repeated_rows_and_odd_lengths(self):
        data = DUMP + bytes(100) + b"12 34 56"
        self.assertIn("*", canonical(data))
        for size in range(len(data) - 2, len(data) + 1):
            for form in xxd, canonical, words:
                self.assert_reads(form(data[:size]), data[:size])

    def test_the_device_and_its_configuration_may_be_dumped_apart(self):
        for form in xxd, canonical, words:
            self.assert_reads(form(DUMP[:18]) + form(DUMP[18:]))
            self.assert_refused(form(DUMP) + form(DUMP), "a second dump begins here")

    def test_a_missing_or_mistyped_row_is_named(self):
        lines = xxd(DUMP).splitlines(keepends=True)
        self.assert_refused("".join(lines[:3] + lines[4:]), "line 4: its offset")
        self.assert_refused("".join(lines[:3]) + lines[3].replace(" ", " O", 2), "line 4: expected")

    def test_bare_bytes(self):
        for text in [
            DUMP.hex(),
            DUMP.hex(":").upper(),
            DUMP.hex("\n"),
            ", ".join(hex(byte) for byte in DUMP),
            "".join(f"\\x{byte:02x}" for byte in DUMP),
            f"Device:\n{DUMP[:18].hex(' ')}  # 18\nConfiguration 1:\n{DUMP[18:].hex(' ')}\n",
        ]:
            self.assert_reads(text)
        self.assert_refused(DUMP.hex(" ") + "\n09 04 0O 00\n", "line 2: expected only bytes")

    def test_arrays(self):
        others = array(b"\x04\x03\x09\x04", "languages") + "int sizes[] = { 9, 64 };\n"
        self.assert_reads(array(DUMP))
        self.assert_reads(array(DUMP).replace("\n", "\n> "))
        self.assert_reads(others + array(DUMP[18:]) + array(DUMP[:18]))
        self.assert_reads(str(list(DUMP[18:])), DUMP[18:])

    def test_arrays_that_cannot_be_trusted_are_refused(self):
        self.assert_refused(array(DUMP).replace("0x24", "CS_INTERFACE"), '"CS_INTERFACE" is not')
        self.assert_refused(array(DUMP).replace("0x24", "0x124"), '"0x124" is not')
        self.assert_refused(array(DUMP).replace("0x24", "72 >> 1"), '"72 >> 1" is not')
        self.assert_refused(array(DUMP)[:-3], "cut short")
        self.assert_refused(array(DUMP[18:]) * 2, "one device at one speed")


class OtherFiles(Case):
    def test_other_text_is_told_what_would_do(self):
        for text in "Bus 001 Device 002: ID 1209:0001\n", "{}\n", "\n", "\x1b[1m12\x1b[0m":
            self.assert_refused(text, "give the output of `lsusb -v`")
        self.assert_refused(xxd(b"RIFF" + DUMP), "neither a device descriptor")
        for size in 18, 27:
            self.assert_refused(DUMP[:size].hex(), "give the whole configuration")

    def test_an_empty_file_is_called_empty(self):
        self.assertIn("an empty file", findings(b"")[0]["message"])

    def test_the_limits(self):
        self.assert_refused(" " * (8 << 20) + DUMP.hex(), "the limit is 8 MiB")
        self.assert_refused(HUB * 1025, "more than 1024 devices")
        self.assert_refused(xxd(DUMP[:32]) + "*\nffffffffffff\n", "too large")


unittest.main()
