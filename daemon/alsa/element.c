// SPDX-License-Identifier: MIT
#include "daemon/alsa/element.h"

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

bool element_describe(const struct element *element, snd_ctl_elem_info_t *info)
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
	if (!element_describe(element, info)) {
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

snd_ctl_elem_value_t *element_get(const struct element *element)
{
	snd_ctl_elem_value_t *values;

	if (!element->ctl || snd_ctl_elem_value_malloc(&values))
		return NULL;
	snd_ctl_elem_value_set_numid(values, element->number);
	if (snd_ctl_elem_read(element->ctl, values) >= 0)
		return values;
	snd_ctl_elem_value_free(values);
	return NULL;
}

int element_put(const struct element *element, const snd_ctl_elem_value_t *values)
{
	snd_ctl_elem_value_t *copy;

	snd_ctl_elem_value_alloca(&copy);
	snd_ctl_elem_value_copy(copy, values);
	return MIN(snd_ctl_elem_write(element->ctl, copy), 0);
}

/* The values of every type lie in one union, of which the integers are the largest member. */
bool element_values_equal(const snd_ctl_elem_value_t *a, const snd_ctl_elem_value_t *b)
{
	return !memcmp(snd_ctl_elem_value_get_bytes(a), snd_ctl_elem_value_get_bytes(b),
		       MAX_VALUES * sizeof(long));
}

bool element_is_lowered(const struct element *element, const snd_ctl_elem_value_t *from,
			const snd_ctl_elem_value_t *to)
{
	snd_ctl_elem_info_t *info;
	bool has_scale, lowered;

	snd_ctl_elem_info_alloca(&info);
	has_scale = element_from_db(element, 0, &(long){ 0 });
	lowered = has_scale || (element_describe(element, info) &&
				snd_ctl_elem_info_get_type(info) == SND_CTL_ELEM_TYPE_BOOLEAN &&
				!strcasestr(snd_ctl_elem_info_get_name(info), "mute"));
	for (unsigned int i = 0; lowered && i < element->count; i++) {
		long before = snd_ctl_elem_value_get_integer(from, i);
		long after = snd_ctl_elem_value_get_integer(to, i);

		lowered = has_scale ?
				  element_to_db(element, after) <= element_to_db(element, before) :
				  after <= before;
	}
	return lowered;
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
