// SPDX-License-Identifier: MIT
/*
 * alsa-lib's own parser takes any word for some value: "true" and "+5" for 0, and "010" for 8. It
 * is left only the percentages, and the types that are neither numbers nor words.
 */
#include "daemon/alsa/element-text.h"

#include <math.h>

#include "descriptors/config-types.h"

#define ROUNDING_DB 0.005

static bool read_switch(const char *word, long *value, struct error *error)
{
	static const char *const words[] = { "off", "on", "no", "yes", "false", "true", "0", "1" };

	for (size_t i = 0; i < ARRAY_SIZE(words); i++) {
		*value = (long)i % 2;
		if (!strcasecmp(word, words[i]))
			return true;
	}
	return fail(error, "\"%s\" is not allowed; use true or false", word);
}

static bool read_item(const struct element *element, snd_ctl_elem_info_t *info, const char *word,
		      long *value, struct error *error)
{
	long count = snd_ctl_elem_info_get_items(info);
	char *end;

	error_set(error, "\"%s\" is not allowed; use one of", word);
	for (*value = 0; *value < count; ++*value) {
		snd_ctl_elem_info_set_item(info, *value);
		if (!element_describe(element, info))
			return false;
		if (!strcmp(word, snd_ctl_elem_info_get_item_name(info)))
			return true;
		error_append(error, "%s \"%s\"", *value ? "," : "",
			     snd_ctl_elem_info_get_item_name(info));
	}
	*value = strtol(word, &end, 10);
	return end != word && !*end && *value >= 0 && *value < count;
}

/* The highest value that is no louder. */
static bool read_decibels(const struct element *element, const char *word, double gain_db,
			  long *value, struct error *error)
{
	double lowest_db, highest_db = element_to_db(element, element->max);

	if (!element_from_db(element, SND_CTL_TLV_DB_GAIN_MUTE / 100.0, value))
		return fail(error,
			    "\"%s\" is not allowed, as it has no scale in dB; use %ld to %ld", word,
			    element->min, element->max);
	lowest_db = element_to_db(element, *value);
	if (!(gain_db >= lowest_db && gain_db <= highest_db))
		return fail(error, "\"%s\" is not allowed; use %g to %g dB", word, lowest_db,
			    highest_db);
	element_from_db(element, gain_db, value);
	while (*value > element->min && element_to_db(element, *value) > gain_db + ROUNDING_DB)
		--*value;
	return true;
}

static long read_percentage(const struct element *element, snd_ctl_elem_info_t *info, long percent)
{
	snd_ctl_elem_value_t *values;
	char text[24];

	snd_ctl_elem_value_alloca(&values);
	snprintf(text, sizeof(text), "%ld%%", percent);
	snd_ctl_ascii_value_parse(element->ctl, values, info, text);
	return snd_ctl_elem_value_get_integer(values, 0);
}

static bool read_integer(const struct element *element, snd_ctl_elem_info_t *info, const char *word,
			 long *value, struct error *error)
{
	char *unit;
	double number = strtod(word, &unit);
	bool is_number = unit != word, is_whole = is_number && number == floor(number);

	unit += strspn(unit, " ");
	if (is_number && !strcasecmp(unit, "dB"))
		return read_decibels(element, word, number, value, error);
	if (is_whole && !strcmp(unit, "%") && number >= 0 && number <= 100)
		*value = read_percentage(element, info, (long)number);
	else if (is_whole && !*unit && number >= (double)element->min &&
		 number <= (double)element->max)
		*value = (long)number;
	else
		return fail(error, "\"%s\" is not allowed; use %ld to %ld, a percentage, or dB",
			    word, element->min, element->max);
	return true;
}

static bool read_word(const struct element *element, snd_ctl_elem_info_t *info, const char *word,
		      long *value, struct error *error)
{
	if (snd_ctl_elem_info_get_type(info) == SND_CTL_ELEM_TYPE_BOOLEAN)
		return read_switch(word, value, error);
	if (snd_ctl_elem_info_get_type(info) == SND_CTL_ELEM_TYPE_INTEGER)
		return read_integer(element, info, word, value, error);
	return read_item(element, info, word, value, error);
}

/* As in amixer, a list that is too short is repeated. */
static bool read_list(const struct element *element, snd_ctl_elem_info_t *info, const char *text,
		      snd_ctl_elem_value_t *values, struct error *error)
{
	bool has_items = snd_ctl_elem_info_get_type(info) == SND_CTL_ELEM_TYPE_ENUMERATED;
	char words[TEXT_BYTES], *rest = NULL;
	bool is_whole_once = false;
	long value;

	for (unsigned int i = 0; i < element->count || !is_whole_once; i++) {
		char *word;

		if (!rest)
			snprintf(rest = words, sizeof(words), "%s", text);
		word = strsep(&rest, ",");
		is_whole_once |= !rest;
		if (!read_word(element, info, word + strspn(word, " "), &value, error))
			return false;
		if (i < element->count && has_items)
			snd_ctl_elem_value_set_enumerated(values, i, value);
		else if (i < element->count)
			snd_ctl_elem_value_set_integer(values, i, value);
	}
	return true;
}

snd_ctl_elem_value_t *element_parse(const struct element *element, const char *text,
				    struct error *error)
{
	snd_ctl_elem_value_t *values = element_get(element);
	snd_ctl_elem_info_t *info;
	bool parsed;

	snd_ctl_elem_info_alloca(&info);
	if (!values || !element_describe(element, info))
		parsed = fail(error, "cannot be read");
	else if (!snd_ctl_elem_info_is_writable(info))
		parsed = fail(error, "can only be read");
	else if (snd_ctl_elem_info_get_type(info) <= SND_CTL_ELEM_TYPE_ENUMERATED)
		parsed = read_list(element, info, text, values, error);
	else
		parsed = snd_ctl_ascii_value_parse(element->ctl, values, info, text) >= 0 ||
			 fail(error, "\"%s\" is not allowed", text);
	if (parsed)
		return values;
	snd_ctl_elem_value_free(values);
	return NULL;
}
