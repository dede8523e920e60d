// SPDX-License-Identifier: MIT
/* Proves that every test can pass and can fail, and that a run leaves the device as it was. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "tests/verifier/faults.h"
#include "verifier/dump.h"
#include "verifier/report.h"
#include "verifier/text.h"

#define ALL_HOSTS (HOST_NOKIA | HOST_MACOS | HOST_WINDOWS | HOST_LINUX | HOST_ANDROID)

static fixture *const fixtures[] = { application_note, class1_headset, class1_asynchronous,
				     class2_interface, class2_headset, class3_device };

static struct run verify(struct sim *sim, enum host hosts, const char *only)
{
	struct run run = { dump_read_device(&sim->device), &sim->device, hosts, only };

	assert_non_null(run.model);
	run_all(&run);
	return run;
}

static void finish(struct run *run)
{
	run_release(run);
	model_free((struct model *)run->model);
	free(run->device);
}

static void require(bool condition, const struct run *run, const char *what)
{
	if (condition)
		return;
	report_text(stderr, run, what, run->result_count > 1 ? DETAIL_QUIET : DETAIL_ALL);
	fail_msg("%s", what);
}

static bool says(const struct result *result, const char *text)
{
	for (unsigned i = 0; i < result->finding_count; i++)
		if (strstr(result->findings[i].message, text))
			return true;
	return false;
}

static void all_64_numbers_are_in_order(void **state)
{
	unsigned next = 1;

	(void)state;
	for (size_t i = 0; i < test_count; i++)
		if (!strncmp(tests[i].id, "3.2.", 4))
			assert_int_equal(strtol(tests[i].id + 4, NULL, 10), next++);
	assert_int_equal(next, 65);
}

static void every_test_has_a_fault(void **state)
{
	(void)state;
	for (size_t i = 0; i < test_count; i++) {
		size_t j = 0;

		while (j < fault_count && strcmp(faults[j].test, tests[i].id) != 0)
			j++;
		if (j == fault_count)
			fail_msg("%s has no planted fault", tests[i].id);
	}
}

static void each_fault_turns_a_pass_into_its_finding(void **state)
{
	unsigned missed = 0;

	(void)state;
	for (const struct fault *fault = faults; fault < faults + fault_count; fault++) {
		struct run run = verify(sim_create(fault->device), ALL_HOSTS, fault->test);
		struct sim *sim = sim_create(fault->device);

		assert_int_equal(run.result_count, 1);
		require(run.results->verdict == PASSED, &run, "the correct device must pass");
		finish(&run);
		fault_plant(fault, sim);
		run = verify(sim, ALL_HOSTS, fault->test);
		if (run.results->verdict != (fault->warns ? WARNED : FAILED) ||
		    !says(run.results, fault->finding)) {
			report_text(stderr, &run, fault->finding, DETAIL_ALL);
			missed++;
		}
		finish(&run);
	}
	assert_int_equal(missed, 0);
}

static void correct_devices_fail_nothing(void **state)
{
	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(fixtures); i++) {
		struct run run = verify(sim_create(fixtures[i]), 0, NULL);

		require(!run_count(&run, FAILED), &run, "no test may fail");
		for (size_t j = 0; j < run.result_count; j++)
			require(run.results[j].verdict != WARNED || run.results[j].test->host, &run,
				"only a host's rule may warn");
		finish(&run);
	}
}

static void the_class3_device_passes_all_64(void **state)
{
	struct run run = verify(sim_create(class3_device), 0, "3.2");

	(void)state;
	assert_int_equal(run_count(&run, PASSED), 64);
	finish(&run);
}

static void a_hosts_rule_fails_only_under_its_profile(void **state)
{
	const struct {
		enum host hosts;
		const char *test;
		enum verdict verdict;
	} cases[] = {
		{ 0, "macos.1", WARNED },
		{ HOST_WINDOWS, "macos.1", WARNED },
		{ HOST_MACOS, "macos.1", FAILED },
		{ 0, "nokia.3", SKIPPED },
		{ HOST_NOKIA, "nokia.3", FAILED },
		{ 0, "android.1", SKIPPED },
		{ HOST_ANDROID, "android.1", PASSED },
		{ 0, "macos.7", SKIPPED },
		{ HOST_MACOS, "macos.7", WARNED },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct run run =
			verify(sim_create(application_note), cases[i].hosts, cases[i].test);

		assert_int_equal(run.results->verdict, cases[i].verdict);
		finish(&run);
	}
}

static void no_host_objects_to_the_class2_headset(void **state)
{
	struct run run = verify(sim_create(class2_headset), ALL_HOSTS & ~HOST_NOKIA, NULL);

	(void)state;
	require(!run_count(&run, FAILED) && !run_count(&run, WARNED), &run, "nothing may be found");
	finish(&run);
}

/* The edges of the rules that only warn. With no finding, the rule must not object. */
static void advice_goes_no_further_than_its_reason(void **state)
{
	// clang-format off
	static const struct fault cases[] = {
		/* The note's headset has sidetone, and the same rates both ways. */
		{ "macos.4", application_note, "different lists of rates" },
		{ "macos.4", class1_asynchronous, "different lists of rates" },
		{ "macos.4", application_note, "one engine", { { "in endpoint", 3, 0x05 } } },
		{ "macos.4", application_note, NULL, { { "in format", 8, 0 } } },
		{ "macos.4", application_note, NULL, { { "out endpoint", 3, 0x05 } } },
		{ "macos.4", application_note, NULL, { { "unit 7", 4, 1 } } },
		{ "macos.4", class2_interface, "separate clocks" },
		/* An interface whose settings differ in synchronisation gets its own engine. */
		{ "macos.4", class2_headset, NULL,
		  { { "terminal 6", 8, 9 }, { "out endpoint", 3, 0x0d } } },
		{ "macos.2", class2_interface, NULL, { { "out endpoint", 5, 0x09 } } },
		{ "windows.6", class3_device, "found 3" },
		{ "windows.6", class3_device, NULL,
		  { { "badd configuration", 5, 1 }, { "full configuration", 5, 1 } } },
		/* A quiet microphone, a sidetone and a speaker may go higher. */
		{ "linux.1", class2_headset, .knob = { 1, 0x0500, 0x0200 }, .max_db = 12 },
		{ "linux.1", class2_headset, "+13.0", .knob = { 1, 0x0500, 0x0200 }, .max_db = 13 },
		{ "linux.1", class2_headset, .knob = { 1, 0x0500, 0x0200 }, .max_db = 24,
		  .current_db = 18 },
		{ "linux.1", class2_headset, .knob = { 1, 0x0700, 0x0200 }, .max_db = 30 },
		{ "linux.1", class2_headset, .knob = { 1, 0x0200, 0x0201 }, .max_db = 30 },
		{ "android.2", class1_headset },
		{ "android.3", class2_headset, .knob = { 1, 0x0700, 0x0200 }, .current_db = -40 },
		{ "hosts.1", application_note, "0x3f",
		  { { "out format", 4, 6 }, { "terminal 1", 8, 0 } } },
		{ "hosts.2", application_note, "two channels", { { "out format", 4, 8 } } },
		/* Named channels, and connectors, are a studio's. */
		{ "hosts.1", class2_headset, NULL,
		  { { "surround general", 11, 0 }, { "surround general", 15, 2 } } },
		{ "hosts.1", class2_headset, NULL,
		  { { "surround general", 11, 0 }, { "terminal 3", 5, 0x06 } } },
	};
	// clang-format on

	(void)state;
	for (const struct fault *c = cases; c < cases + ARRAY_SIZE(cases); c++) {
		struct sim *sim = sim_create(c->device);
		struct run run;

		fault_plant(c, sim);
		run = verify(sim, ALL_HOSTS, c->test);
		require(c->finding ?
				run.results->verdict == WARNED && says(run.results, c->finding) :
				run.results->verdict <= PASSED,
			&run, c->finding ? c->finding : "the rule must not object");
		finish(&run);
	}
}

