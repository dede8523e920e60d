# SPDX-License-Identifier: MIT
"""Runs usb-headset as a user would: test_cli.py USB_HEADSET UAC_VERIFY PROFILES MANUALS....

Nothing here gets as far as ConfigFS or the daemon's socket, which may belong to a headset that is
in use. The board's scenarios cover those.
"""

import json
import re
import resource
import socket
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

import jsonschema

PROGRAM, VERIFIER = (Path(path).resolve() for path in sys.argv[1:3])
PROFILES, COMMANDS_PAGE, KEYS_PAGE = map(Path, sys.argv[3:6])


def run(*arguments, stdout=subprocess.PIPE, **options):
    options |= {"stdout": stdout, "stderr": subprocess.PIPE, "timeout": 60}
    return subprocess.run([PROGRAM, *arguments], **options)


def read_profile(path):
    """Without its comments."""
    return json.loads(re.sub(r'("(?:[^"\\]|\\.)*")|//.*', r"\1", path.read_text()))


def key_names(schema):
    if isinstance(schema, dict):
        yield from schema.get("properties", {})
    if isinstance(schema, (dict, list)):
        for part in schema.values() if isinstance(schema, dict) else schema:
            yield from key_names(part)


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
            text = self.output(command, "--help").decode()
            self.assertRegex(text, f"^Usage: .* {command}")
            self.assertNotRegex(text, ".{81}", "it does not fit a terminal")
            self.assert_refused([command, "--nonsense"], "--nonsense", "Usage:")
            for word in command, *re.findall(r"--[\w-]+", text):
                self.assertIn(word, COMMANDS_PAGE.read_text().replace("\\-", "-"))
        self.assertRegex(self.output("--version"), rb"^usb-headset \d+\.\d+")
        self.assertEqual(self.output("-V"), self.output("--version"))

    def test_wrong_usage_exits_with_2(self):
        empty = self.config(b"{}")
        for arguments, cause in [
            ([], "Usage:"),
            (["chek"], 'did you mean "check"'),
            (["check", empty, empty], "too many"),
            (["set", "speaker.volume"], "too few"),
            (["press", "mute", "--hold", "long"], "milliseconds"),
            (["play", empty, "--to", "chat"], "speaker or microphone"),
            (["play", empty], "is no sound file"),
            (["play", self.folder], "Is a directory"),
            (["record", "-", "--seconds", "nan"], "a number above 0"),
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
                ("{}".encode("utf-16-le"), "save it as UTF-8"),
                (b"{}" + b" " * 2**20, "1 MiB"),
                (b'{"a":' * 10**5, "32 levels"),
            ]:
                self.assert_refused([command, self.config(text)], "gadget.json: ", cause)

    def test_standard_input_is_read_where_it_cannot_be_opened_by_name(self):
        """A socket cannot be opened as /dev/stdin, and some systems have no such name."""
        ours, theirs = socket.socketpair()
        with ours, theirs:
            ours.sendall(b'{"latency": "safe"}')
            ours.shutdown(socket.SHUT_WR)
            result = run("check", "-", stdin=theirs)
        self.assertEqual(json.loads(result.stdout)["latency"], "safe")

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

    def test_check_takes_a_profiles_name_or_standard_input(self):
        printed = self.output("check", PROFILES / "gaming.json")
        self.assertEqual(self.output("check", "gaming"), printed)
        self.assertEqual(run("check", "-", input=b'{"include": "gaming"}').stdout, printed)
        self.assertIn(b"standard input: line 1", run("check", "-", input=b"{?").stderr)

    def test_check_draws_each_equaliser(self):
        (self.folder / "eq.txt").write_text("Channel: R\nFilter: ON PK Fc 1000 Hz Gain 6 dB Q 2")
        presets = {"<a> & \uffff": {"parametric_eq": "eq.txt"}, "flat": {}}
        config = self.config(json.dumps({"presets": presets}).encode())
        result = run("check", config, "--plot", self.folder / "eq.svg")
        self.assertIn(b"boosts by 6.0 dB", result.stderr)
        jsonschema.validate(json.loads(result.stdout), json.loads(self.output("schema")))
        piped = run("check", "-", input=config.read_bytes(), cwd=self.folder)
        self.assertEqual(piped.stdout, result.stdout)

        svg = ElementTree.parse(self.folder / "eq.svg")
        labels = {text.text: text for text in svg.iterfind(".//{*}text")}
        self.assertLessEqual({"<a> & ?, left ear", "<a> & ?, right ear", "flat"}, set(labels))
        left, right, flat = (
            [tuple(map(float, point.split(","))) for point in line.get("points").split()]
            for line in svg.iterfind(".//{*}polyline")
        )
        x, y = min(right, key=lambda point: point[1])
        self.assertAlmostEqual(x, float(labels["1 kHz"].get("x")), delta=2)
        self.assertAlmostEqual(y, flat[0][1], delta=0.5)
        six_db = float(labels["-6 dB"].get("y")) - float(labels["0 dB"].get("y"))
        self.assertAlmostEqual(left[0][1] - flat[0][1], six_db, delta=0.5)
        for path in "/dev/full", self.folder:
            self.assertEqual(run("check", config, "--plot", path).returncode, 1)

    def test_a_huge_file_is_refused_in_little_memory(self):
        text = b'{"speaker": {"rates": [' + b"{}," * 340000 + b"{}]}}"
        self.assert_refused(["check", self.config(text)], "values")
        self.assertLess(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, 100_000)

    def test_too_many_endpoints_for_a_pi_are_counted(self):
        config = {
            "class": "uac2",
            "speaker": {"sync": "asynchronous"},
            "functions": {"serial": True, "network": "ecm"},
        }
        result = run("check", "-", input=json.dumps(config).encode())
        self.assertRegex(result.stderr, rb"warning: .*8 IN endpoints")

    def test_the_schema_takes_every_profile_and_refuses_slips(self):
        schema = json.loads(self.output("schema"))
        kind = jsonschema.validators.validator_for(schema)
        kind.check_schema(schema)
        validator = kind(schema)
        for profile in PROFILES.glob("*.json"):
            validator.validate(read_profile(profile))
            validator.validate(json.loads(run("check", profile).stdout or "{}"))
        for slip in (
            {"speakr": {}},
            {"speaker": {"channels": 17}},
            {"class": "uac4"},
            {"buttons": {"keys": {"KEY_A": "louder"}}},
        ):
            self.assertFalse(validator.is_valid(slip), slip)

    def test_the_manual_page_lists_every_key(self):
        page = KEYS_PAGE.read_text()
        names = set(key_names(json.loads(self.output("schema"))))
        self.assertGreater(len(names), 80)
        self.assertEqual({name for name in names if name not in page}, set())

    def test_raw_writes_the_bytes_that_are_listed(self):
        profile = PROFILES / "microchip.json"
        raw = self.output("descriptors", profile, "--raw")
        listing = self.output("descriptors", profile).decode().partition("Configuration\n")[2]
        fields = re.findall(r"^ +\d+  \w+ +0x(\w+)", listing, re.M)
        self.assertEqual(len(raw), 0xEA)
        self.assertEqual(b"".join(bytes.fromhex(field)[::-1] for field in fields), raw)
        self.assertEqual(self.output("descriptors", "--speed", "FULL", "--raw", profile), raw)
        self.assertNotEqual(self.output("descriptors", "--speed=high", "--raw", profile), raw)

    def test_nhlt_reads_standard_input_and_says_what_it_took(self):
        single = self.output("nhlt", "export", self.config(b'{"microphone": false}'))
        table = bytearray(single[:36] + b"\2" + single[37:-4] * 2)
        table[4:8] = len(table).to_bytes(4, "little")
        table[9] = (table[9] - sum(table)) % 256
        command = [PROGRAM, "nhlt", "import", "-"]
        result = subprocess.run(command, input=table, capture_output=True, timeout=60)
        self.assertEqual(json.loads(result.stdout)["speaker"]["channels"], 2)
        self.assertRegex(result.stderr, rb"speaker is endpoint 0: .*\n.*left out endpoint 1: ")
        self.assert_refused(["nhlt", "list", "/dev/zero"], "the limit is 16 MiB")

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
