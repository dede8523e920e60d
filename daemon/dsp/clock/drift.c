// SPDX-License-Identifier: MIT
#include "daemon/dsp/clock/drift.h"

#include <math.h>

#include "support/macros.h"

#define WINDOW_S 0.0155 /* Long enough to hold a punctual wake-up. */
#define MIN_WINDOW_LOOKS 2
#define SUSPECT_WINDOWS 3 /* A burst of late wake-ups ends before this many agree. */

#define MIN_NOISE_S 4e-6
#define FIRST_LATENESS_S 50e-6
#define LATENESS_WINDOWS 16
#define CENTRING_S 0.4 /* By then, the filter knows where the level began. */
#define OFFSET_LEAK 1e-6 /* Seconds of the accepted offset that are given back each second. */
#define UNKNOWN_DRIFT 1500e-6
#define MAX_ESTIMATE (3 * DRIFT_MAX_TRIM)
#define WANDER 0.5e-6 /* How far a crystal strays in a second. */
#define SURPRISE_WANDER 30e-6 /* The same, when readings miss to one side by twice their noise. */
#define BIAS_WINDOWS 4

#define CALM_RAD_S 1.0
#define FIRST_RAD_S 2.9 /* While the drift is unknown. */
#define GENTLE_SLEW 135e-6 /* Change of the trim in a second: noise at -70 dB on a 1 kHz tone. */
#define IDLE_SLEW 20e-6 /* The same, with the level at its target. */
#define FULL_SLEW_S 35e-6 /* The level's excursion that calls for all of GENTLE_SLEW. */
#define PATIENT_SLEW 38e-6 /* Noise at -81 dB. */
#define PATIENT_RAD_S 0.5 /* Any faster, and that slew would overshoot. */
/* From the trim to the drift. That slew would take too long over more. */
#define PATIENT_GAP 250e-6
#define CERTAIN_SIGMAS 5 /* The first few windows can be far out. */
#define NARROWING 8.0 /* After a hurry, the loop's frequency is this over its age. */
#define FORESIGHT_S 0.2 /* The loop also heeds where the level will be by then. */
#define DOUBT_S 0.45 /* The level may stray by the estimate's uncertainty over this time. */

static double square(double value)
{
	return value * value;
}

static double clamp(double value, double bound)
{
	return CLAMP(value, -bound, bound);
}

void drift_init(struct drift *drift, const struct drift_params *params)
{
	*drift = (struct drift){ .params = *params,
				 .estimate.variance = square(UNKNOWN_DRIFT),
				 .lateness_s = FIRST_LATENESS_S,
				 .age_s = params->bends_pitch ? NARROWING / FIRST_RAD_S : 0 };
}

void drift_adopt(struct drift *drift, struct drift_estimate estimate)
{
	if (estimate.variance <= 0)
		return;
	drift->estimate = estimate;
	drift->covariance = 0;
	if (drift->params.bends_pitch)
		drift->age_s = NARROWING / CALM_RAD_S;
}

void drift_recentre(struct drift *drift, double now_s)
{
	drift->trim = clamp(drift->estimate.value, DRIFT_MAX_TRIM);
	drift->error_s = drift->offset_s = drift->bias = drift->covariance = 0;
	drift->error_variance = square(drift->params.limit_s);
	drift->since_centring_s = drift->trimmed_s = 0;
	drift->window_start_s = now_s;
	drift->window_looks = drift->suspect_windows = 0;
}

void drift_restart(struct drift *drift, double widest_rad_s, double step_s)
{
	drift->params.widest_rad_s = widest_rad_s;
	drift->estimate = (struct drift_estimate){
		.value = drift->trim,
		.variance = square(DRIFT_MAX_TRIM),
	};
	drift->error_s += step_s;
	drift->age_s = 0;
}

bool drift_is_beyond_reach(const struct drift *drift)
{
	return fabs(drift->estimate.value) > DRIFT_MAX_TRIM;
}

static void predict(struct drift *drift, double elapsed_s)
{
	struct drift_estimate *estimate = &drift->estimate;
	double surprise = square(square(drift->bias / 2));

	estimate->variance +=
		(square(WANDER) + square(SURPRISE_WANDER) * surprise * (1 + surprise / 16)) *
		elapsed_s;
	estimate->variance = MIN(estimate->variance, square(DRIFT_MAX_TRIM));
	drift->error_s += (estimate->value - drift->trim) * elapsed_s;
	drift->error_variance +=
		(2 * drift->covariance + estimate->variance * elapsed_s) * elapsed_s;
	drift->covariance += estimate->variance * elapsed_s;
}

static void correct(struct drift *drift, double miss_s, double noise_s)
{
	struct drift_estimate *estimate = &drift->estimate;
	double total = drift->error_variance + square(noise_s);
	double level_gain = drift->error_variance / total, drift_gain = drift->covariance / total;

	drift->error_s += level_gain * miss_s;
	estimate->value = clamp(estimate->value + drift_gain * miss_s, MAX_ESTIMATE);
	estimate->variance -= drift_gain * drift->covariance;
	drift->error_variance *= 1 - level_gain;
	drift->covariance *= 1 - level_gain;
	drift->bias += (miss_s / noise_s * (1 - level_gain) - drift->bias) / BIAS_WINDOWS;
}

