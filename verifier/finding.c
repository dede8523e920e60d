// SPDX-License-Identifier: MIT
/* How a test says what it found. */
#include <stdarg.h>
#include <string.h>

#include "verifier/memory.h"
#include "verifier/run.h"

/* Makes room by dropping a lesser finding, so that warnings never hide a failure. */
static struct finding *free_slot(struct result *result, enum verdict level)
{
	if (result->finding_count < MAX_FINDINGS)
		return &result->findings[result->finding_count++];
	result->omitted++;
	for (unsigned i = MAX_FINDINGS; i--;)
		if (result->findings[i].level < level) {
			free(result->findings[i].message);
			return &result->findings[i];
		}
	return NULL;
}

PRINTF(4, 0)
static void record(struct run *run, enum verdict level, const struct descriptor *d,
		   const char *format, va_list arguments)
{
	const struct function *function = run->test->flags & ONCE ? NULL : run->function;
	struct result *result = run->result;
	struct finding *slot;
	char text[512];
	int used = 0;

	run->latest = NULL;
	run->latest_is_serious = false;
	if (level > PASSED && level > result->verdict)
		result->verdict = level;
	if (d && d->offset != NO_OFFSET)
		used = snprintf(text, sizeof(text), "offset %ld, %s: ", d->offset, d->name);
	else if (d)
		used = snprintf(text, sizeof(text), "%s: ", d->name);
	vsnprintf(text + used, sizeof(text) - used, format, arguments);
	for (unsigned i = 0; i < result->finding_count; i++)
		if (result->findings[i].function == function &&
		    !strcmp(result->findings[i].message, text))
			return;
	run->latest_is_serious = level == FAILED;
	result->serious += level == FAILED;
	slot = run->latest = free_slot(result, level);
	if (slot)
		*slot = (struct finding){
			.level = level,
			.function = function,
			.offset = d ? d->offset : NO_OFFSET,
			.message = must(strdup(text)),
		};
}

void fail_at(struct run *run, const struct descriptor *d, const char *format, ...)
{
	bool only_advice = run->test->host && !(run->test->host & run->hosts);
	va_list arguments;

	va_start(arguments, format);
	record(run, only_advice ? WARNED : FAILED, d, format, arguments);
	va_end(arguments);
}

void fail_device(struct run *run, const struct descriptor *d, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	record(run, FAILED, d, format, arguments);
	va_end(arguments);
}

void warn_at(struct run *run, const struct descriptor *d, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	record(run, WARNED, d, format, arguments);
	va_end(arguments);
}

void tolerate(struct run *run, const char *why)
{
	if (!run->latest_is_serious)
		return;
	run->latest_is_serious = false;
	run->result->serious--;
	if (run->latest)
		run->latest->tolerated = why;
}

void note(struct run *run, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	record(run, PASSED, NULL, format, arguments);
	va_end(arguments);
}

void skip_test(struct run *run, const char *format, ...)
{
	va_list arguments;

	run->skipped = true;
	va_start(arguments, format);
	vsnprintf(run->result->reason, sizeof(run->result->reason), format, arguments);
	va_end(arguments);
}

bool expect_equal(struct run *run, const struct descriptor *d, const char *name, unsigned found,
		  unsigned expected)
{
	if (found != expected)
		fail_at(run, d, "expected %s %u, found %u", name, expected, found);
	return found == expected;
}

bool expect_code(struct run *run, const struct descriptor *d, const char *name, unsigned found,
		 unsigned expected)
{
	int digits = (found | expected) > 0xff ? 4 : 2;

	if (found != expected)
		fail_at(run, d, "expected %s 0x%0*x, found 0x%0*x", name, digits, expected, digits,
			found);
	return found == expected;
}

bool expect_within(struct run *run, const struct descriptor *d, const char *name, unsigned found,
		   unsigned min, unsigned max)
{
	if (min == max)
		return expect_equal(run, d, name, found, min);
	if (found < min || found > max)
		fail_at(run, d, "expected %s from %u to %u, found %u", name, min, max, found);
	return found >= min && found <= max;
}

void expect_clear(struct run *run, const struct descriptor *d, const char *name, uint32_t found,
		  uint32_t reserved)
{
	if (found & reserved)
		fail_at(run, d, "expected the reserved bits of %s to be clear, found 0x%x set",
			name, found & reserved);
}
