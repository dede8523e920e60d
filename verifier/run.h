// SPDX-License-Identifier: MIT
/* Runs the table of tests over a device's audio functions, and collects what they find. */
#pragma once

#include "verifier/model.h"

/* In rising order: a test's verdict is the highest that any function earns. */
enum verdict {
	SKIPPED,
	PASSED,
	WARNED,
	FAILED
};

enum host {
	HOST_NOKIA = 1 << 0,
	HOST_MACOS = 1 << 1,
	HOST_WINDOWS = 1 << 2,
	HOST_LINUX = 1 << 3,
	HOST_ANDROID = 1 << 4,
};

enum test_flags {
	LIVE = 1 << 0, /* needs the device */
	ONCE = 1 << 1, /* judges the whole device, not each function */
	PARTLY_LIVE = 1 << 2, /* learns more from the device, if there is one */
	ON_REQUEST = 1 << 3, /* runs only if its host is chosen, as many good devices break it */
};

struct run;

struct test {
	const char *id;
	const char *title;
	enum audio_class classes; /* 0: runs even if there is no audio function */
	enum test_flags flags;
	void (*check)(struct run *run);
	enum kind kinds; /* for checks that serve several tests */
	unsigned topic;
	enum host host; /* whose rule this is */
};

extern const struct test tests[];
extern const size_t test_count;

struct finding {
	enum verdict level; /* PASSED for a note */
	const struct function *function; /* NULL for the whole device */
	long offset;
	char *message;
	const char *tolerated; /* why hosts work with this failure all the same, or NULL */
};

#define MAX_FINDINGS 12

/* After this many unanswered requests in a row, give up: each further one would cost a timeout. */
#define MAX_SILENCES 3

struct result {
	const struct test *test;
	enum verdict verdict;
	char reason[128]; /* why it was skipped */
	struct finding findings[MAX_FINDINGS];
	unsigned finding_count, omitted;
	unsigned serious; /* failures that hosts are not known to tolerate, omitted ones too */
};

struct run {
	const struct model *model;
	struct device *device; /* NULL for a dump */
	enum host hosts;
	const char *only; /* a comma-separated list of IDs or their first parts, or NULL */

	struct result *results;
	size_t result_count;
	bool interrupted;

	/* The test in progress. */
	const struct test *test;
	const struct function *function;
	struct result *result;
	struct finding *latest; /* NULL if it was left out */
	bool latest_is_serious;
	bool skipped;
	bool claimed; /* the function's interfaces are ours */
	unsigned silences; /* requests in a row that got no answer */
};

bool test_selected(const struct test *test, const char *only);
void run_all(struct run *run);
void run_release(struct run *run);
unsigned run_count(const struct run *run, enum verdict verdict);
/* No test failed, and neither a signal nor the loss of the device cut the run short. */
bool run_succeeded(const struct run *run);

static inline bool run_lost_device(const struct run *run)
{
	return run->silences >= MAX_SILENCES;
}

/* Long tests ask this wherever they have nothing left to undo. */
static inline bool run_stopped(struct run *run)
{
	if (run->device && run->device->ops->interrupted(run->device))
		run->interrupted = true;
	return run->interrupted || run_lost_device(run);
}

/* The descriptor may be NULL. A host's rule only warns unless its profile is chosen. */
PRINTF(3, 4) void fail_at(struct run *run, const struct descriptor *d, const char *format, ...);
PRINTF(3, 4) void warn_at(struct run *run, const struct descriptor *d, const char *format, ...);
/* The device cannot be used. That fails even the rule of a host that was not chosen. */
PRINTF(3, 4) void fail_device(struct run *run, const struct descriptor *d, const char *format, ...);
/* Marks the failure just found as one that retail products have, and says why they work. */
void tolerate(struct run *run, const char *why);
/* Tells of a step that was left out of a test that ran. */
PRINTF(2, 3) void note(struct run *run, const char *format, ...);
PRINTF(2, 3) void skip_test(struct run *run, const char *format, ...);

bool expect_equal(struct run *run, const struct descriptor *d, const char *name, unsigned found,
		  unsigned expected);
/* The same, for codes and bitmaps, which read better in hexadecimal. */
bool expect_code(struct run *run, const struct descriptor *d, const char *name, unsigned found,
		 unsigned expected);
bool expect_within(struct run *run, const struct descriptor *d, const char *name, unsigned found,
		   unsigned min, unsigned max);
void expect_clear(struct run *run, const struct descriptor *d, const char *name, uint32_t found,
		  uint32_t reserved);
