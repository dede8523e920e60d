# SPDX-License-Identifier: MIT
"""Runs uac-verify on dumps as a user would: test_cli.py UAC_VERIFY WRITE_DUMP."""

import json
import os
import subprocess
import sys
import tempfile
import unittest
from xml.etree import ElementTree

PROGRAM, WRITE_DUMP = sys.argv[1:3]
NOTE = subprocess.check_output([WRITE_DUMP])
CLASS3 = subprocess.check_output([WRITE_DUMP, "class3"])
BROKEN = NOTE[:39] + b"\x01\x00" + NOTE[41:]  # bcdADC as the application note prints it


def verify(*arguments, dump=NOTE):
    return subprocess.run([PROGRAM, *arguments], input=dump, capture_output=True, timeout=20)


def results(*arguments, dump=NOTE):
    report = json.loads(verify("--file", "-", "--json", *arguments, dump=dump).stdout)
    return {test["id"]: test for test in report["tests"]}


class CommandLine(unittest.TestCase):
    def test_exit_status_follows_the_results(self):
        for dump, status in [(NOTE, 0), (NOTE[18:], 0), (CLASS3, 0), (BROKEN, 1), (b"", 1)]:
            self.assertEqual(verify("--file", "-", dump=dump).returncode, status)
        self.assertEqual(verify("--file", "-", "--host", "macos").returncode, 1)

    def test_the_help_fits_a_terminal(self):
        self.assertRegex(verify("--help").stdout, rb"^(.{0,80}\n)+\Z")

    def test_wrong_usage_names_its_cause(self):
        for arguments, cause in [
            (["--host", "amiga", "-f", "-"], b"amiga"),
            (["--speed", "warp", "-f", "-"], b"warp"),
            (["--only", "D,3.2.65", "-f", "-"], b"3.2.65"),
            (["--file", "/no/such\x1b"], b"/no/such?"),
            (["--file", "/"], b"directory"),
            (["--file", "/dev/zero"], b"too large"),
            (["--junit", "/no/such", "-f", "-"], b"/no/such"),
            (["1d6b:0104", "-f", "-"], b"not both"),
            (["1d6b:10104"], b"VID:PID"),
            (["--graph"], b"name a device"),
            (["--frobnicate"], b"--help"),
        ]:
            with self.subTest(arguments):
                done = verify(*arguments)
                self.assertEqual((done.returncode, done.stdout), (2, b""))
                self.assertIn(cause, done.stderr)

    def test_json_locates_a_failure_and_explains_each_skip(self):
        tests = results(dump=BROKEN)
        self.assertEqual(tests["D.4"]["result"], "fail")
        self.assertEqual(tests["D.4"]["findings"][0]["offset"], 36)
        self.assertEqual(tests["L.2"]["reason"], "needs a live device")
        self.assertEqual(tests["3.2.64"]["reason"], "the device has no BADD function")

    def test_only_takes_groups_and_single_tests(self):
        self.assertEqual(list(results("--only", "D.1,macos"))[:2], ["D.1", "macos.1"])

    def test_speed_changes_the_verdict(self):
        self.assertEqual(results()["windows.2"]["result"], "pass")
        self.assertEqual(results("--speed", "high")["windows.2"]["result"], "warning")

    def test_a_host_adds_advice_without_failing_the_device(self):
        self.assertEqual(results()["android.1"]["reason"], "applies only with --host android")
        self.assertEqual(results("--host", "android")["android.1"]["result"], "pass")
        self.assertEqual(results("--host", "linux")["linux.1"]["reason"], "needs a live device")
        arguments = "--host", "windows", "--only", "windows.6"
        self.assertEqual(results(*arguments, dump=CLASS3)["windows.6"]["result"], "warning")
        self.assertEqual(verify("--file", "-", *arguments, dump=CLASS3).returncode, 0)

    def test_a_hostile_file_name_stays_text(self):
        with tempfile.TemporaryDirectory() as folder:
            path = os.fsencode(folder) + b'/<a&"b">\x01\xff'
            with open(path, "wb") as file:
                file.write(BROKEN)
            done = verify("--file", path, "--json", "--junit", f"{folder}/report.xml")
            suite = ElementTree.parse(f"{folder}/report.xml").find("testsuite")
        self.assertEqual(json.loads(done.stdout)["subject"], f'{folder}/<a&"b">??')
        self.assertEqual(suite.get("name"), f'{folder}/<a&"b">??')
        self.assertEqual(suite.get("failures"), "1")
        self.assertIn("bcdADC", suite.find("testcase/failure").get("message"))
        self.assertEqual(len(suite), int(suite.get("tests")))

    def test_graph_follows_the_audio(self):
        graph = verify("--file", "-", "--graph").stdout.decode()
        for edge in ["i1 -> f0_1;", "1 -> f0_8;", "7 -> f0_8;", "8 -> f0_2;", "6 -> f0_i2;"]:
            self.assertIn(f"f0_{edge}", graph)
        self.assertIn("feature unit 2\\nmute", graph)


unittest.main(argv=sys.argv[:1])
