// SPDX-License-Identifier: MIT
/* The report as JSON, for programs. */
#include <json.h>

#include "verifier/memory.h"
#include "verifier/report-parts.h"
#include "verifier/report.h"
#include "verifier/text.h"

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
	add_text(object, "result", verdict_name(result->verdict));
	if (result->verdict == SKIPPED)
		add_text(object, "reason", result->reason);
	findings = add_array(object, "findings");
	for (unsigned i = 0; i < result->finding_count; i++) {
		const struct finding *finding = &result->findings[i];
		json_object *item = must(json_object_new_object());

		add_text(item, "level", level_name(finding->level));
		if (finding->function)
			add_text(item, "function", finding->function->name);
		if (finding->offset != NO_OFFSET)
			json_object_object_add(item, "offset",
					       json_object_new_int64(finding->offset));
		if (finding_line(model, finding))
			json_object_object_add(item, "line",
					       json_object_new_int64(finding_line(model, finding)));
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
		json_object_object_add(summary, verdict_name(verdict),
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
