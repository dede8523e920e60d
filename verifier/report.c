// SPDX-License-Identifier: MIT
/* The three forms of a report: text, JSON and JUnit XML. */
#include "verifier/report.h"

#include <json.h>

#include "verifier/memory.h"
#include "verifier/text.h"

static const char *const verdicts[] = { "skipped", "pass", "warning", "fail" };
static const char *const levels[] = { [PASSED] = "note", [WARNED] = "warning", [FAILED] = "fail" };

/* In lsusb's text, or 0. */
static unsigned line_of(const struct model *model, const struct finding *finding)
{
	bool placed = finding->offset != NO_OFFSET && (size_t)finding->offset < model->size;

	return model->lines && placed ? model->lines[finding->offset] : 0;
}

static const char *following_tolerance(const struct result *result, unsigned i)
{
	return i + 1 < result->finding_count ? result->findings[i + 1].tolerated : NULL;
}

/* Findings hold nothing from outside but numbers, so they need no cleaning for a terminal. */
static void print_findings(FILE *out, const struct run *run, const struct result *result,
			   const char *indent, int (*put)(const char *, FILE *))
{
	for (unsigned i = 0; i < result->finding_count; i++) {
		const struct finding *finding = &result->findings[i];

		fputs(indent, out);
		if (finding->level != result->verdict || finding->level == PASSED)
			fprintf(out, "%s: ", levels[finding->level]);
		if (finding->function && run->model->function_count > 1)
			fprintf(out, "(%s) ", finding->function->name);
		if (line_of(run->model, finding))
			fprintf(out, "line %u, ", line_of(run->model, finding));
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
	fprintf(out, "%-8s %-10s %s", r->verdict == FAILED ? "FAIL" : verdicts[r->verdict],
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
	fprintf(out, "%s%u passed, %u failed, %u warned, %u skipped%s%s\n", listed ? "\n" : "",
		run_count(run, PASSED), run_count(run, FAILED), run_count(run, WARNED),
		run_count(run, SKIPPED), run->interrupted ? "; interrupted" : "",
		detail == DETAIL_BRIEF ? " (--all lists them)" : "");
}

static void add_text(json_object *object, const char *key, const char *text)
{
	json_object_object_add(object, key, json_object_new_string(text));
}

static json_object *add_array(json_object *object, const char *key)
{
	json_object *array = must(json_object_new_array());

	json_object_object_add(object, key, array);
	return array;
}

static json_object *result_json(const struct model *model, const struct result *result)
{
	json_object *object = must(json_object_new_object()), *findings;

	add_text(object, "id", result->test->id);
	add_text(object, "title", result->test->title);
	add_text(object, "result", verdicts[result->verdict]);
	if (result->verdict == SKIPPED)
		add_text(object, "reason", result->reason);
	findings = add_array(object, "findings");
	for (unsigned i = 0; i < result->finding_count; i++) {
		const struct finding *finding = &result->findings[i];
		json_object *item = must(json_object_new_object());

		add_text(item, "level", levels[finding->level]);
		if (finding->function)
			add_text(item, "function", finding->function->name);
		if (finding->offset != NO_OFFSET)
			json_object_object_add(item, "offset",
					       json_object_new_int64(finding->offset));
		if (line_of(model, finding))
			json_object_object_add(item, "line",
					       json_object_new_int64(line_of(model, finding)));
		add_text(item, "message", finding->message);
		if (finding->tolerated)
			add_text(item, "tolerated", finding->tolerated);
		json_object_array_add(findings, item);
	}
	if (result->omitted)
		json_object_object_add(object, "omitted", json_object_new_int64(result->omitted));
	return object;
}

void report_json(FILE *out, const struct run *run, const char *subject)
{
	json_object *root = must(json_object_new_object()),
		    *summary = must(json_object_new_object());
	char *name = text_printable(subject);
	json_object *array;

	add_text(root, "subject", name);
	free(name);
	add_text(root, "speed", speed_name(run->model->speed));
	json_object_object_add(root, "speed_guessed",
			       json_object_new_boolean(run->model->speed_guessed));
	json_object_object_add(root, "interrupted", json_object_new_boolean(run->interrupted));
	array = add_array(root, "functions");
	for_each_function(f, run->model)
		json_object_array_add(array, json_object_new_string(f->name));
	for (enum verdict verdict = SKIPPED; verdict <= FAILED; verdict++)
		json_object_object_add(summary, verdicts[verdict],
				       json_object_new_int(run_count(run, verdict)));
	json_object_object_add(root, "summary", summary);
	array = add_array(root, "tests");
	for (size_t i = 0; i < run->result_count; i++)
		json_object_array_add(array, result_json(run->model, &run->results[i]));
	fprintf(out, "%s\n",
		json_object_to_json_string_ext(root, JSON_C_TO_STRING_PRETTY |
							     JSON_C_TO_STRING_SPACED |
							     JSON_C_TO_STRING_NOSLASHESCAPE));
	json_object_put(root);
}

static int put_xml(const char *text, FILE *out)
{
	char *clean = text_printable(text);

	for (const char *at = clean; *at; at++)
		if (*at == '<' || *at == '>' || *at == '&' || *at == '"')
			fprintf(out, "&#%d;", *at);
		else
			fputc(*at, out);
	free(clean);
	return 0;
}

static const char *first_failure(const struct result *result)
{
	for (unsigned i = 0; i < result->finding_count; i++)
		if (result->findings[i].level == FAILED)
			return result->findings[i].message;
	return "";
}

void report_junit_begin(FILE *out)
{
	fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n", out);
}

void report_junit_end(FILE *out)
{
	fputs("</testsuites>\n", out);
}

void report_junit(FILE *out, const struct run *run, const char *subject)
{
	fputs("<testsuite name=\"", out);
	put_xml(subject, out);
	fprintf(out, "\" tests=\"%zu\" failures=\"%u\" errors=\"0\" skipped=\"%u\">\n",
		run->result_count, run_count(run, FAILED), run_count(run, SKIPPED));
	for (const struct result *r = run->results; r < run->results + run->result_count; r++) {
		fprintf(out, "<testcase classname=\"uac-verify\" name=\"%s ", r->test->id);
		put_xml(r->test->title, out);
		fputs("\">", out);
		if (r->verdict == SKIPPED || r->verdict == FAILED) {
			fprintf(out, "<%s message=\"",
				r->verdict == FAILED ? "failure" : "skipped");
			put_xml(r->verdict == FAILED ? first_failure(r) : r->reason, out);
			fputs("\"/>", out);
		}
		if (r->finding_count) {
			fputs("<system-out>", out);
			print_findings(out, run, r, "", put_xml);
			fputs("</system-out>", out);
		}
		fputs("</testcase>\n", out);
	}
	fputs("</testsuite>\n", out);
}
