/* SPDX-License-Identifier: MIT */
/*
 * What is wrong just now, as sentences that each name their fix. A failure that is retried is
 * raised here: it stays in `status` until it is cleared, and is logged once, however it flickers.
 */
#ifndef DAEMON_PROBLEMS_H
#define DAEMON_PROBLEMS_H

#include <json-c/json.h>

#include "descriptors/config.h"
#include "support/error.h"

/* Where a kind is followed by a gap, add the direction or the stream. */
enum problem {
	PROBLEM_FILE,
	PROBLEM_BIND,
	PROBLEM_PATCH,
	PROBLEM_PORT,
	PROBLEM_CODEC = PROBLEM_PORT + STREAMS,
	PROBLEM_VOLUME = PROBLEM_CODEC + DIRECTIONS,
	PROBLEM_MIXER = PROBLEM_VOLUME + DIRECTIONS,
	PROBLEM_JACK = PROBLEM_MIXER + DIRECTIONS,
	PROBLEM_INPUT = PROBLEM_JACK + DIRECTIONS,
	PROBLEM_UNDO,
	PROBLEM_SIDETONE,
	PROBLEM_CLOCK,
	PROBLEM_TRIM,
	PROBLEM_VOICE,
	PROBLEM_FILTER,
	PROBLEM_REAL_TIME,
	PROBLEM_STATE,
	PROBLEM_RECOVERY,
	PROBLEM_EDITS,
	PROBLEM_DROPOUTS,
	PROBLEM_KINDS = PROBLEM_DROPOUTS + STREAMS
};

struct problems;

/* NULL if memory is short. */
struct problems *problems_new(void);
void problems_free(struct problems *problems);

/* Has `changed` called whenever the list is another. */
void problems_watch(struct problems *problems, void (*changed)(void *context), void *context);

void problems_raise(struct problems *problems, enum problem kind, const char *format, ...)
	PRINTF_LIKE(3);

/* For one that its owner logs in its own way. */
void problems_raise_quietly(struct problems *problems, enum problem kind, const char *text);
void problems_clear(struct problems *problems, enum problem kind);

/* NULL if it is not raised. */
const char *problems_text(const struct problems *problems, enum problem kind);
struct json_object *problems_describe(const struct problems *problems);

#endif
