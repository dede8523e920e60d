# SPDX-License-Identifier: MIT
"""The habits of retail devices: each fault is found once, and the report puts it in its place."""

import unittest

from devices import ENTITIES, class2_speaker, configuration, control, descriptor, device, endpoint
from devices import feature, findings, interface, loudspeaker, midi, report, setting, speaker
from devices import usb_input, verify

SOUND = configuration(2, speaker())
SHORT_UNIT = usb_input() + feature(2, 1, 3) + loudspeaker(3, 2)


def tests(dump, *arguments, level="fail") -> list[str]:
    return [finding["test"] for finding in findings(dump, *arguments, level=level)]


def text(dump, *arguments) -> str:
    return verify(*arguments, dump=dump).stdout.decode()


class Verdicts(unittest.TestCase):
    def test_a_header_that_lists_another_functions_stream_is_one_fault(self):
        for audio in class2_speaker(), speaker():
            self.assertEqual(findings(configuration(4, audio + midi())), [])
            (found,) = findings(configuration(4, audio + midi(listed=1)))
            self.assertEqual((found["test"], found["offset"]), ("D.3", 9 + len(audio) + 9))

    def test_a_vendors_setting_warns_and_keeps_its_number(self):
        vendors = interface(1, 1, 1, kind=0xFF, subclass=0) + endpoint(0x01, 0x05, 196)
        dump = configuration(2, speaker(settings=vendors + setting(alternate=2)))
        self.assertEqual((tests(dump), tests(dump, level="warning")), ([], ["D.3"]))

    def test_a_whole_interface_of_another_class_still_fails(self):
        body = control(0, [1, 2], ENTITIES) + interface(1, 0, 0) + setting()
        self.assertEqual(tests(configuration(3, body + interface(2, 0, 0, kind=0xFF))), ["D.3"])

    def test_a_duplicate_id_is_reported_once(self):
        for entities in [
            feature(1, 1, 1, 2, 2) + usb_input() + loudspeaker(3, 1),
            usb_input() + feature(2, 1, 1, 2, 2) + loudspeaker(2, 2),
            usb_input() + loudspeaker(2, 2) + feature(2, 1, 1, 2, 2),
        ]:
            dump = configuration(2, speaker(entities))
            self.assertEqual((tests(dump), tests(dump, level="warning")), (["D.6"], []))

    def test_a_dump_that_breaks_off_is_not_blamed_for_what_it_lacks(self):
        for missing in 1, 7, 9, 16:
            self.assertEqual(tests(SOUND[:-missing]), ["D.1"])
        self.assertEqual(tests(configuration(2, speaker()[:-7])), ["D.13"])

    def test_a_setting_whose_packets_have_no_bytes_is_one_tolerated_fault(self):
        bare = interface(1, 2, 1) + endpoint(0x01, 0x09, 0, 1, 0, 0)
        for empty in bare, setting(alternate=2, size=0):
            (found,) = findings(configuration(2, speaker(settings=setting() + empty)))
            self.assertEqual(found["test"], "D.13")
            self.assertIn("Linux skips", found["tolerated"])
        idle = control(0, [1], ENTITIES) + setting(alternate=0, size=0) + setting()
        self.assertEqual(tests(configuration(2, idle)), [])

    def test_windows_applies_its_class2_rules_to_class2(self):
        dump = configuration(2, speaker(settings=setting(size=192)))
        self.assertEqual(tests(dump, "--host", "windows"), [])
        self.assertEqual(tests(dump, "--host", "macos"), ["macos.1"])

    def test_two_configurations_with_one_value_warn(self):
        self.assertEqual(tests(device(SOUND, SOUND), "--only", "D", level="warning"), ["D.1"])
        second = configuration(2, speaker(), value=2)
        self.assertEqual(tests(device(SOUND, second), "--only", "D", level="warning"), [])

    def test_any_endpoint_can_rule_out_full_speed(self):
        companion = descriptor("3BH", 0x30, 0, 0, 0)
        for extra, speed in [
            (midi(packet=64), "full"),
            (midi(packet=512), "high"),
            (midi(packet=1024) + companion, "super"),
        ]:
            self.assertEqual(report(configuration(4, class2_speaker() + extra))["speed"], speed)

    def test_midi_is_said_to_be_unchecked(self):
        dump = configuration(4, speaker() + midi())
        self.assertIn("interface 3 is MIDI, which is not checked", text(dump))


class Report(unittest.TestCase):
    def test_a_sound_device_takes_a_few_lines(self):
        self.assertEqual(len(text(SOUND).splitlines()), 5)
        self.assertIn("No test failed", text(SOUND))

    def test_all_lists_every_test_and_only_lists_those_named(self):
        listed = [line.split()[1] for line in text(SOUND, "--all").splitlines()[3:-2]]
        self.assertEqual(listed, [test["id"] for test in report(SOUND)["tests"]])
        self.assertIn("needs a live device", text(SOUND, "--only", "L.2"))

    def test_a_tolerated_slip_fails_and_says_why_it_works(self):
        for function, test in [
            (speaker(SHORT_UNIT), "D.5"),
            (speaker(slip=1), "D.4"),
            (speaker(usb_input(places=7) + loudspeaker(3, 1)), "D.9"),
            (speaker(usb_input() + loudspeaker(3, 1, partner=8)), "D.9"),
        ]:
            dump = configuration(2, function)
            (found,) = findings(dump)
            self.assertEqual(found["test"], test)
            self.assertIn(f"hosts tolerate this: {found['tolerated']}", text(dump))
            self.assertIn("1 test failed, but only on slips that hosts tolerate", text(dump))
            self.assertEqual(verify(dump=dump).returncode, 1)

    def test_a_unit_with_no_room_for_its_master_is_not_tolerated(self):
        dump = configuration(2, speaker(usb_input() + feature(2, 1) + loudspeaker(3, 2)))
        self.assertEqual(tests(dump), ["D.5"])
        self.assertNotIn("tolerate", text(dump))

    def test_the_gravest_comes_first_unless_quiet(self):
        dump = configuration(2, speaker(SHORT_UNIT, setting(size=100, attributes=0x01)))

        def order(*arguments):
            lines = text(dump, *arguments).splitlines()
            return [line.split()[1] for line in lines if line.startswith(("FAIL", "warning"))]

        self.assertEqual(order(), ["D.14", "D.5", "D.13"])
        self.assertEqual(order("--quiet"), ["D.5", "D.13", "D.14"])
        self.assertIn("2 tests failed, 1 of them only on slips", text(dump))

    def test_a_full_disk_is_an_error_whatever_the_reports_size(self):
        for only in "D.1", "D", "D,3", "D,3,L,macos,windows,nokia":
            done = verify("--only", only, "--junit", "/dev/full", dump=SOUND)
            self.assertEqual(done.returncode, 1)
            self.assertIn(b"No space left", done.stderr)


unittest.main()
