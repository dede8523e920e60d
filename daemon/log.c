// SPDX-License-Identifier: MIT
#include "daemon/log.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <syslog.h>
#include <unistd.h>

#include "daemon/control/protocol.h"
#include "support/clock.h"

#define KEPT_LINES 64

/* As there is one standard error, there is one record of it. The next line replaces the oldest. */
static struct {
	pthread_mutex_t lock;
	unsigned int next;
	struct kept_line {
		char *text;
		int priority;
		double time_s;
	} lines[KEPT_LINES];
} recent = { .lock = PTHREAD_MUTEX_INITIALIZER };

static void keep(int priority, const char *text)
{
	pthread_mutex_lock(&recent.lock);
	free(recent.lines[recent.next].text);
	recent.lines[recent.next] = (struct kept_line){ .text = strdup(text),
							.priority = priority,
							.time_s = clock_now_s() };
	recent.next = (recent.next + 1) % KEPT_LINES;
	pthread_mutex_unlock(&recent.lock);
}

struct json_object *log_describe(void)
{
	static const char *const levels[] = {
		[LOG_ERR] = "error", [LOG_WARNING] = "warning", [LOG_INFO] = "info"
	};
	struct json_object *list = json_object_new_array();

	pthread_mutex_lock(&recent.lock);
	for (unsigned int i = 0; i < KEPT_LINES; i++) {
		const struct kept_line *line = &recent.lines[(recent.next + i) % KEPT_LINES];
		struct json_object *entry;

		if (!line->text)
			continue;
		entry = json_object_new_object();
		protocol_put_number(entry, "seconds_ago", true, clock_now_s() - line->time_s, 1);
		protocol_put_text(entry, "level", levels[line->priority]);
		protocol_put_text(entry, "text", line->text);
		json_object_array_add(list, entry);
	}
	pthread_mutex_unlock(&recent.lock);
	return list;
}

/* systemd names the journal's stream by its device and inode. */
static bool goes_to_journal(void)
{
	const char *journal = getenv("JOURNAL_STREAM");
	struct stat ours;
	char name[48];

	if (!journal || fstat(STDERR_FILENO, &ours))
		return false;
	snprintf(name, sizeof(name), "%llu:%llu", (unsigned long long)ours.st_dev,
		 (unsigned long long)ours.st_ino);
	return !strcmp(journal, name);
}

static __attribute__((format(printf, 2, 0))) void log_line(int priority, const char *format,
							   va_list arguments)
{
	struct error raw, line;

	vsnprintf(raw.text, sizeof(raw.text), format, arguments);
	error_set(&line, "%s", raw.text);
	keep(priority, line.text);
	if (goes_to_journal())
		fprintf(stderr, "<%d>%s\n", priority, line.text);
	else
		fprintf(stderr, "usb-headset: %s%s\n", priority == LOG_WARNING ? "warning: " : "",
			line.text);
}

#define DEFINE_LOGGER(name, priority)                  \
	void name(const char *format, ...)             \
	{                                              \
		va_list arguments;                     \
                                                       \
		va_start(arguments, format);           \
		log_line(priority, format, arguments); \
		va_end(arguments);                     \
	}

DEFINE_LOGGER(log_info, LOG_INFO)
DEFINE_LOGGER(log_warning, LOG_WARNING)
DEFINE_LOGGER(log_error, LOG_ERR)

static void emit_warning(void *context, const char *text)
{
	(void)context;
	log_warning("%s", text);
}

const struct warnings log_warnings = { .emit = emit_warning };

static void emit_error(void *context, const char *text)
{
	(void)context;
	log_error("%s", text);
}

const struct warnings log_errors = { .emit = emit_error };
