// SPDX-License-Identifier: MIT
#include "gadget-config/file/eq-text.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "gadget-config/file/eq-line.h"
#include "support/files.h"
#include "support/utf8.h"

#define MAX_FILE_BYTES (256 << 10)
#define LINE_BYTES 512
#define MIN_PREAMP_DB (-60)

struct reading {
	struct eq_config *eq;
	enum eq_ear ear;
	bool in_header; /* REW's, which has the user's own notes in it. */
	bool has_command;
};

/* Takes the line at `at`, without any comment. False if the rest does not fit. */
static bool next_line(const char **at, const char *end, char text[LINE_BYTES])
{
	bool in_comment = false;
	size_t length = 0;
	char c;

	while (*at < end && (c = *(*at)++) != '\n') {
		in_comment |= c == '#';
		if (c == '\t' || c == 0x1a) /* The latter ended files under DOS. */
			c = ' ';
		if (!in_comment && length < LINE_BYTES - 1 &&
		    (c != ' ' || (length && text[length - 1] != ' ')))
			text[length++] = (char)(c ? c : '?');
	}
	text[length] = 0;
	return length < LINE_BYTES - 1;
}

static bool read_preamp(struct reading *reading, struct eq_line *line)
{
	float *preamp_db = &reading->eq->preamp_db[reading->ear];
	double gain_db;

	if (!eq_line_number(line, &gain_db))
		return fail(line->error, "Preamp needs a number");
	eq_line_word(line, "db");
	if (!eq_line_ends(line))
		return fail(line->error, "only dB may follow Preamp's number");
	gain_db += *preamp_db;
	if (gain_db < MIN_PREAMP_DB || gain_db > EQ_MAX_GAIN_DB)
		return fail(line->error, "Preamp comes to %g, but must be from %d to %d", gain_db,
			    MIN_PREAMP_DB, EQ_MAX_GAIN_DB);
	*preamp_db = (float)gain_db;
	return true;
}

static bool read_channel(struct reading *reading, struct eq_line *line)
{
	bool left = false, right = false;

	do {
		if (eq_line_word(line, "all"))
			left = right = true;
		else if (eq_line_word(line, "l") || eq_line_word(line, "1"))
			left = true;
		else if (eq_line_word(line, "r") || eq_line_word(line, "2"))
			right = true;
		else
			return fail(line->error, "the channel must be L, R or all");
		if (isdigit((unsigned char)*line->at))
			return fail(line->error, "the channel must be L, R or all");
		eq_line_word(line, ",");
	} while (!eq_line_ends(line));
	reading->ear = left && right ? EAR_BOTH : left ? EAR_LEFT : EAR_RIGHT;
	return true;
}

static bool read_filter(struct reading *reading, struct eq_line *line)
{
	struct eq_config *eq = reading->eq;
	struct eq_filter filter = { .ear = reading->ear };

	if (eq_line_word(line, "off"))
		return true;
	if (!eq_line_word(line, "on"))
		return fail(line->error, "a filter must be ON or OFF");
	if (eq_line_word(line, "none"))
		return true;
	if (!eq_line_filter(line, &filter))
		return false;
	for (unsigned int ear = 0; ear < EARS; ear++) {
		unsigned int count = 0;

		for (unsigned int i = 0; i < eq->count; i++)
			count += eq_filter_is_for(&eq->filters[i], ear);
		if (count == EQ_MAX_FILTERS && eq_filter_is_for(&filter, ear))
			return fail(line->error, "an ear can have only %d filters", EQ_MAX_FILTERS);
	}
	eq->filters[eq->count++] = filter;
	return true;
}

static bool read_device(struct reading *reading, struct eq_line *line)
{
	(void)reading;
	return (eq_line_word(line, "all") && eq_line_ends(line)) ||
	       fail(line->error, "Device chooses among a computer's sound cards; remove the line");
}

/* Equalizer APO's commands. Without a function, we cannot do it. */
static const struct command {
	const char *name;
	bool (*read)(struct reading *reading, struct eq_line *line);
} commands[] = {
	{ "filter", read_filter },
	{ "preamp", read_preamp },
	{ "channel", read_channel },
	{ "device", read_device },
	{ "convolution" },
	{ "copy" },
	{ "delay" },
	{ "graphiceq" },
	{ "include" },
};

/* A filter that is damaged must not pass for a note. */
static bool is_note(const struct reading *reading, const struct eq_line *line)
{
	return reading->in_header && !(strstr(line->text, "on ") && strstr(line->text, " fc "));
}

