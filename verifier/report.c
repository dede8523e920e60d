// SPDX-License-Identifier: MIT
/* The report as text, and the parts of it that the other forms share. */
#include "verifier/report.h"

#include <stdlib.h>

#include "verifier/report-parts.h"
#include "verifier/text.h"

const char *verdict_name(enum verdict verdict)
{
	static const char *const names[] = { "skipped", "pass", "warning", "fail" };

	return names[verdict];
}

const char *level_name(enum verdict level)
{
	return level == PASSED ? "note" : verdict_name(level);
}

unsigned finding_line(const struct model *model, const struct finding *finding)
{
	bool placed = finding->offset != NO_OFFSET && (size_t)finding->offset < model->size;

	return model->lines && placed ? model->lines[finding->offset] : 0;
}

static const char *following_tolerance(const struct result *result, unsigned i)
{
	return i + 1 < result->finding_count ? result->findings[i + 1].tolerated : NULL;
}

/* Findings hold nothing from outside but numbers, so they need no cleaning for a terminal. */
void print_findings(FILE *out, const struct run *run, const struct result *result,
		    const char *indent, int (*put)(const char *, FILE *))
{
	for (unsigned i = 0; i < result->finding_count; i++) {
		const struct finding *finding = &result->findings[i];

		fputs(indent, out);
		if (finding->level != result->verdict || finding->level == PASSED)
			fprintf(out, "%s: ", level_name(finding->level));
		if (finding->function && run->model->function_count > 1)
			fprintf(out, "(%s) ", finding->function->name);
		if (finding_line(run->model, finding))
			fprintf(out, "line %u, ", finding_line(run->model, finding));
		put(finding->message, out);
		fputc('\n', out);
		if (finding->tolerated && finding->tolerated != following_tolerance(result, i))
			fprintf(out, "%s  hosts tolerate this: %s\n", indent, finding->tolerated);
	}
	if (result->omitted)
		fprintf(out, "%sand %u more\n", indent, result->omitted);
}

static void print_result(FILE *out, const struct run *run, const struct result *r)
{
	fprintf(out, "%-8s %-10s %s", r->verdict == FAILED ? "FAIL" : verdict_name(r->verdict),
		r->test->id, r->test->title);
	if (r->verdict == SKIPPED)
		fprintf(out, ": %s", r->reason);
	fputc('\n', out);
	print_findings(out, run, r, "         ", fputs);
}

enum gravity {
	SERIOUS,
	TOLERATED,
	ADVICE,
	REMARK,
	NOTHING
};

static enum gravity gravity(const struct result *result)
{
	if (result->verdict == FAILED)
		return result->serious ? SERIOUS : TOLERATED;
	return result->verdict == WARNED ? ADVICE : result->finding_count ? REMARK : NOTHING;
}

static unsigned count_gravity(const struct run *run, enum gravity wanted)
{
	unsigned count = 0;

	for (size_t i = 0; i < run->result_count; i++)
		count += gravity(&run->results[i]) == wanted;
	return count;
}

static void print_verdict(FILE *out, const struct run *run)
{
	unsigned failed = run_count(run, FAILED), tolerated = count_gravity(run, TOLERATED);

	if (failed)
		fprintf(out, "%u test%s failed", failed, failed == 1 ? "" : "s");
	else
		fputs("No test failed", out);
	if (tolerated && tolerated == failed)
		fputs(", but only on slips that hosts tolerate", out);
	else if (tolerated)
		fprintf(out, ", %u of them only on slips that hosts tolerate", tolerated);
	fputs(run->device ? ".\n" : ". A dump cannot show whether controls and streams work.\n",
	      out);
}

/* Both of these return whether they printed a test. */
static bool print_by_gravity(FILE *out, const struct run *run)
{
	bool any = count_gravity(run, NOTHING) < run->result_count;

	print_verdict(out, run);
	if (any)
		fputc('\n', out);
	for (enum gravity level = SERIOUS; level < NOTHING; level++)
		for (size_t i = 0; i < run->result_count; i++)
			if (gravity(&run->results[i]) == level)
				print_result(out, run, &run->results[i]);
	return any;
}

static bool print_in_order(FILE *out, const struct run *run, enum verdict least)
{
	bool any = false;

	for (size_t i = 0; i < run->result_count; i++)
		if (run->results[i].verdict >= least) {
			print_result(out, run, &run->results[i]);
			any = true;
		}
	return any;
}

void report_text(FILE *out, const struct run *run, const char *subject, enum detail detail)
{
	char *name = text_printable(subject);
	bool listed;

	fprintf(out, "%s, %s speed%s\n", name, speed_name(run->model->speed),
		run->model->speed_guessed ? " (a guess; see --speed)" : "");
	free(name);
	for_each_function(f, run->model)
		fprintf(out, "  %s\n", f->name);
	fputc('\n', out);
	if (detail == DETAIL_BRIEF)
		listed = print_by_gravity(out, run);
	else
		listed = print_in_order(out, run, detail == DETAIL_QUIET ? WARNED : SKIPPED);
	fprintf(out, "%s%u passed, %u failed, %u warned, %u skipped%s%s%s\n", listed ? "\n" : "",
		run_count(run, PASSED), run_count(run, FAILED), run_count(run, WARNED),
		run_count(run, SKIPPED), run->interrupted ? "; interrupted" : "",
		run_lost_device(run) ? "; the device stopped answering" : "",
		detail == DETAIL_BRIEF ? " (--all lists them)" : "");
}
