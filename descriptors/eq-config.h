/* SPDX-License-Identifier: MIT */
/* An equaliser, as plain data. */
#ifndef DESCRIPTORS_EQ_CONFIG_H
#define DESCRIPTORS_EQ_CONFIG_H

#include <stdbool.h>
#include <stdint.h>

#include "descriptors/config-types.h"

#define EARS 2
#define EQ_MAX_FILTERS 64 /* For each ear. */
#define EQ_MAX_CURVES 4
#define EQ_MAX_POINTS 512 /* Of all curves together. */

enum filter_type {
	FILTER_PEAK,
	FILTER_LOW_SHELF,
	FILTER_HIGH_SHELF,
	FILTER_LOW_PASS,
	FILTER_HIGH_PASS,
	FILTER_NOTCH,
	FILTER_ALL_PASS,
	FILTER_FIRST_ORDER_LOW_PASS,
	FILTER_FIRST_ORDER_HIGH_PASS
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

struct eq_point {
	float frequency_hz, gain_db;
};

/* A GraphicEQ line. Its points rise in frequency, and are joined by straight lines on a plot. */
struct eq_curve {
	unsigned int ear, first, count;
};

struct eq_config {
	float preamp_db[EAR_BOTH + 1]; /* An ear has its own and that of both. */
	unsigned int count;
	struct eq_filter filters[EARS * EQ_MAX_FILTERS];

	/* These are left to the convolution. */
	unsigned int curve_count, point_count;
	struct eq_curve curves[EQ_MAX_CURVES];
	struct eq_point points[EQ_MAX_POINTS];
	char files[EAR_BOTH + 1][PATH_BYTES]; /* Of Convolution lines; empty for none. */
};

static inline bool eq_filter_is_for(const struct eq_filter *filter, unsigned int channel)
{
	return filter->ear == EAR_BOTH || filter->ear == channel;
}

static inline float eq_preamp_db(const struct eq_config *eq, unsigned int channel)
{
	return eq->preamp_db[EAR_BOTH] + (channel < EARS ? eq->preamp_db[channel] : 0);
}

static inline bool eq_convolves(const struct eq_config *eq)
{
	return eq->curve_count || eq->files[EAR_LEFT][0] || eq->files[EAR_RIGHT][0] ||
	       eq->files[EAR_BOTH][0];
}

/* These two ask only about the filters and the preamp. */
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
