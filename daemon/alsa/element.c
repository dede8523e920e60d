// SPDX-License-Identifier: MIT
#include "daemon/alsa/element.h"

#include <ctype.h>
#include <math.h>

#define MAX_VALUES 128 /* As many integers as ALSA passes at once. */

snd_ctl_t *element_open_card(int card)
{
	char name[16];
	snd_ctl_t *ctl;

	snprintf(name, sizeof(name), "hw:%d", card);
	return card < 0 || snd_ctl_open(&ctl, name, SND_CTL_NONBLOCK) ? NULL : ctl;
}

int element_watch_card(snd_ctl_t *ctl)
{
	struct pollfd descriptor = { .fd = -1 };

	snd_ctl_subscribe_events(ctl, 1);
	snd_ctl_poll_descriptors(ctl, &descriptor, 1);
	return descriptor.fd;
}

bool element_clear_events(snd_ctl_t *ctl)
{
	snd_ctl_event_t *event;
	int status;

	snd_ctl_event_alloca(&event);
	while ((status = snd_ctl_read(ctl, event)) > 0)
		continue;
	return !status || status == -EAGAIN;
}

static bool describe(const struct element *element, snd_ctl_elem_info_t *info)
{
	snd_ctl_elem_info_set_numid(info, element->number);
	return element->ctl && !snd_ctl_elem_info(element->ctl, info);
}

bool element_find(struct element *element, snd_ctl_t *ctl, const char *name)
{
	snd_ctl_elem_list_t *list;
	snd_ctl_elem_info_t *info;

	snd_ctl_elem_list_alloca(&list);
	snd_ctl_elem_info_alloca(&info);
	*element = (struct element){ .max = 1 };
	if (!ctl || snd_ctl_elem_list(ctl, list) ||
	    snd_ctl_elem_list_alloc_space(list, snd_ctl_elem_list_get_count(list)))
		return false;
	snd_ctl_elem_list(ctl, list);
	for (unsigned int i = 0; !element->ctl && i < snd_ctl_elem_list_get_used(list); i++) {
		if (!strcasecmp(snd_ctl_elem_list_get_name(list, i), name)) {
			element->ctl = ctl;
			element->number = snd_ctl_elem_list_get_numid(list, i);
		}
	}
	snd_ctl_elem_list_free_space(list);
	if (!describe(element, info)) {
		element->ctl = NULL;
		return false;
	}
	element->count = MIN(snd_ctl_elem_info_get_count(info), MAX_VALUES);
	if (snd_ctl_elem_info_get_type(info) == SND_CTL_ELEM_TYPE_INTEGER) {
		element->min = snd_ctl_elem_info_get_min(info);
		element->max = snd_ctl_elem_info_get_max(info);
	}
	return true;
}

bool element_read_extremes(const struct element *element, long *lowest, long *highest)
{
	snd_ctl_elem_value_t *values;

	snd_ctl_elem_value_alloca(&values);
	snd_ctl_elem_value_set_numid(values, element->number);
	if (!element->ctl || snd_ctl_elem_read(element->ctl, values) < 0)
		return false;
	*lowest = *highest = snd_ctl_elem_value_get_integer(values, 0);
	for (unsigned int i = 1; i < element->count; i++) {
		*lowest = MIN(*lowest, snd_ctl_elem_value_get_integer(values, i));
		*highest = MAX(*highest, snd_ctl_elem_value_get_integer(values, i));
	}
	return true;
}

bool element_read(const struct element *element, long *value)
{
	long lowest;

	return element_read_extremes(element, &lowest, value);
}

bool element_write(const struct element *element, long value)
{
	snd_ctl_elem_value_t *values;

	snd_ctl_elem_value_alloca(&values);
	snd_ctl_elem_value_set_numid(values, element->number);
	for (unsigned int i = 0; i < element->count; i++)
		snd_ctl_elem_value_set_integer(values, i, CLAMP(value, element->min, element->max));
	return element->ctl && snd_ctl_elem_write(element->ctl, values) >= 0;
}

