// SPDX-License-Identifier: MIT
#include "daemon/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <syslog.h>
#include <unistd.h>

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
