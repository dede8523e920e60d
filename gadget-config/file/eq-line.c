// SPDX-License-Identifier: MIT
#include "gadget-config/file/eq-line.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MIN_WIDTH 0.01f
#define MAX_Q 100
#define MAX_OCTAVES 10
#define NUMBER_BYTES 64

/* What Equalizer APO takes for a filter that gives none. A slope of 1 is 12 dB an octave. */
#define DEFAULT_SLOPE 0.9
#define DEFAULT_NOTCH_Q 30

/* The first name of a type is the one that is written. */
static const struct type_name {
	const char *name;
	enum filter_type type;
	bool at_corner; /* With a slope, the frequency is where the shelf's full gain ends. */
} type_names[] = {
	{ "pk", FILTER_PEAK },
	{ "peq", FILTER_PEAK },
	{ "modal", FILTER_PEAK },
	{ "lsc", FILTER_LOW_SHELF },
	{ "lsq", FILTER_LOW_SHELF },
	{ "ls", FILTER_LOW_SHELF, true },
	{ "hsc", FILTER_HIGH_SHELF },
	{ "hsq", FILTER_HIGH_SHELF },
	{ "hs", FILTER_HIGH_SHELF, true },
	{ "lp1", FILTER_FIRST_ORDER_LOW_PASS },
	{ "lpq", FILTER_LOW_PASS },
	{ "lp", FILTER_LOW_PASS },
	{ "hp1", FILTER_FIRST_ORDER_HIGH_PASS },
	{ "hpq", FILTER_HIGH_PASS },
	{ "hp", FILTER_HIGH_PASS },
	{ "no", FILTER_NOTCH },
	{ "notch", FILTER_NOTCH },
	{ "ap", FILTER_ALL_PASS },
	{ "all pass", FILTER_ALL_PASS },
	{ "allpass", FILTER_ALL_PASS },
};

/* NAN for those that are not given. */
struct values {
	double hz, gain_db, q, octaves, slope_db, t60_ms;
};

static void skip_spaces(struct eq_line *line)
{
	line->at += strspn(line->at, " ");
}

bool eq_line_word(struct eq_line *line, const char *word)
{
	size_t length = strlen(word);

	skip_spaces(line);
	if (strncmp(line->at, word, length) != 0 ||
	    (islower((unsigned char)word[0]) && islower((unsigned char)line->at[length])))
		return false;
	line->at += length;
	return true;
}

bool eq_line_ends(struct eq_line *line)
{
	skip_spaces(line);
	return !*line->at;
}

static size_t digits_at(const char *text)
{
	return strspn(text, "0123456789");
}

static bool is_mark(char c)
{
	return c == '.' || c == ',';
}

bool eq_line_number(struct eq_line *line, double *number)
{
	char copy[NUMBER_BYTES], *end, *comma;

	skip_spaces(line);
	snprintf(copy, sizeof(copy), "%.*s", (int)strspn(line->at, "+-.,e0123456789"), line->at);
	comma = strchr(copy, ',');
	if (comma)
		*comma = '.';
	*number = strtod(copy, &end);
	if (end == copy || *end)
		return false;
	line->at += end - copy;
	return true;
}

/* The decimal mark of the line's other numbers, or 0. */
static char decimal_mark(const struct eq_line *line, const char *except)
{
	for (const char *at = line->text; *at; at++)
		if (is_mark(*at) && at != except && isdigit((unsigned char)at[1]))
			return *at;
	return 0;
}

