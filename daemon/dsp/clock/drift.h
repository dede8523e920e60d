/* SPDX-License-Identifier: MIT */
/*
 * The loop that keeps two clocks together. It is told how far a buffer's level is from its target,
 * and answers with a trim: positive to empty the buffer faster.
 *
 * It has two halves. A Kalman filter finds the true level and the clocks' difference, as quickly as
 * the readings allow. The trim then moves toward them only as fast as the level demands, because
 * every change of the trim bends the pitch: slowly near the target, and fast near a watermark.
 *
 * A sudden step is not drift but lost or surplus audio: it is reported instead of followed, and the
 * caller mends the level while the loop keeps its estimate.
 */
#ifndef DSP_CLOCK_DRIFT_H
#define DSP_CLOCK_DRIFT_H

#include <stdbool.h>

#define DRIFT_MAX_TRIM 0.002

struct drift_params {
	double watermark_s; /* Either side of the target. */
	double limit_s; /* Empty or full. */
	/* If not 0, the trim moves very slowly while the level stays this near its target. */
	double patience_s;
	double least_step_s; /* More than drift or uneven packets explain; less than one packet. */
	double widest_rad_s; /* Lower where the trim takes longer to act. */
	bool bends_pitch; /* Otherwise the loop need not start gently. */
	/* Which way a late look at the level errs. The loop believes the other extreme. */
	bool lateness_raises_level;
	bool is_strict; /* The delay matters most: what centring leaves over is removed at once. */
};

/* The clocks' difference, which is the trim that holds the level still. All zeros is "unknown". */
struct drift_estimate {
	double value, variance;
};

struct drift {
	struct drift_params params;
	double trim;
	struct drift_estimate estimate;
	double error_s; /* The filtered level, less the target and the offset. */
	double offset_s; /* What centring left over, and the loop has accepted. */
	double step_s; /* With DRIFT_STEPPED: how far the level has jumped. */

	double error_variance, covariance, age_s;
	double bias; /* How far the readings miss to one side, in units of their noise. */
	double lateness_s; /* Of a look, on average. */
	double since_centring_s, trimmed_s;
	double window_start_s, window_best_s, window_sum_s;
	unsigned int window_looks, suspect_windows;
};

enum drift_verdict {
	DRIFT_UNCHANGED,
	DRIFT_TRIMMED,
	DRIFT_STEPPED,
	DRIFT_LOST /* The level has crept to its limit. */
};

void drift_init(struct drift *drift, const struct drift_params *params);

/* Goes on from what another loop has found about the same two clocks. */
void drift_adopt(struct drift *drift, struct drift_estimate estimate);

/* The caller has put the level back at its target, as nearly as it could tell. */
void drift_recentre(struct drift *drift, double now_s);

/* Something else now acts on the trim, and the level has stepped by `step_s` because of that. */
void drift_restart(struct drift *drift, double widest_rad_s, double step_s);

/* `noise_s` is by how much the reading may be wrong, apart from being late. */
enum drift_verdict drift_observe(struct drift *drift, double error_s, double noise_s, double now_s);

/* Whether the clocks differ by more than the trim can make up. */
bool drift_is_beyond_reach(const struct drift *drift);

#endif
