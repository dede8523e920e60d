// SPDX-License-Identifier: MIT
/* Walks lines of text, and collects bytes within the limits. */
#include "verifier/input/reader.h"

#include <stdarg.h>
#include <string.h>

#include "verifier/memory.h"

bool input_fail(struct input *input, const char *format, ...)
{
	va_list arguments;

	if (input->error[0])
		return false;
	va_start(arguments, format);
	vsnprintf(input->error, sizeof(input->error), format, arguments);
	va_end(arguments);
	return false;
}

struct dump *input_add_dump(struct input *input)
{
	if (input->count == MAX_INPUT_DEVICES) {
		input_fail(input, "it has more than %u devices; keep the one to test",
			   MAX_INPUT_DEVICES);
		return NULL;
	}
	input->dumps = must(reallocarray(input->dumps, input->count + 1, sizeof(*input->dumps)));
	input->dumps[input->count] = (struct dump){ 0 };
	return &input->dumps[input->count++];
}

bool input_add_byte(struct input *input, unsigned byte, unsigned line)
{
	struct dump *dump = &input->dumps[input->count - 1];

	if (++input->total_bytes > MAX_DUMP_BYTES)
		return input_fail(input, "it is too large, with over %zu bytes of descriptors",
				  MAX_DUMP_BYTES);
	if (dump->size == dump->room) {
		dump->room = dump->room ? 2 * dump->room : 256;
		dump->bytes = must(realloc(dump->bytes, dump->room));
		if (line)
			dump->lines = must(reallocarray(dump->lines, dump->room, sizeof(line)));
	}
	if (line)
		dump->lines[dump->size] = line;
	dump->bytes[dump->size++] = byte;
	return true;
}

bool line_next(struct line *line)
{
	if (!*line->next)
		return false;
	line->text = line->next + strspn(line->next, " >");
	line->length = strcspn(line->text, "\n");
	line->next = line->text + line->length + (line->text[line->length] == '\n');
	line->number++;
	while (line->length && line->text[line->length - 1] == ' ')
		line->length--;
	return true;
}

bool line_starts(const struct line *line, const char *prefix)
{
	return !strncmp(line->text, prefix, strlen(prefix));
}

unsigned hex_pair(const char *text)
{
	return strtoul((const char[]){ text[0], text[1], '\0' }, NULL, 16);
}
