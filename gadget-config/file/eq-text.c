// SPDX-License-Identifier: MIT
#include "gadget-config/file/eq-text.h"

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "gadget-config/file/eq-foreign.h"
#include "gadget-config/file/eq-table.h"
#include "support/files.h"
#include "support/spelling.h"
#include "support/utf8.h"

#define MAX_BYTES (256 << 10) /* Of a file and all that it includes. */
#define MAX_DEPTH 8
#define MIN_PREAMP_DB (-60)
#define MIN_POINT_DB (-120)
#define WRONG_CHANNEL "the channel must be L, R or all; remove the others and their filters"

/* Of one file. */
struct reading {
	struct eq_config *eq;
	const char *path; /* NULL for text that comes from no file. */
	unsigned int depth;
	size_t *bytes_left;
	enum eq_ear ear;
	const char *typed; /* The present line, as it stands in the text. */
	const char *table_width; /* NULL outside REW's table. */
	bool in_header; /* REW's, which has the user's own notes in it. */
	bool has_command;
	bool blames_included; /* The error is about a file that this one includes. */
};

static bool read_file(struct reading *reading, struct error *error);

/* Without its comment or needless spaces, and in lower case. `plain` has room for all of it. */
static void simplify(const char *typed, char *plain)
{
	size_t length = 0;

	for (; *typed && *typed != '#'; typed++)
		if (*typed != ' ' || (length && plain[length - 1] != ' '))
			plain[length++] = (char)tolower((unsigned char)*typed);
	plain[length] = '\0';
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
			return fail(line->error, WRONG_CHANNEL);
		if (isdigit((unsigned char)*line->at))
			return fail(line->error, WRONG_CHANNEL);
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

static bool read_row(struct reading *reading, const struct eq_line *row)
{
	char text[EQ_ROW_BYTES];

	return eq_table_translate(row, reading->table_width ? reading->table_width : "", text) &&
	       read_filter(reading,
			   &(struct eq_line){ .text = text, .at = text, .error = row->error });
}

static bool read_point(struct eq_line *line, struct eq_point *point)
{
	double hz, gain_db;

	if (!eq_line_number(line, &hz) || !eq_line_number(line, &gain_db) ||
	    !(eq_line_word(line, ";") || eq_line_ends(line)))
		return fail(line->error, "expected a frequency, a gain and \";\" at \"%.20s\"",
			    line->at);
	*point = (struct eq_point){ .frequency_hz = (float)hz, .gain_db = (float)gain_db };
	return eq_line_within(line, "a frequency", hz, EQ_MIN_HZ, EQ_MAX_HZ) &&
	       eq_line_within(line, "a gain", gain_db, MIN_POINT_DB, EQ_MAX_GAIN_DB);
}

static bool read_curve(struct reading *reading, struct eq_line *line)
{
	struct eq_config *eq = reading->eq;
	struct eq_curve curve = { .ear = reading->ear, .first = eq->point_count };
	struct eq_point *points = eq->points + curve.first;
	bool is_flat = true;

	for (; !eq_line_ends(line); curve.count++) {
		if (curve.first + curve.count == EQ_MAX_POINTS)
			return fail(line->error, "all GraphicEQ lines together can have %d points",
				    EQ_MAX_POINTS);
		if (!read_point(line, &points[curve.count]))
			return false;
		is_flat &= points[curve.count].gain_db == 0;
		for (unsigned int i = curve.count;
		     i && points[i - 1].frequency_hz > points[i].frequency_hz; i--)
			SWAP(points[i - 1], points[i]);
	}
	if (is_flat)
		return true;
	if (eq->curve_count == EQ_MAX_CURVES)
		return fail(line->error, "there can be only %d GraphicEQ lines", EQ_MAX_CURVES);
	eq->curves[eq->curve_count++] = curve;
	eq->point_count += curve.count;
	return true;
}

/* A name is all that follows the colon, as it was typed. Windows puts \ between folders. */
static bool read_name(const struct reading *reading, struct eq_line *line, char name[PATH_BYTES])
{
	const char *start = strchrnul(reading->typed, ':');
	size_t length;

	start += strspn(start, ": \"");
	length = strlen(start);
	while (length && strchr(" \"", start[length - 1]))
		length--;
	if (!length || length >= PATH_BYTES || utf8_printable_span(start) < length)
		return fail(line->error,
			    "expected a colon and a file's name, in UTF-8 and of at most %d bytes",
			    PATH_BYTES - 1);
	if (isalpha((unsigned char)start[0]) && start[1] == ':')
		return fail(line->error,
			    "that path is on a Windows drive; put the file beside this "
			    "one, and give only its name");
	for (size_t i = 0; i < length; i++)
		name[i] = (char)(start[i] == '\\' ? '/' : start[i]);
	name[length] = '\0';
	return true;
}

static bool read_convolution(struct reading *reading, struct eq_line *line)
{
	char *file = reading->eq->files[reading->ear], name[PATH_BYTES];

	if (*file)
		return fail(line->error, "a channel can have only one Convolution line");
	if (!read_name(reading, line, reading->path ? name : file))
		return false;
	return !reading->path || path_whole_beside(file, PATH_BYTES, reading->path, name) ||
	       fail(line->error, "the whole path has more than %d bytes", PATH_BYTES - 1);
}

/* As in Equalizer APO, it starts with this file's channel, and cannot change that for this file. */
static bool read_include(struct reading *reading, struct eq_line *line)
{
	char name[PATH_BYTES], path[PATH_MAX];
	struct reading inner = { .eq = reading->eq,
				 .path = path,
				 .depth = reading->depth + 1,
				 .bytes_left = reading->bytes_left,
				 .ear = reading->ear };

	if (!reading->path)
		return fail(line->error, "only a file can include another; put its lines here");
	if (inner.depth > MAX_DEPTH)
		return fail(line->error, "files include one another more than %d deep", MAX_DEPTH);
	if (!read_name(reading, line, name))
		return false;
	if (!path_beside(path, sizeof(path), reading->path, name))
		return fail(line->error, "the path is too long");
	reading->blames_included = !read_file(&inner, line->error);
	return !reading->blames_included;
}

static bool read_device(struct reading *reading, struct eq_line *line)
{
	(void)reading;
	return (eq_line_word(line, "all") && eq_line_ends(line)) ||
	       fail(line->error, "Device chooses among a computer's sound cards; remove the line, "
				 "and keep only what follows it for these headphones");
}

/* Equalizer APO's commands. Without a function, we cannot do it. */
static const struct command {
	const char *name;
	bool (*read)(struct reading *reading, struct eq_line *line);
} commands[] = {
	{ "filter", read_filter },
	{ "preamp", read_preamp },
	{ "channel", read_channel },
	{ "graphiceq", read_curve },
	{ "convolution", read_convolution },
	{ "include", read_include },
	{ "device", read_device },
	{ "copy" },
	{ "delay" },
	{ "eval" },
	{ "if" },
	{ "loudnesscorrection" },
	{ "stage" },
	{ "vstplugin" },
};

static bool is_misspelt_command(const struct eq_line *line, bool needs_colon)
{
	const size_t length = strcspn(line->text, " :0123456789");
	const char *next = line->text + length + strspn(line->text + length, " 0123456789");
	char word[32];
	struct suggestion suggestion = { .word = word };

	snprintf(word, sizeof(word), "%.*s", (int)MIN(length, sizeof(word)), line->text);
	for (const struct command *command = commands; command->read; command++)
		suggestion_offer(&suggestion, command->name);
	return suggestion.nearest && (*next == ':' || (!needs_colon && strstr(next, "db")));
}

/* REW's header, or a title before the first command. A damaged command must not pass for one. */
static bool is_note(const struct reading *reading, const struct eq_line *line)
{
	if (is_misspelt_command(line, reading->in_header))
		return false;
	if (reading->in_header)
		return !(strstr(line->text, "on ") && strstr(line->text, " fc "));
	return !reading->has_command && !strstr(line->text, "fc ");
}

static bool read_command(struct reading *reading, struct eq_line *line)
{
	for (const struct command *command = commands; command < commands + ARRAY_SIZE(commands);
	     command++) {
		bool numbered = command->read == read_filter;

		if (!eq_line_word(line, command->name))
			continue;
		if (numbered)
			line->at += strspn(line->at, " 0123456789");
		/* A note's sentence may begin with one of these words. */
		if (!eq_line_word(line, ":") && is_note(reading, line) &&
		    !(command->read == read_preamp && strstr(line->at, "db")) &&
		    (reading->in_header || !command->read))
			return true;
		if (!command->read)
			break;
		reading->in_header &= !numbered;
		reading->has_command = true;
		return command->read(reading, line);
	}
	return (is_note(reading, line) && line->at == line->text) ||
	       fail(line->error, "only Preamp, Filter, Channel, GraphicEQ, Convolution and Include "
				 "lines are supported");
}

static bool starts_with(const struct eq_line *line, const char *start)
{
	return !strncmp(line->text, start, strlen(start));
}

static bool read_line(struct reading *reading, struct eq_line *line)
{
	if (eq_line_ends(line) || starts_with(line, "compound_filters"))
		return true;
	if (starts_with(line, "filter settings file") || starts_with(line, "room eq") ||
	    starts_with(line, "notes:")) {
		reading->in_header = true;
		return true;
	}
	if (eq_table_width(line)) {
		reading->table_width = eq_table_width(line);
		reading->in_header = false;
		reading->has_command = true;
		return true;
	}
	return eq_table_is_row(line) ? read_row(reading, line) : read_command(reading, line);
}

/* Cuts the text into its lines. `plain` has room for the longest. */
static bool read_lines(struct reading *reading, char *text, char *plain, struct error *error)
{
	const char *first = text;

	for (unsigned int number = 1; text; number++) {
		struct error cause;

		reading->typed = strsep(&text, "\n");
		simplify(reading->typed, plain);
		if (read_line(reading,
			      &(struct eq_line){ .text = plain, .at = plain, .error = &cause }))
			continue;
		if (reading->blames_included)
			return reading->depth ? fail(error, "%s", cause.text) :
						fail(error, "line %u: %s", number, cause.text);
		return fail(error, "line %u: %s: \"%.80s\"", number, cause.text, reading->typed);
	}
	return reading->has_command || reading->depth ||
	       fail(error, "there is no Filter or Preamp line; line 1 is \"%.80s\"", first);
}

static bool read_bytes(struct reading *reading, const char *bytes, size_t length,
		       struct error *error)
{
	char *text = utf8_decode(bytes, &length), *plain = malloc(length + 1);
	const char *advice = NULL;
	bool read = false;

	if (text && plain) {
		length = utf8_undo_pasting(text, length);
		text[length] = '\0';
		for (char *c = text; c < text + length; c++)
			if (!*c || *c == '\t' || *c == 0x1a) /* The last ended files under DOS. */
				*c = *c ? ' ' : '?';
		advice = eq_foreign_advice(text);
		read = read_lines(reading, text, plain, error);
	}
	if (!read && (advice || !text || !plain))
		error_set(error, "%s", advice ? advice : text ? "out of memory" : UTF8_UNDECODABLE);
	free(text);
	free(plain);
	return read;
}

static bool read_file(struct reading *reading, struct error *error)
{
	struct stat status;
	size_t length;
	char *text;
	bool read;

	/* A pipe or a device could keep a running daemon waiting. */
	if (!stat(reading->path, &status) && !S_ISREG(status.st_mode))
		return fail(error, "%s: is not a regular file", reading->path);
	text = file_read_all(reading->path, *reading->bytes_left, &length);
	if (!text && errno == EFBIG)
		return fail(error, "%s: is larger than the 256 KiB allowed%s", reading->path,
			    reading->depth ? " for all the files together" : "");
	if (!text)
		return fail(error, "%s: %s%s", reading->path, strerror(errno),
			    reading->depth ? "; copy the files that are included too" : "");
	*reading->bytes_left -= length;
	read = read_bytes(reading, text, length, error);
	free(text);
	/* Of a long chain of files, the first and the last are named. */
	if (!read && !(reading->depth && reading->blames_included))
		error_prefix(error, reading->path);
	return read;
}

bool eq_text_read(struct eq_config *eq, const char *bytes, size_t length, struct error *error)
{
	memset(eq, 0, sizeof(*eq));
	return read_bytes(&(struct reading){ .eq = eq, .ear = EAR_BOTH }, bytes, length, error);
}

bool eq_text_load(struct eq_config *eq, const char *path, struct error *error)
{
	size_t bytes_left = MAX_BYTES;

	memset(eq, 0, sizeof(*eq));
	return read_file(
		&(struct reading){
			.eq = eq, .path = path, .bytes_left = &bytes_left, .ear = EAR_BOTH },
		error);
}
