/* SPDX-License-Identifier: MIT */
/* One of an ALSA card's controls. A write may go over I2C, so none is for the real-time thread. */
#ifndef ALSA_ELEMENT_H
#define ALSA_ELEMENT_H

#include <alsa/asoundlib.h>

#include "support/error.h"

struct element {
	snd_ctl_t *ctl; /* Borrowed. NULL if the element was not found. */
	unsigned int number, count;
	long min, max;
};

/* NULL if the card cannot be opened. It does not block, and is closed with snd_ctl_close. */
snd_ctl_t *element_open_card(int card);

/* A file that becomes readable when any of the card's controls changes. */
int element_watch_card(snd_ctl_t *ctl);

/* Empties that file. False if the card has gone. */
bool element_clear_events(snd_ctl_t *ctl);

/* By its whole name, as `amixer controls` gives it, in any letter case. */
bool element_find(struct element *element, snd_ctl_t *ctl, const char *name);

/* The highest of its values; and both extremes. */
bool element_read(const struct element *element, long *value);
bool element_read_extremes(const struct element *element, long *lowest, long *highest);

/* All its values, clamped to its range. */
bool element_write(const struct element *element, long value);

/* All its values at once, whatever their type. NULL if they cannot be read; else to be freed. */
snd_ctl_elem_value_t *element_get(const struct element *element);

/* Returns 0 or a negative error number. */
int element_put(const struct element *element, const snd_ctl_elem_value_t *values);
bool element_values_equal(const snd_ctl_elem_value_t *a, const snd_ctl_elem_value_t *b);

/* Whether going from the first values to the second only turns gains down, or a switch off. */
bool element_is_lowered(const struct element *element, const snd_ctl_elem_value_t *from,
			const snd_ctl_elem_value_t *to);

/* False if it has gone. */
bool element_describe(const struct element *element, snd_ctl_elem_info_t *info);

/* The lowest value of at least `gain_db`, and its gain. False if the element has no dB scale. */
bool element_from_db(const struct element *element, double gain_db, long *value);
double element_to_db(const struct element *element, long value);

#endif
