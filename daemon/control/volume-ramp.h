/* SPDX-License-Identifier: MIT */
/*
 * Moves a volume control of the codec's toward a gain, in steps too small to click, and says what
 * software must add to it. Together they are never louder than asked. A lower volume is made in
 * software at once, and handed over as the codec falls. Software also makes room before the codec
 * rises, and takes over while the control misbehaves.
 */
#ifndef CONTROL_VOLUME_RAMP_H
#define CONTROL_VOLUME_RAMP_H

#include <stdbool.h>

struct mixer_control;

struct mixer_control_ops {
	/* The extremes among its channels. */
	bool (*read)(struct mixer_control *control, long *lowest, long *highest);
	bool (*write)(struct mixer_control *control, long value);
	double (*to_db)(struct mixer_control *control, long value);
	/* The lowest value of at least this gain, or failing that the highest. */
	long (*from_db)(struct mixer_control *control, double gain_db);
};

struct mixer_control {
	const struct mixer_control_ops *ops;
	long min, max;
};

enum volume_fault {
	VOLUME_WELL,
	VOLUME_MOVED, /* By another program. It is put back. */
	VOLUME_FAILED,
};

struct volume_report {
	double software_db;
	double highest_db; /* The most that the codec may apply before the next report. */
	double next_step_s; /* How long to wait for the next step; negative if there is none. */
	enum volume_fault fault;
};

struct volume_ramp {
	struct mixer_control *control;
	double ceiling_db, software_delay_s;
	long value, announced;
	long allowed,
		awaited; /* The codec may rise to the one now, and to the other at `awaited_s`. */
	double software_db, may_move_s, awaited_s;
	bool started, disturbed, is_at_rest;
};

/* The codec is kept to `ceiling_db`. A change in software is heard within `software_delay_s`. */
void volume_ramp_init(struct volume_ramp *ramp, struct mixer_control *control, double ceiling_db,
		      double software_delay_s);

/* The first step goes all the way, since nothing plays yet. */
struct volume_report volume_ramp_step(struct volume_ramp *ramp, double wanted_db, double now_s);

#endif