static void the_fixture_has_the_application_notes_totals(void **state)
{
	struct sim *sim = sim_create(application_note);

	(void)state;
	assert_int_equal(sim_blob(sim, "configuration")->bytes[2], 0xea);
	assert_int_equal(sim_blob(sim, "header")->bytes[5], 0x64);
	free(sim);
}

static void assert_as_new(const struct sim *sim, fixture *build)
{
	struct sim *fresh = sim_create(build);

	for (unsigned i = 0; i < sim->knob_count; i++)
		if (!(sim->knobs[i].flags & LATCH))
			assert_int_equal(sim->knobs[i].current, fresh->knobs[i].current);
	assert_memory_equal(sim->settings, fresh->settings, sizeof(sim->settings));
	assert_false(sim->interrupts_enabled);
	free(fresh);
}

static void controls_are_restored_wherever_it_is_interrupted(void **state)
{
	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(fixtures); i++) {
		struct sim *sim = sim_create(fixtures[i]);
		struct run run = verify(sim, ALL_HOSTS, NULL);
		unsigned total = sim->requests;

		assert_as_new(sim, fixtures[i]);
		finish(&run);
		for (unsigned after = 1; after < total; after += 1 + total / 150) {
			sim = sim_create(fixtures[i]);
			sim->interrupt_after = after;
			run = verify(sim, HOST_LINUX | HOST_ANDROID, NULL);
			assert_as_new(sim, fixtures[i]);
			require(!run_count(&run, FAILED), &run, "an interruption is no failure");
			assert_in_range(sim->requests, 0, after + 60);
			finish(&run);
		}
	}
}

