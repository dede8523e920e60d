// SPDX-License-Identifier: MIT
/* Tells text from bytes, and finds the reader for it. */
#include "verifier/input/input.h"

#include <errno.h>
#include <string.h>

#include "support/utf8.h"
#include "verifier/input/reader.h"
#include "verifier/memory.h"

#define ESCAPE 0x1b

static bool is_control(uint8_t byte)
{
	return byte < ' ' && (byte < '\t' || byte > '\r') && byte != ESCAPE;
}

/* Descriptors, even damaged ones, are mostly small numbers. Text has few, in a device's strings. */
static bool is_text(const uint8_t *bytes, size_t size)
{
	size_t controls = 0, plain = 0;

	if (size >= 2 && starts_dump(bytes[0], bytes[1]))
		return false;
	for (size_t i = 0; i < size; i++) {
		controls += is_control(bytes[i]);
		plain += !is_control(bytes[i]) && bytes[i] < 0x7f;
	}
	return utf8_has_utf16_mark(bytes, size) || (plain && controls <= size / 16);
}

/* Turns C comments and "# " comments into spaces. Newlines stay, so lines keep their numbers. */
static void blank_comments(char *text)
{
	for (char *at = text; *at;) {
		char *end = at;

		if (at[0] == '/' && at[1] == '*') {
			for (end = at + 2; *end && !(end[0] == '*' && end[1] == '/');)
				end++;
			end += *end ? 2 : 0;
		} else if ((at[0] == '/' && at[1] == '/') || (at[0] == '#' && at[1] == ' ')) {
			end = strchrnul(at, '\n');
		}
		if (end == at)
			at++;
		for (; at < end; at++)
			*at = *at == '\n' ? '\n' : ' ';
	}
}

/* Text of bytes that are no descriptors is the wrong file, and says nothing of a device. */
static void require_descriptors(struct input *input)
{
	const struct dump *dump = input->dumps;
	size_t before = dump->size && dump->bytes[0] == USB_DT_DEVICE_SIZE ? USB_DT_DEVICE_SIZE : 0;

	if (dump->size < 2 || !starts_dump(dump->bytes[0], dump->bytes[1]))
		input_fail(input, "its bytes begin with neither a device descriptor (12 01) nor a "
				  "configuration (09 02); give " RAW_DESCRIPTORS
				  ", as it is or through xxd");
	else if (dump->size <= before + USB_DT_CONFIG_SIZE)
		input_fail(input,
			   "it ends before the first interface; give the whole configuration, "
			   "all wTotalLength bytes of it, in one piece");
}

static bool read_bytes_as_text(struct input *input, char *text)
{
	if (read_hex_rows(input, text))
		return true;
	blank_comments(text);
	return read_arrays(input, text) || read_bare_hex(input, text);
}

static void read_text(struct input *input, char *text)
{
	if (read_lsusb(input, text))
		return;
	if (!read_bytes_as_text(input, text))
		input_fail(input,
			   "this text has no descriptors in a known form; give the output of "
			   "`lsusb -v`, a hex dump, a C array of numbers, or " RAW_DESCRIPTORS);
	else if (!input->error[0])
		require_descriptors(input);
}

static void decode_and_read(struct input *input, const uint8_t *bytes, size_t size)
{
	char *text = utf8_decode(bytes, &size);

	if (!text) {
		input_fail(input, "it " UTF8_UNDECODABLE);
		return;
	}
	size = utf8_undo_pasting(text, size);
	for (size_t i = 0; i < size; i++)
		if ((uint8_t)text[i] < ' ' && text[i] != '\n')
			text[i] = ' ';
	read_text(input, text);
	free(text);
}

bool input_parse(struct input *input, const uint8_t *bytes, size_t size)
{
	*input = (struct input){ 0 };
	if (size > MAX_INPUT_BYTES)
		return input_fail(input, "it is too large; the limit is %u MiB",
				  MAX_INPUT_BYTES >> 20);
	if (is_text(bytes, size)) {
		decode_and_read(input, bytes, size);
	} else {
		input_add_dump(input);
		for (size_t i = 0; i < size && !input->error[0]; i++)
			input_add_byte(input, bytes[i], 0);
	}
	return !input->error[0];
}

bool input_read(struct input *input, const char *path)
{
	bool named = strcmp(path, "-") != 0;
	FILE *file = named ? fopen(path, "rb") : stdin;
	uint8_t *bytes;
	size_t size;

	*input = (struct input){ 0 };
	if (!file)
		return input_fail(input, "%s", strerror(errno));
	bytes = allocate(MAX_INPUT_BYTES + 1, 1);
	size = fread(bytes, 1, MAX_INPUT_BYTES + 1, file);
	if (ferror(file))
		input_fail(input, "%s", strerror(errno));
	else
		input_parse(input, bytes, size);
	free(bytes);
	if (named)
		fclose(file);
	return !input->error[0];
}

void input_release(struct input *input)
{
	for (unsigned i = 0; i < input->count; i++) {
		free(input->dumps[i].bytes);
		free(input->dumps[i].lines);
	}
	free(input->dumps);
	*input = (struct input){ 0 };
}

struct model *dump_model(const struct dump *dump, enum speed speed)
{
	struct model *model = model_parse(dump->bytes, dump->size, speed ? speed : dump->speed);

	model->lines = dump->lines;
	model->unshown_bytes = dump->unshown_bytes;
	return model;
}
