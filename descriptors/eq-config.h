/* SPDX-License-Identifier: MIT */
/* A parametric equaliser, as plain data. */
#ifndef DESCRIPTORS_EQ_CONFIG_H
#define DESCRIPTORS_EQ_CONFIG_H

#include <stdbool.h>
#include <stdint.h>

#define EARS 2
#define EQ_MAX_FILTERS 32 /* For each ear. */

enum filter_type {
	FILTER_PEAK,
	FILTER_LOW_SHELF,
	FILTER_HIGH_SHELF,
	FILTER_LOW_PASS,
	FILTER_HIGH_PASS,
	FILTER_NOTCH,
	FILTER_ALL_PASS
};

/* The first two are channels. Both ears stand for every channel that the speaker has. */
enum eq_ear {
	EAR_LEFT,
	EAR_RIGHT,
	EAR_BOTH
};

/* With the meanings of the Audio EQ Cookbook: a shelf has half its gain in dB at its frequency. */
struct eq_filter {
	uint8_t type, ear; /* An enum filter_type and an enum eq_ear. */
	bool in_octaves; /* The width is a bandwidth, and not Q. */
	float frequency_hz, gain_db, width;
};

struct eq_config {
	float preamp_db[EAR_BOTH + 1]; /* An ear has its own and that of both. */
	unsigned int count;
	struct eq_filter filters[EARS * EQ_MAX_FILTERS];
};

static inline bool eq_filter_is_for(const struct eq_filter *filter, unsigned int channel)
{
	return filter->ear == EAR_BOTH || filter->ear == channel;
}

static inline float eq_preamp_db(const struct eq_config *eq, unsigned int channel)
{
	return eq->preamp_db[EAR_BOTH] + (channel < EARS ? eq->preamp_db[channel] : 0);
}

static inline bool eq_is_flat(const struct eq_config *eq)
{
	return !eq->count && eq->preamp_db[EAR_BOTH] == 0 && eq->preamp_db[EAR_LEFT] == 0 &&
	       eq->preamp_db[EAR_RIGHT] == 0;
}

static inline bool eq_ears_differ(const struct eq_config *eq)
{
	for (unsigned int i = 0; i < eq->count; i++)
		if (eq->filters[i].ear != EAR_BOTH)
			return true;
	return eq->preamp_db[EAR_LEFT] != 0 || eq->preamp_db[EAR_RIGHT] != 0;
}

#endif