/* alsa-lib's parser takes any word for some value, so mistakes are caught here. */
static bool check_item(const struct element *element, snd_ctl_elem_info_t *info, const char *item,
		       struct error *error)
{
	static const char *const switch_words[] = { "on",   "off",   "yes", "no",
						    "true", "false", "0",   "1" };
	char *end;
	long number = strtol(item, &end, 10);
	bool is_number = end != item && !*end, is_percent = end != item && !strcmp(end, "%");

	switch (snd_ctl_elem_info_get_type(info)) {
	case SND_CTL_ELEM_TYPE_BOOLEAN:
		for (size_t i = 0; i < ARRAY_SIZE(switch_words); i++)
			if (!strcasecmp(item, switch_words[i]))
				return true;
		return fail(error, "\"%s\" is not allowed; use true or false", item);
	case SND_CTL_ELEM_TYPE_INTEGER:
		return (is_number && number >= element->min && number <= element->max) ||
		       (is_percent && number >= 0 && number <= 100) ||
		       fail(error, "\"%s\" is not allowed; use %ld to %ld, or a percentage", item,
			    element->min, element->max);
	case SND_CTL_ELEM_TYPE_ENUMERATED:
		error_set(error, "\"%s\" is not allowed; use one of", item);
		for (unsigned int i = 0; i < snd_ctl_elem_info_get_items(info); i++) {
			snd_ctl_elem_info_set_item(info, i);
			if (!describe(element, info))
				break;
			if (!strcmp(item, snd_ctl_elem_info_get_item_name(info)) ||
			    (is_number && number == (long)i))
				return true;
			error_append(error, "%s \"%s\"", i ? "," : "",
				     snd_ctl_elem_info_get_item_name(info));
		}
		return false;
	default:
		return true;
	}
}

bool element_check_text(const struct element *element, const char *text, struct error *error)
{
	snd_ctl_elem_info_t *info;
	char items[256], *rest = items;

	snd_ctl_elem_info_alloca(&info);
	if (!describe(element, info))
		return fail(error, "has gone");
	snprintf(items, sizeof(items), "%s", text);
	while (rest)
		if (!check_item(element, info, strsep(&rest, ","), error))
			return false;
	return true;
}

bool element_write_text(const struct element *element, const char *text, struct error *error)
{
	snd_ctl_elem_value_t *values;
	snd_ctl_elem_info_t *info;
	int status;

	snd_ctl_elem_value_alloca(&values);
	snd_ctl_elem_info_alloca(&info);
	if (!element_check_text(element, text, error))
		return false;
	describe(element, info);
	snd_ctl_elem_value_set_numid(values, element->number);
	snd_ctl_elem_read(element->ctl, values);
	status = snd_ctl_ascii_value_parse(element->ctl, values, info, text);
	if (status >= 0)
		status = snd_ctl_elem_write(element->ctl, values);
	return status >= 0 || fail(error, "cannot be set: %s", snd_strerror(status));
}

bool element_from_db(const struct element *element, double gain_db, long *value)
{
	snd_ctl_elem_id_t *id;

	snd_ctl_elem_id_alloca(&id);
	snd_ctl_elem_id_set_numid(id, element->number);
	if (!element->ctl ||
	    snd_ctl_convert_from_dB(element->ctl, id, lround(100 * gain_db), value, 1))
		return false;
	/* The lowest value often means mute, which no gain in software could make up for. */
	if (*value < element->max &&
	    element_to_db(element, *value) <= SND_CTL_TLV_DB_GAIN_MUTE / 100.0)
		++*value;
	return true;
}

double element_to_db(const struct element *element, long value)
{
	snd_ctl_elem_id_t *id;
	long hundredths = 0;

	snd_ctl_elem_id_alloca(&id);
	snd_ctl_elem_id_set_numid(id, element->number);
	snd_ctl_convert_to_dB(element->ctl, id, value, &hundredths);
	return (double)hundredths / 100;
}
