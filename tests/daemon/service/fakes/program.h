/* SPDX-License-Identifier: MIT */
/* A program on the host that talks through the feature report, written from docs/remote.md. */
#ifndef TESTS_FAKE_PROGRAM_H
#define TESTS_FAKE_PROGRAM_H

#include "tests/daemon/service/fakes/board.h"

#define PROGRAM_BYTES (80 << 10)

/* It starts as zeros, but for `client`. */
struct program {
	uint32_t client, sent, received;
	bool is_closed;
	size_t unsent_length, got_length;
	char unsent[PROGRAM_BYTES], got[PROGRAM_BYTES];
};

/* Queues a line, in which ' stands for ". */
void program_send(struct program *program, const char *format, ...) PRINTF_LIKE(2);

/* The two halves of an exchange. A read returns whether the answer was this program's. */
void program_write(struct program *program);
bool program_read(struct program *program);

/* The next whole line that has come, or NULL. It is to be freed. */
struct json_object *program_take(struct program *program);

/* Exchanges until the next line comes, and meets the gadget again if it must. NULL if closed. */
const char *program_wait(struct program *program);

/* Sends the request, and gives the reply as plain text with ' for ", until the next call. */
const char *program_ask(struct program *program, const char *format, ...) PRINTF_LIKE(2);

#endif
