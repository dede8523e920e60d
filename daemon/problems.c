// SPDX-License-Identifier: MIT
#include "daemon/problems.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/log.h"
#include "support/clock.h"

#define REMEMBERED 16
#define FORGET_S 60 /* A problem that stayed away for this long is worth a new line. */

struct logged {
	char *text;
	double raised_s;
};

struct problems {
	char *texts[PROBLEM_KINDS];
	struct logged logged[REMEMBERED];
	void (*changed)(void *context);
	void *context;
};

struct problems *problems_new(void)
{
	return calloc(1, sizeof(struct problems));
}

void problems_free(struct problems *problems)
{
	if (!problems)
		return;
	for (enum problem kind = 0; kind < PROBLEM_KINDS; kind++)
		free(problems->texts[kind]);
	for (size_t i = 0; i < REMEMBERED; i++)
		free(problems->logged[i].text);
	free(problems);
}

void problems_watch(struct problems *problems, void (*changed)(void *context), void *context)
{
	problems->changed = changed;
	problems->context = context;
}

static bool is_same(const char *text, const char *other)
{
	return other && !strcmp(text, other);
}

/* Returns whether it was remembered already. */
static bool remember(struct problems *problems, const char *text)
{
	struct logged *oldest = problems->logged;
	double now_s = clock_now_s();

	for (struct logged *entry = problems->logged; entry < problems->logged + REMEMBERED;
	     entry++) {
		if (is_same(text, entry->text)) {
			bool recent = now_s - entry->raised_s < FORGET_S;

			entry->raised_s = now_s;
			return recent;
		}
		if (entry->raised_s < oldest->raised_s)
			oldest = entry;
	}
	free(oldest->text);
	*oldest = (struct logged){ .text = strdup(text), .raised_s = now_s };
	return false;
}

void problems_raise_quietly(struct problems *problems, enum problem kind, const char *text)
{
	if (text ? is_same(text, problems->texts[kind]) : !problems->texts[kind])
		return;
	free(problems->texts[kind]);
	problems->texts[kind] = text ? strdup(text) : NULL;
	if (problems->changed)
		problems->changed(problems->context);
}

void problems_raise(struct problems *problems, enum problem kind, const char *format, ...)
{
	struct error raw, clean;
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(raw.text, sizeof(raw.text), format, arguments);
	va_end(arguments);
	error_set(&clean, "%s", raw.text);
	if (!remember(problems, clean.text) && !is_same(clean.text, problems->texts[kind]))
		log_warning("%s", clean.text);
	problems_raise_quietly(problems, kind, clean.text);
}

void problems_clear(struct problems *problems, enum problem kind)
{
	problems_raise_quietly(problems, kind, NULL);
}

const char *problems_text(const struct problems *problems, enum problem kind)
{
	return problems->texts[kind];
}

struct json_object *problems_describe(const struct problems *problems)
{
	struct json_object *list = json_object_new_array();

	for (enum problem kind = 0; kind < PROBLEM_KINDS; kind++)
		if (problems->texts[kind])
			json_object_array_add(list, json_object_new_string(problems->texts[kind]));
	return list;
}
