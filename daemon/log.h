/* SPDX-License-Identifier: MIT */
/* Lines on standard error. Never for the real-time thread. */
#ifndef DAEMON_LOG_H
#define DAEMON_LOG_H

#include "support/error.h"

void log_info(const char *format, ...) PRINTF_LIKE(1);
void log_warning(const char *format, ...) PRINTF_LIKE(1);
void log_error(const char *format, ...) PRINTF_LIKE(1);

/* The last lines, as docs/remote.md has them. To be freed. */
struct json_object *log_describe(void);

extern const struct warnings log_warnings, log_errors;

#endif