/* REW groups thousands as its language does: 1,250 or 1.250 or 1 250. */
static bool read_frequency(struct eq_line *line, double *hz)
{
	const char *start, *mark;
	double thousands = 0, plain;

	skip_spaces(line);
	start = line->at;
	mark = start + digits_at(start);
	if (mark > start && mark <= start + 2 && *mark && strchr("., '", *mark) &&
	    digits_at(mark + 1) == 3) {
		char other = decimal_mark(line, mark);
		struct eq_line rest = { .at = mark + 4 };
		bool in_khz = eq_line_word(&rest, "khz");
		long lead = strtol(start, NULL, 10);
		bool grouped = !is_mark(*mark) || (!in_khz && other && other != *mark);

		/*
		 * "1.250" may be 1.25 or 1250. That is in doubt if both are audible, or if the one
		 * that the line's other decimal marks suggest is not.
		 */
		if (!grouped && !in_khz && (other ? lead < 10 : lead <= 24)) {
			if (other || lead >= 10)
				return fail(line->error,
					    "Fc %.*s may be %ld Hz or %ld kHz; write it without "
					    "three digits after the mark",
					    (int)(mark + 4 - start), start, lead, lead);
			grouped = true;
		}
		if (grouped) {
			thousands = 1000.0 * (double)lead;
			line->at = mark + 1;
		}
	}
	if (!eq_line_number(line, &plain))
		return fail(line->error, "Fc needs a number");
	*hz = thousands + plain;
	if (eq_line_word(line, "khz"))
		*hz *= 1000;
	else if (!eq_line_word(line, "hz"))
		eq_line_word(line, "h z"); /* Equalizer APO's own example has this. */
	return true;
}

static bool read_value(struct eq_line *line, const char *name, const char *unit, double *value)
{
	if (!isnan(*value))
		return fail(line->error, "%s is given twice", name);
	if (!unit)
		return read_frequency(line, value);
	if (!eq_line_number(line, value))
		return fail(line->error, "%s needs a number", name);
	eq_line_word(line, unit);
	return true;
}

static bool read_next_value(struct eq_line *line, struct values *values)
{
	const char *start = line->at;

	if (eq_line_word(line, "fc"))
		return read_value(line, "Fc", NULL, &values->hz);
	if (eq_line_word(line, "gain"))
		return read_value(line, "Gain", "db", &values->gain_db);
	if (eq_line_word(line, "q"))
		return read_value(line, "Q", "", &values->q);
	if (eq_line_word(line, "bw") && eq_line_word(line, "oct"))
		return read_value(line, "BW Oct", "", &values->octaves);
	line->at = start;
	/* REW notes what a modal filter was made for. */
	if (eq_line_word(line, "t60") && eq_line_word(line, "target"))
		return read_value(line, "T60 target", "ms", &values->t60_ms);
	return fail(line->error, "expected Fc, Gain, Q or BW Oct at \"%.20s\"", start);
}

static bool is_shelf(enum filter_type type)
{
	return type == FILTER_LOW_SHELF || type == FILTER_HIGH_SHELF;
}

static bool is_first_order(enum filter_type type)
{
	return type == FILTER_FIRST_ORDER_LOW_PASS || type == FILTER_FIRST_ORDER_HIGH_PASS;
}

bool eq_line_has_gain(enum filter_type type)
{
	return type == FILTER_PEAK || is_shelf(type);
}

/* Between the type and Fc, REW may write a "Q" that announces one, or a shelf's slope. */
static bool read_values(struct eq_line *line, enum filter_type type, struct values *values)
{
	struct eq_line ahead = *line;
	double number;

	if (eq_line_word(&ahead, "q") && !eq_line_number(&ahead, &number))
		*line = ahead;
	else if (is_shelf(type) && eq_line_number(line, &number)) {
		if (!eq_line_word(line, "db") || number < 1 || number > 24)
			return fail(line->error, "a shelf's slope must be from 1 to 24 dB");
		values->slope_db = number;
	}
	while (!eq_line_ends(line))
		if (!read_next_value(line, values))
			return false;
	return true;
}

static void slope_to_q(const struct type_name *type, struct values *values)
{
	double slope = isnan(values->slope_db) ? DEFAULT_SLOPE : values->slope_db / 12;
	double root = pow(10, values->gain_db / 40);
	double shift = pow(10, fabs(values->gain_db) / 80 / slope);

	values->q = 1 / sqrt(fmax((root + 1 / root) * (1 / slope - 1) + 2, 0));
	if (type->at_corner && !isnan(values->slope_db))
		values->hz *= type->type == FILTER_LOW_SHELF ? shift : 1 / shift;
}

bool eq_line_within(struct eq_line *line, const char *name, double value, double min, double max)
{
	if (isnan(value))
		return fail(line->error, "%s is missing", name);
	return (value >= min && value <= max) ||
	       fail(line->error, "%s is %g, but must be from %g to %g", name, value, min, max);
}

