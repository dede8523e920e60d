// SPDX-License-Identifier: MIT
/* Decides which tests apply to which function, and prepares the device for the live ones. */
#include "verifier/run.h"

#include <errno.h>
#include <string.h>

#include "verifier/memory.h"

bool test_selected(const struct test *test, const char *only)
{
	while (only) {
		size_t length = strcspn(only, ",");

		if (length && !strncmp(test->id, only, length) &&
		    (!test->id[length] || test->id[length] == '.'))
			return true;
		if (!only[length])
			return false;
		only += length + 1;
	}
	return true;
}

static bool claim(struct run *run)
{
	const struct function *f = run->function;
	struct device *device = run->device;
	int error;

	if (run->claimed)
		return true;
	error = device->ops->configure(device,
				       CONFIG(f->configuration->descriptors, bConfigurationValue));
	if (error) {
		fail_device(run, f->configuration->descriptors,
			    "expected SET_CONFIGURATION to succeed, found: %s", strerror(-error));
		return false;
	}
	error = device->ops->claim(device, f->control->number);
	for (unsigned i = 0; !error && i < f->setting_count; i++)
		error = device->ops->claim(device, f->settings[i]->number);
	if (error)
		fail_device(run, f->control->interface,
			    "expected to claim the function's interfaces, found: %s%s",
			    strerror(-error),
			    error == -EBUSY ? "; close any program that holds the device" : "");
	run->claimed = !error;
	return run->claimed;
}

/* The compliance specification fails its Full and BADD tests on a function that is neither. */
static bool lacks_profile(const struct test *test, const struct function *f)
{
	return f->class == CLASS_FULL && f->profile != PROFILE_FULL &&
	       (test->classes == CLASS_FULL || test->classes == CLASS_BADD);
}

static void run_one(struct run *run, struct result *result)
{
	const struct test *test = result->test;
	bool live = run->device && test->flags & (LIVE | PARTLY_LIVE);

	run->test = test;
	run->result = result;
	run->skipped = false;
	if (test->flags & ON_REQUEST && !(run->hosts & test->host))
		skip_test(run, "applies only with --host %.*s", (int)strcspn(test->id, "."),
			  test->id);
	else if (run->function && lacks_profile(test, run->function))
		fail_at(run, run->function->association,
			"expected bFunctionSubClass 0x01 or a BADD profile, found 0x%02x",
			run->function->profile);
	else if (test->flags & LIVE && !run->device)
		skip_test(run, "needs a live device");
	else if (run_stopped(run) && (run->interrupted || live))
		skip_test(run, run->interrupted ? "interrupted" : "the device stopped answering");
	else if (!live || !run->function || claim(run))
		test->check(run);
	if (!run->skipped && run->interrupted)
		skip_test(run, "interrupted");
	if (!run->skipped && result->verdict < PASSED)
		result->verdict = PASSED;
}

static const char *lacking(enum audio_class classes)
{
	static const char *const names[] = {
		[CLASS_1] = "Class 1",
		[CLASS_2] = "Class 2",
		[CLASS_LEGACY] = "Class 1 or 2",
		[CLASS_FULL] = "full Class 3",
		[CLASS_BADD] = "BADD",
		[CLASS_3] = "Class 3",
		[CLASS_2 | CLASS_FULL] = "Class 2 or full Class 3",
		[CLASS_DESCRIBED] = "Class 1, 2 or full Class 3",
		[CLASS_ANY] = "audio",
	};

	return names[classes] ? names[classes] : "such";
}

static bool applies(const struct run *run, const struct test *test)
{
	const struct function *f = run->function;

	if (!(test->classes & f->class) && !lacks_profile(test, f))
		return false;
	for (const struct function *before = run->model->functions; before < f; before++)
		if (test->flags & ONCE && test->classes & before->class)
			return false;
	return true;
}

void run_all(struct run *run)
{
	run->result_count = 0;
	run->results = allocate(test_count, sizeof(*run->results));
	for (size_t i = 0; i < test_count; i++) {
		struct result *result;

		if (!test_selected(&tests[i], run->only))
			continue;
		result = &run->results[run->result_count++];
		result->test = &tests[i];
		snprintf(result->reason, sizeof(result->reason), "the device has no %s function",
			 lacking(tests[i].classes));
		if (!tests[i].classes)
			run_one(run, result);
	}
	/* Function by function, so that each configuration is entered once. */
	for_each_function(f, run->model) {
		run->function = f;
		run->claimed = false;
		for (size_t i = 0; i < run->result_count; i++)
			if (applies(run, run->results[i].test))
				run_one(run, &run->results[i]);
	}
}

unsigned run_count(const struct run *run, enum verdict verdict)
{
	unsigned count = 0;

	for (size_t i = 0; i < run->result_count; i++)
		count += run->results[i].verdict == verdict;
	return count;
}

bool run_succeeded(const struct run *run)
{
	return !run_count(run, FAILED) && !run->interrupted && !run_lost_device(run);
}

void run_release(struct run *run)
{
	for (size_t i = 0; i < run->result_count; i++)
		for (unsigned j = 0; j < run->results[i].finding_count; j++)
			free(run->results[i].findings[j].message);
	free(run->results);
	run->results = NULL;
	run->result_count = 0;
}