/* Centring is never exact. Accept what it left over, rather than bend the pitch to remove it. */
static void accept_offset(struct drift *drift, double elapsed_s)
{
	double level_s = drift->error_s + drift->offset_s;

	if (drift->since_centring_s < CENTRING_S) {
		drift->since_centring_s += elapsed_s;
		drift->trimmed_s += drift->trim * elapsed_s;
		drift->offset_s =
			clamp(level_s + drift->trimmed_s -
				      drift->estimate.value * drift->since_centring_s,
			      drift->params.is_strict ? 0 : 2 * drift->params.watermark_s);
	} else {
		drift->offset_s -= clamp(drift->offset_s, OFFSET_LEAK * elapsed_s);
	}
	drift->error_s = level_s - drift->offset_s;
}

/*
 * How fast the trim may move when there is no hurry. A young estimate swings widely, and while the
 * level hardly moves, following each swing would bend the pitch for nothing.
 */
static double gentle_slew(const struct drift *drift, double excursion_s)
{
	if (!drift->params.bends_pitch)
		return GENTLE_SLEW;
	return MIN(IDLE_SLEW + GENTLE_SLEW * square(excursion_s * (1 / FULL_SLEW_S)), GENTLE_SLEW);
}

/*
 * A loop that may be patient accepts the level's excursion as an offset too, so that only what lies
 * beyond its patience can hurry it. Returns whether it has accepted all.
 */
static bool accept_excursion(struct drift *drift)
{
	double level_s = drift->error_s + drift->offset_s;
	double surplus = fabs(drift->estimate.value - drift->trim) - PATIENT_GAP;

	if (!drift->params.patience_s || drift->age_s < NARROWING / FIRST_RAD_S ||
	    (surplus > 0 && square(surplus / CERTAIN_SIGMAS) > drift->estimate.variance))
		return false;
	drift->offset_s = clamp(level_s, drift->params.patience_s);
	drift->error_s = level_s - drift->offset_s;
	return fabs(level_s) < drift->params.patience_s;
}

static void move_trim(struct drift *drift, double level_s, double rad_s, double slew,
		      double elapsed_s)
{
	double goal = drift->estimate.value + level_s * rad_s / 2;
	double change = (goal - drift->trim) * MIN(2 * rad_s * elapsed_s, 1);

	drift->trim = clamp(drift->trim + clamp(change, slew * elapsed_s), DRIFT_MAX_TRIM);
}

/* A critically damped loop, whose frequency rises with the square of the level's excursion. */
static void steer(struct drift *drift, double elapsed_s)
{
	double ahead_s = drift->error_s + (drift->estimate.value - drift->trim) * FORESIGHT_S;
	double excursion_s = MAX(fabs(ahead_s), fabs(drift->error_s));
	double doubt = drift->estimate.variance * square(DOUBT_S);
	double urgency = (square(excursion_s) - doubt) / square(drift->params.watermark_s);
	double youngest_s = NARROWING / drift->params.widest_rad_s, rad_s;

	drift->age_s += elapsed_s;
	if (drift->age_s * urgency > youngest_s)
		drift->age_s = youngest_s / urgency;
	rad_s = MAX(NARROWING / MAX(drift->age_s, youngest_s), CALM_RAD_S);
	move_trim(drift, drift->error_s, rad_s,
		  rad_s <= FIRST_RAD_S ? gentle_slew(drift, excursion_s) : INFINITY, elapsed_s);
}

static enum drift_verdict judge_window(struct drift *drift, double noise_s, double elapsed_s)
{
	double error_s = drift->window_best_s - drift->offset_s, looks = drift->window_looks;
	double lateness_s = fabs(drift->window_sum_s - looks * drift->window_best_s) / (looks - 1);

	predict(drift, elapsed_s);
	drift->step_s = error_s - drift->error_s;
	if (fabs(drift->step_s) > drift->params.least_step_s ||
	    fabs(error_s) > drift->params.limit_s) {
		if (++drift->suspect_windows < SUSPECT_WINDOWS)
			return DRIFT_UNCHANGED;
		drift->suspect_windows = 0;
		return fabs(drift->step_s) > drift->params.least_step_s ? DRIFT_STEPPED :
									  DRIFT_LOST;
	}
	drift->suspect_windows = 0;
	drift->lateness_s += (lateness_s - drift->lateness_s) / LATENESS_WINDOWS;
	correct(drift, drift->step_s, MIN_NOISE_S + noise_s + drift->lateness_s / looks);
	accept_offset(drift, elapsed_s);
	if (accept_excursion(drift))
		move_trim(drift, drift->offset_s, PATIENT_RAD_S, PATIENT_SLEW, elapsed_s);
	else
		steer(drift, elapsed_s);
	return DRIFT_TRIMMED;
}

enum drift_verdict drift_observe(struct drift *drift, double error_s, double noise_s, double now_s)
{
	double elapsed_s = now_s - drift->window_start_s;
	enum drift_verdict verdict;

	if (!drift->window_looks++) {
		drift->window_best_s = error_s;
		drift->window_sum_s = 0;
	} else if ((error_s < drift->window_best_s) == drift->params.lateness_raises_level) {
		drift->window_best_s = error_s;
	}
	drift->window_sum_s += error_s;
	if (elapsed_s < WINDOW_S || drift->window_looks < MIN_WINDOW_LOOKS)
		return DRIFT_UNCHANGED;
	verdict = judge_window(drift, noise_s, MIN(elapsed_s, 4 * WINDOW_S));
	drift->window_looks = 0;
	drift->window_start_s = now_s;
	return verdict;
}