static bool read_line(struct reading *reading, struct eq_line *line)
{
	if (eq_line_ends(line))
		return true;
	if (!strncmp(line->at, "filter settings file", 20) || !strncmp(line->at, "room eq", 7)) {
		reading->in_header = true;
		return true;
	}
	for (const struct command *command = commands; command < commands + ARRAY_SIZE(commands);
	     command++) {
		bool numbered = command->read == read_filter;

		if (!eq_line_word(line, command->name))
			continue;
		if (numbered)
			line->at += strspn(line->at, " 0123456789");
		/* In a header, a sentence may begin with one of these words. */
		if (!eq_line_word(line, ":") && is_note(reading, line) &&
		    !(command->read == read_preamp && strstr(line->at, "db")))
			return true;
		if (!command->read)
			break;
		reading->in_header &= !numbered;
		reading->has_command = true;
		return command->read(reading, line);
	}
	return (is_note(reading, line) && line->at == line->text) ||
	       fail(line->error, "only Preamp, Filter and Channel lines are supported%s",
		    strncmp(line->text, "graphiceq", 9) ? "" : "; use AutoEq's ParametricEQ.txt");
}

static bool read_lines(struct eq_config *eq, const char *at, const char *end, struct error *error)
{
	struct reading reading = { .eq = eq, .ear = EAR_BOTH };

	for (unsigned int number = 1; at < end; number++) {
		char typed[LINE_BYTES], lower[LINE_BYTES] = "";
		struct error cause = { .text = "the line is too long" };
		bool fits = next_line(&at, end, typed);

		for (size_t i = 0; typed[i]; i++)
			lower[i] = (char)tolower((unsigned char)typed[i]);
		/* A GraphicEQ line is long, and is better refused for what it is. */
		if (!read_line(&reading,
			       &(struct eq_line){ .text = lower, .at = lower, .error = &cause }) ||
		    (!fits && !reading.in_header))
			return fail(error, "line %u: %s: \"%.80s\"", number, cause.text, typed);
	}
	return reading.has_command || fail(error, "there is no Filter or Preamp line");
}

bool eq_text_read(struct eq_config *eq, const char *bytes, size_t length, struct error *error)
{
	char *text = utf8_decode(bytes, &length);
	bool read;

	memset(eq, 0, sizeof(*eq));
	if (!text)
		return fail(error, UTF8_UNDECODABLE);
	read = read_lines(eq, text, text + utf8_undo_pasting(text, length), error);
	free(text);
	return read;
}

bool eq_text_load(struct eq_config *eq, const char *path, struct error *error)
{
	struct stat status;
	size_t length;
	char *text;
	bool read;

	/* A pipe or a device could keep a running daemon waiting. */
	if (!stat(path, &status) && !S_ISREG(status.st_mode))
		return fail(error, "%s: is not a regular file", path);
	text = file_read_all(path, MAX_FILE_BYTES, &length);
	if (!text)
		return fail(error, "%s: %s", path,
			    errno == EFBIG ? "is larger than the 256 KiB allowed" :
					     strerror(errno));
	read = eq_text_read(eq, text, length, error);
	free(text);
	if (!read)
		error_prefix(error, path);
	return read;
}

static void write_channel(enum eq_ear *ear, enum eq_ear next, FILE *to)
{
	static const char *const names[] = { "L", "R", "all" };

	if (*ear != next)
		fprintf(to, "Channel: %s\n", names[next]);
	*ear = next;
}

void eq_text_write(const struct eq_config *eq, FILE *to)
{
	static const enum eq_ear order[] = { EAR_BOTH, EAR_LEFT, EAR_RIGHT };
	enum eq_ear ear = EAR_BOTH;

	for (size_t i = 0; i < ARRAY_SIZE(order); i++) {
		if (eq->preamp_db[order[i]] == 0)
			continue;
		write_channel(&ear, order[i], to);
		fputs("Preamp: ", to);
		eq_line_write_number(eq->preamp_db[order[i]], to);
		fputs(" dB\n", to);
	}
	for (unsigned int i = 0; i < eq->count; i++) {
		write_channel(&ear, eq->filters[i].ear, to);
		fprintf(to, "Filter %u: ON ", i + 1);
		eq_line_write_filter(&eq->filters[i], to);
		fputc('\n', to);
	}
}
