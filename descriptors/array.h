/* SPDX-License-Identifier: MIT */
/*
 * A microphone array, and its geometry in the form that Windows reads with GET_MEM.
 * X points at the talker, Y to the talker's right, and Z up.
 */
#ifndef DESCRIPTORS_ARRAY_H
#define DESCRIPTORS_ARRAY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define ARRAY_MAX_MICROPHONES 16
#define ARRAY_GEOMETRY_MAX_BYTES (36 + 12 * ARRAY_MAX_MICROPHONES)

/* These three are in the order of NHLT's codes. */
enum array_type {
	ARRAY_LINEAR_2_SMALL,
	ARRAY_LINEAR_2_BIG,
	ARRAY_LINEAR_4_FIRST,
	ARRAY_L_SHAPED_4,
	ARRAY_LINEAR_4_SECOND,
	ARRAY_CUSTOM
};
enum polar_pattern {
	PATTERN_OMNIDIRECTIONAL,
	PATTERN_SUBCARDIOID,
	PATTERN_CARDIOID,
	PATTERN_SUPERCARDIOID,
	PATTERN_HYPERCARDIOID,
	PATTERN_FIGURE_8,
	PATTERN_OTHER
};
enum panel {
	PANEL_TOP,
	PANEL_BOTTOM,
	PANEL_LEFT,
	PANEL_RIGHT,
	PANEL_FRONT,
	PANEL_REAR
};

struct array_microphone {
	double x_mm, y_mm, z_mm;
	double azimuth_deg, elevation_deg; /* Of its main axis. */
	enum polar_pattern pattern;
	enum panel panel;
};

struct microphone_list {
	unsigned int count;
	struct array_microphone items[ARRAY_MAX_MICROPHONES];
};

struct array_config {
	bool present;
	enum array_type type;
	struct microphone_list microphones; /* Of a custom array, in the stream's order. */
	/* Where and in what band it is meant to hear. */
	double min_azimuth_deg, max_azimuth_deg, min_elevation_deg, max_elevation_deg;
	unsigned int min_hz, max_hz;
	double snr_db, sensitivity_dbfs; /* NAN if not known. */
};

unsigned int array_microphone_count(const struct array_config *array);

/* Empty for a named type whose positions are not known. */
struct microphone_list array_place_microphones(const struct array_config *array);

/* Returns the length, or 0 if there is no array or its positions are not known. */
size_t array_write_geometry(uint8_t bytes[ARRAY_GEOMETRY_MAX_BYTES],
			    const struct array_config *array);

#endif
