// SPDX-License-Identifier: MIT
/* The report as JUnit XML, for CI. */
#include <stdlib.h>

#include "verifier/report-parts.h"
#include "verifier/report.h"
#include "verifier/text.h"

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
