# SPDX-License-Identifier: MIT
"""Runs usb-headset as a user would: test_cli.py USB_HEADSET UAC_VERIFY PROFILES.

Nothing here gets as far as ConfigFS or the daemon's socket, which may belong to a headset that is
in use. The board's scenarios cover those.
"""

import json
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

PROGRAM, VERIFIER = sys.argv[1:3]
PROFILES = Path(sys.argv[3])


def run(*arguments, stdout=subprocess.PIPE):
    return subprocess.run([PROGRAM, *arguments], stdout=stdout, stderr=subprocess.PIPE, timeout=60)


class CommandLine(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def config(self, text: bytes) -> Path:
        (self.folder / "gadget.json").write_bytes(text)
        return self.folder / "gadget.json"

    def output(self, *arguments) -> bytes:
        result = run(*arguments)
        self.assertEqual(result.returncode, 0, result.stderr)
        return result.stdout

    def assert_refused(self, arguments, *causes):
        result = run(*arguments)
        self.assertEqual((result.returncode, result.stdout), (2, b""), arguments)
        for cause in causes:
            self.assertIn(cause, result.stderr.decode())

    def test_every_command_has_help(self):
        commands = re.findall(r"^  (\w+) ", self.output("--help").decode(), re.M)
        self.assertLessEqual(
            set("run check descriptors status get set press events".split()), set(commands)
        )
        for command in commands:
            self.assertRegex(self.output(command, "--help").decode(), f"^Usage: .* {command}")
            self.assert_refused([command, "--nonsense"], "--nonsense", "Usage:")
        self.assertRegex(self.output("--version"), rb"^usb-headset \d+\.\d+")

    def test_wrong_usage_exits_with_2(self):
        empty = self.config(b"{}")
        for arguments, cause in [
            ([], "Usage:"),
            (["chek"], 'did you mean "check"'),
            (["check", empty, empty], "too many"),
            (["set", "speaker.volume"], "too few"),
            (["press", "mute", "--hold", "long"], "milliseconds"),
            (["descriptors", empty, "--speed"], "takes a value"),
            (["descriptors", empty, "--speed=low"], "full or high"),
            (["descriptors", empty, "--raw=1"], "takes no value"),
        ]:
            self.assert_refused(arguments, cause)

    def test_a_wrong_configuration_exits_with_2(self):
        for command in "check", "descriptors", "run":
            self.assert_refused([command, self.folder / "absent"], "absent: No such file")
            self.assert_refused([command, self.folder], "Is a directory")
            for text, cause in [
                (b'{"speaker": {"rate": 8000}}', "speaker.rate: unknown key"),
                (b'{"class": "uac1", "class": "uac2"}', "class: repeated"),
                (b'{"speaker": {"channels": 17}}', "speaker.channels: 17"),
                (b'{"speaker": {"channels": 16}}', "full speed allows 1023"),
                (b"{\n\n?}", "line 3"),
                ("{}".encode("utf-16"), "UTF-16"),
                (b"{}" + b" " * 2**20, "1 MiB"),
                (b'{"a":' * 10**5, "32 levels"),
            ]:
                self.assert_refused([command, self.config(text)], "gadget.json: ", cause)

    def test_output_that_cannot_be_written_exits_with_1(self):
        with open("/dev/full", "wb") as full:
            result = run("check", self.config(b"{}"), stdout=full)
        self.assertEqual(result.returncode, 1)
        self.assertIn(b"cannot write the output", result.stderr)

    def test_check_prints_json_that_it_reads_back(self):
        printed = self.output("check", PROFILES / "microchip.json")
        self.assertEqual(json.loads(printed)["device"]["vendor_id"], "0x04d8")
        self.assertEqual(self.output("check", self.config(printed)), printed)
        self.assertIn(b"warning: ", run("check", self.config(b'{"class": "uac3"}')).stderr)

    def test_raw_writes_the_bytes_that_are_listed(self):
        profile = PROFILES / "microchip.json"
        raw = self.output("descriptors", profile, "--raw")
        listing = self.output("descriptors", profile).decode().partition("Configuration\n")[2]
        fields = re.findall(r"^ +\d+  \w+ +0x(\w+)", listing, re.M)
        self.assertEqual(len(raw), 0xEA)
        self.assertEqual(b"".join(bytes.fromhex(field)[::-1] for field in fields), raw)
        self.assertEqual(self.output("descriptors", "--speed", "FULL", "--raw", profile), raw)
        self.assertNotEqual(self.output("descriptors", "--speed=high", "--raw", profile), raw)

    def test_the_verifier_passes_every_profile(self):
        for profile in PROFILES.glob("*.json"):
            raw = run("descriptors", profile, "--raw")
            if b"without speexdsp" in raw.stderr:
                continue
            result = subprocess.run(
                [VERIFIER, "--file", "-"], input=raw.stdout, capture_output=True, timeout=60
            )
            self.assertEqual(result.returncode, 0, f"{profile.name}: {result.stdout.decode()}")


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
