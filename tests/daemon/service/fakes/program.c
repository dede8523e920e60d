// SPDX-License-Identifier: MIT
#include "tests/daemon/service/fakes/program.h"

#include "support/bytes.h"

#define DATA_AT 17
#define DATA_BYTES 495
#define LONGEST_WAIT_MS 10000

static __attribute__((format(printf, 2, 0))) void queue(struct program *program, const char *format,
							va_list arguments)
{
	char *line = program->unsent + program->unsent_length;

	program->unsent_length +=
		vsnprintf(line, PROGRAM_BYTES - 1 - program->unsent_length, format, arguments);
	assert_below(program->unsent_length, PROGRAM_BYTES - 1);
	while ((line = strchr(line, '\'')))
		*line = '"';
	program->unsent[program->unsent_length++] = '\n';
}

void program_send(struct program *program, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	queue(program, format, arguments);
	va_end(arguments);
}

void program_write(struct program *program)
{
	const size_t length = MIN(program->unsent_length, DATA_BYTES);
	uint8_t report[DATA_AT + DATA_BYTES] = { 16, 1 };

	le_put(report + 3, 2, length);
	le_put(report + 5, 4, program->client);
	le_put(report + 9, 4, program->sent);
	le_put(report + 13, 4, program->received);
	memcpy(report + DATA_AT, program->unsent, length);
	host_write_report(report, sizeof(report));
}

bool program_read(struct program *program)
{
	uint8_t report[DATA_AT + DATA_BYTES];
	size_t length, taken;

	if (!host_read_report(report) || le_get(report + 5, 4) != program->client)
		return false;
	assert_memory_equal(report, "\20\1", 2);
	program->is_closed = report[2] & 1;
	if (program->is_closed)
		return true;
	length = le_get(report + 3, 2);
	taken = le_get(report + 13, 4) - program->sent;
	assert_int_equal(le_get(report + 9, 4), program->received);
	assert_true(taken <= program->unsent_length &&
		    program->got_length + length < PROGRAM_BYTES);
	program->sent += taken;
	program->unsent_length -= taken;
	memmove(program->unsent, program->unsent + taken, program->unsent_length);
	memcpy(program->got + program->got_length, report + DATA_AT, length);
	program->got_length += length;
	program->received += length;
	return true;
}

struct json_object *program_take(struct program *program)
{
	char *end = memchr(program->got, '\n', program->got_length);
	struct json_object *line;

	if (!end)
		return NULL;
	*end++ = '\0';
	line = json_tokener_parse(program->got);
	assert_non_null(line);
	program->got_length -= end - program->got;
	memmove(program->got, end, program->got_length);
	return line;
}

const char *program_wait(struct program *program)
{
	static char text[PROGRAM_BYTES];
	struct json_object *line;

	for (int ms = 0; !(line = program_take(program)); ms++) {
		assert_below(ms, LONGEST_WAIT_MS);
		if (program->is_closed)
			return NULL;
		if (host_sees_gadget() && host_state() == HOST_ABSENT)
			host_set_state(HOST_CONNECTED);
		program_write(program);
		board_wait(1);
		program_read(program);
	}
	snprintf(text, sizeof(text), "%s",
		 json_object_to_json_string_ext(line, JSON_C_TO_STRING_NOSLASHESCAPE));
	json_object_put(line);
	for (char *at = text; (at = strchr(at, '"'));)
		*at = '\'';
	return text;
}

const char *program_ask(struct program *program, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	queue(program, format, arguments);
	va_end(arguments);
	return program_wait(program);
}