static void a_silent_device_is_given_up(void **state)
{
	struct sim *sim = sim_create(class3_device);
	struct run run;

	(void)state;
	sim->quirk = GOES_SILENT;
	run = verify(sim, 0, "L");
	assert_in_range(sim->requests, 0, 20);
	assert_int_equal(run_count(&run, FAILED), 1);
	assert_string_equal(run.results[run.result_count - 1].reason,
			    "the device stopped answering");
	finish(&run);
}

static void a_device_lost_in_a_hosts_rule_fails_the_run(void **state)
{
	struct sim *sim = sim_create(class2_headset);
	char text[4096] = "";
	FILE *out = fmemopen(text, sizeof(text) - 1, "w");
	struct run run;

	(void)state;
	sim->quirk = GOES_SILENT;
	run = verify(sim, 0, "macos.6");
	report_text(out, &run, "lost", DETAIL_QUIET);
	fclose(out);
	assert_true(run_lost_device(&run));
	assert_false(run_succeeded(&run));
	assert_non_null(strstr(text, "the device stopped answering"));
	finish(&run);
}

static void a_device_in_use_fails_a_hosts_rule(void **state)
{
	struct sim *sim = sim_create(class2_headset);
	struct run run;

	(void)state;
	sim->quirk = IN_USE;
	run = verify(sim, 0, "macos.6");
	assert_false(run_succeeded(&run));
	assert_true(says(run.results, "close any program"));
	finish(&run);
}

static void silence_fails_and_is_not_blamed_on_the_control(void **state)
{
	static const struct {
		fixture *device;
		const char *test;
	} cases[] = {
		{ class1_headset, "macos.5" },
		{ class1_headset, "macos.6" },
		{ class3_device, "3.2.62" },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct sim *sim = sim_create(cases[i].device);
		struct run run = verify(sim, 0, cases[i].test);
		unsigned total = sim->requests;

		finish(&run);
		for (unsigned after = 1; after < total; after++) {
			sim = sim_create(cases[i].device);
			sim->silent_after = after;
			run = verify(sim, 0, cases[i].test);
			for (unsigned j = 0; j < run.results->finding_count; j++)
				require(strstr(run.results->findings[j].message,
					       "expected data or a stall, found no answer"),
					&run, "only the silence may be reported");
			require(!run_succeeded(&run), &run, "silence must fail the run");
			finish(&run);
		}
	}
}

static bool is_entity(const struct blob *blob, unsigned subtype)
{
	return !blob->request && blob->bytes[1] == USB_DT_CS_INTERFACE && blob->bytes[2] == subtype;
}

static void rules_of_volume_are_skipped_without_one(void **state)
{
	enum {
		BITMAPS_AT = 5
	};
	struct sim *sim = sim_create(class2_headset);
	struct run run;

	(void)state;
	for (struct blob *b = sim->blobs; b < sim->blobs + sim->blob_count; b++)
		if (is_entity(b, UAC_FEATURE_UNIT))
			memset(b->bytes + BITMAPS_AT, 0, b->length - BITMAPS_AT);
	run = verify(sim, ALL_HOSTS, "macos.6,linux.1,android.3");
	assert_int_equal(run_count(&run, SKIPPED), 3);
	finish(&run);
}