static bool complete(struct eq_line *line, const struct type_name *type, struct values *values)
{
	int widths = !isnan(values->q) + !isnan(values->octaves) + !isnan(values->slope_db);

	if (!eq_line_has_gain(type->type))
		values->gain_db = 0;
	if (!eq_line_within(line, "Gain", values->gain_db, -EQ_MAX_GAIN_DB, EQ_MAX_GAIN_DB))
		return false;
	if (widths > 1)
		return fail(line->error, "give only one of Q, BW Oct and a slope");
	if (is_shelf(type->type) && !isnan(values->octaves))
		return fail(line->error, "a shelf takes a Q or a slope, and no BW Oct");
	if (is_first_order(type->type) && widths)
		return fail(line->error, "a filter of the first order takes only Fc");
	if (is_first_order(type->type))
		values->q = 0.5; /* That of the second-order filter which stands in for it. */
	else if (is_shelf(type->type) && isnan(values->q))
		slope_to_q(type, values);
	else if (!widths && type->type == FILTER_NOTCH)
		values->q = DEFAULT_NOTCH_Q;
	else if (!widths && (type->type == FILTER_LOW_PASS || type->type == FILTER_HIGH_PASS))
		values->q = M_SQRT1_2;
	return eq_line_within(line, "Fc", values->hz, EQ_MIN_HZ, EQ_MAX_HZ) &&
	       (isnan(values->octaves) ?
			eq_line_within(line, "Q", values->q, MIN_WIDTH, MAX_Q) :
			eq_line_within(line, "BW Oct", values->octaves, MIN_WIDTH, MAX_OCTAVES));
}

static const struct type_name *read_type(struct eq_line *line)
{
	for (size_t i = 0; i < ARRAY_SIZE(type_names); i++)
		if (eq_line_word(line, type_names[i].name))
			return &type_names[i];
	return NULL;
}

bool eq_line_type_has_gain(struct eq_line line)
{
	const struct type_name *type = read_type(&line);

	return type && eq_line_has_gain(type->type);
}

bool eq_line_filter(struct eq_line *line, struct eq_filter *filter)
{
	struct values values = {
		.hz = NAN,
		.gain_db = NAN,
		.q = NAN,
		.octaves = NAN,
		.slope_db = NAN,
		.t60_ms = NAN,
	};
	const struct type_name *type = read_type(line);

	if (!type)
		return fail(line->error, "the type must be PK, LS, LSC, HS, HSC, LP, LPQ, LP1, HP, "
					 "HPQ, HP1, NO or AP");
	if (!read_values(line, type->type, &values) || !complete(line, type, &values))
		return false;
	filter->type = type->type;
	filter->in_octaves = !isnan(values.octaves);
	filter->frequency_hz = (float)values.hz;
	filter->gain_db = (float)values.gain_db;
	filter->width = (float)(filter->in_octaves ? values.octaves : values.q);
	return true;
}

static void write_number(float number, bool may_have_three, FILE *to)
{
	char text[NUMBER_BYTES];

	for (int decimals = 0; decimals < NUMBER_BYTES - 10; decimals++) {
		snprintf(text, sizeof(text), "%.*f", decimals, number);
		if ((float)strtod(text, NULL) == number && (decimals != 3 || may_have_three))
			break;
	}
	fputs(text, to);
}

void eq_line_write_number(float number, FILE *to)
{
	write_number(number, true, to);
}

const char *eq_line_type_name(enum filter_type type, char name[EQ_TYPE_BYTES])
{
	const struct type_name *row = type_names;

	while (row->type != type)
		row++;
	snprintf(name, EQ_TYPE_BYTES, "%s", row->name);
	for (char *letter = name; *letter; letter++)
		*letter = (char)toupper(*letter);
	return name;
}

void eq_line_write_filter(const struct eq_filter *filter, FILE *to)
{
	char type[EQ_TYPE_BYTES];

	fprintf(to, "%s Fc ", eq_line_type_name(filter->type, type));
	write_number(filter->frequency_hz, false, to);
	fputs(" Hz", to);
	if (eq_line_has_gain(filter->type)) {
		fputs(" Gain ", to);
		eq_line_write_number(filter->gain_db, to);
		fputs(" dB", to);
	}
	if (is_first_order(filter->type))
		return;
	fputs(filter->in_octaves ? " BW Oct " : " Q ", to);
	eq_line_write_number(filter->width, to);
}
