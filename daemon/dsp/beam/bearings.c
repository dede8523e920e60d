// SPDX-License-Identifier: MIT
#include "daemon/dsp/beam/bearings.h"

#include <math.h>
#include <stdlib.h>

#include "support/macros.h"

#define AZIMUTH_STEP_DEG 2
#define ELEVATION_STEP_DEG 15
#define MAX_BEARINGS ((360 / AZIMUTH_STEP_DEG + 1) * (180 / ELEVATION_STEP_DEG + 1))

/*
 * Bearings are alike if their times of arrival differ by less than this share of the array's size.
 * Off the level, only those are kept that no level one can stand in for.
 */
#define ALIKE_ON_THE_LEVEL 0.002f
#define ALIKE_OFF_THE_LEVEL 0.1f

struct layout layout_of(const struct array_config *array)
{
	const struct microphone_list list = array_place_microphones(array);
	struct layout layout = { .count = list.count };
	double centre[3] = { 0 };

	for (unsigned int i = 0; i < list.count; i++) {
		centre[0] += list.items[i].x_mm / list.count;
		centre[1] += list.items[i].y_mm / list.count;
		centre[2] += list.items[i].z_mm / list.count;
	}
	for (unsigned int i = 0; i < list.count; i++) {
		layout.mm[i][0] = (float)(list.items[i].x_mm - centre[0]);
		layout.mm[i][1] = (float)(list.items[i].y_mm - centre[1]);
		layout.mm[i][2] = (float)(list.items[i].z_mm - centre[2]);
	}
	return layout;
}

float layout_gap_s(const struct layout *layout, unsigned int a, unsigned int b)
{
	const float *p = layout->mm[a], *q = layout->mm[b];

	return hypotf(hypotf(p[0] - q[0], p[1] - q[1]), p[2] - q[2]) / (float)SOUND_MM_PER_S;
}

static struct bearing bearing_at(double azimuth_deg, double elevation_deg)
{
	double azimuth = azimuth_deg * M_PI / 180, elevation = elevation_deg * M_PI / 180;

	return (struct bearing){
		.azimuth_deg = (int)lround(azimuth_deg),
		.seconds_per_mm = { (float)(cos(elevation) * cos(azimuth) / SOUND_MM_PER_S),
				    (float)(cos(elevation) * sin(azimuth) / SOUND_MM_PER_S),
				    (float)(sin(elevation) / SOUND_MM_PER_S) },
	};
}

/* Whether the squares of the differences in arrival add up to no more than `bound`. */
static bool are_alike(const struct bearing *a, const struct bearing *b, const struct layout *layout,
		      float bound)
{
	struct bearing difference = *a;

	for (int axis = 0; axis < 3; axis++)
		difference.seconds_per_mm[axis] -= b->seconds_per_mm[axis];
	for (unsigned int i = 0; i < layout->count && bound >= 0; i++) {
		float seconds = bearing_arrival_s(&difference, layout->mm[i]);

		bound -= seconds * seconds;
	}
	return bound >= 0;
}

static float bound_for(const struct layout *layout, float share)
{
	float sum = 0;

	for (unsigned int i = 0; i < layout->count; i++)
		for (int axis = 0; axis < 3; axis++)
			sum += layout->mm[i][axis] * layout->mm[i][axis];
	return sum * (float)pow(share / SOUND_MM_PER_S, 2);
}

/* The `n`th angle outward from the allowed one that is nearest to 0, each side in turn; or NAN. */
static double nth_angle(int n, int step_deg, double min_deg, double max_deg)
{
	int steps = n % 2 ? (n + 1) / 2 : -n / 2;
	double angle = CLAMP(0, min_deg, max_deg) + steps * step_deg;

	return angle >= min_deg && angle <= max_deg ? angle : NAN;
}

struct bearing *bearings_list(const struct array_config *array, const struct layout *layout,
			      size_t *count)
{
	const double lowest_deg = CLAMP(array->min_elevation_deg, -90, 90);
	const double highest_deg = CLAMP(array->max_elevation_deg, lowest_deg, 90);
	struct bearing *list = malloc(MAX_BEARINGS * sizeof(*list));

	*count = 0;
	for (int row = 0; list && row <= 2 * 180 / ELEVATION_STEP_DEG; row++) {
		double elevation = nth_angle(row, ELEVATION_STEP_DEG, lowest_deg, highest_deg);
		float bound = bound_for(layout, row ? ALIKE_OFF_THE_LEVEL : ALIKE_ON_THE_LEVEL);

		for (int n = 0; !isnan(elevation) && n <= 2 * 360 / AZIMUTH_STEP_DEG; n++) {
			double azimuth = nth_angle(n, AZIMUTH_STEP_DEG, array->min_azimuth_deg,
						   array->max_azimuth_deg);
			size_t other = *count;

			if (isnan(azimuth))
				continue;
			list[*count] = bearing_at(azimuth, elevation);
			while (other && !are_alike(&list[*count], &list[other - 1], layout, bound))
				other--;
			*count += !other;
		}
	}
	return list;
}