static void an_untried_suspend_is_noted(void **state)
{
	enum {
		POWER_DOMAIN_SUBTYPE = 0x10
	};
	struct sim *sim = sim_create(class3_device);
	struct run run;

	(void)state;
	for (struct blob *b = sim->blobs; b < sim->blobs + sim->blob_count; b++)
		if (is_entity(b, POWER_DOMAIN_SUBTYPE))
			b->bytes[2] = 0;
	run = verify(sim, 0, "3.2.61");
	assert_int_equal(run.results->verdict, PASSED);
	assert_true(says(run.results, "not tested: suspend"));
	finish(&run);
}

static void a_stream_of_unknown_rate_is_noted(void **state)
{
	struct sim *sim = sim_create(application_note);
	struct run run;

	(void)state;
	sim_blob(sim, "in audio endpoint")->bytes[CLASS_ENDPOINT_1_ATTRIBUTES] = 0;
	run = verify(sim, 0, "L.5");
	assert_true(says(run.results, "no control to choose one"));
	finish(&run);
}

static void slow_starts_and_limited_hosts_are_no_failure(void **state)
{
	struct sim *sim = sim_create(class2_interface);
	struct run run;

	(void)state;
	sim->quirk = STARTS_LATE;
	run = verify(sim, 0, "L.5");
	assert_int_equal(run.results->verdict, PASSED);
	finish(&run);
	sim = sim_create(class3_device);
	sim->quirk = CANNOT_SUSPEND;
	run = verify(sim, 0, "3.2.61");
	assert_int_equal(run.results->verdict, SKIPPED);
	assert_string_equal(run.results->reason, "this host cannot suspend the device");
	assert_as_new(sim, class3_device);
	finish(&run);
}

static void a_dump_passes_only_when_whole(void **state)
{
	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(fixtures); i++) {
		struct sim *sim = sim_create(fixtures[i]);

		for (size_t size = 0; size <= sim->dump_size; size++) {
			struct run run = { model_parse(sim->dump, size, SPEED_UNKNOWN) };

			run_all(&run);
			require(!run_count(&run, FAILED) == (size == sim->dump_size), &run,
				"only the whole dump passes");
			if (size == sim->dump_size)
				assert_int_equal(run.model->speed, sim->device.speed);
			finish(&run);
		}
		free(sim);
	}
}

static void text_is_made_printable(void **state)
{
	static const char *const cases[][2] = {
		{ "Gr\xc3\xbc\xc3\x9f \xf0\x9f\x8e\xa7", "Gr\xc3\xbc\xc3\x9f \xf0\x9f\x8e\xa7" },
		{ "\x1b[2J\n\x7f", "?[2J??" },
		{ "\xc2\x9b \xc0\xaf \xed\xa0\x80 \xe2\x82", "?? ?? ??? ??" },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		char *clean = text_printable(cases[i][0]);

		assert_string_equal(clean, cases[i][1]);
		free(clean);
	}
}

int main(void)
{
	const struct CMUnitTest all[] = {
		cmocka_unit_test(all_64_numbers_are_in_order),
		cmocka_unit_test(every_test_has_a_fault),
		cmocka_unit_test(each_fault_turns_a_pass_into_its_finding),
		cmocka_unit_test(correct_devices_fail_nothing),
		cmocka_unit_test(the_class3_device_passes_all_64),
		cmocka_unit_test(a_hosts_rule_fails_only_under_its_profile),
		cmocka_unit_test(no_host_objects_to_the_class2_headset),
		cmocka_unit_test(advice_goes_no_further_than_its_reason),
		cmocka_unit_test(the_fixture_has_the_application_notes_totals),
		cmocka_unit_test(controls_are_restored_wherever_it_is_interrupted),
		cmocka_unit_test(a_silent_device_is_given_up),
		cmocka_unit_test(a_device_lost_in_a_hosts_rule_fails_the_run),
		cmocka_unit_test(a_device_in_use_fails_a_hosts_rule),
		cmocka_unit_test(silence_fails_and_is_not_blamed_on_the_control),
		cmocka_unit_test(rules_of_volume_are_skipped_without_one),
		cmocka_unit_test(an_untried_suspend_is_noted),
		cmocka_unit_test(a_stream_of_unknown_rate_is_noted),
		cmocka_unit_test(slow_starts_and_limited_hosts_are_no_failure),
		cmocka_unit_test(a_dump_passes_only_when_whole),
		cmocka_unit_test(text_is_made_printable),
	};

	return cmocka_run_group_tests(all, NULL, NULL);
}
