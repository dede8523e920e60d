// SPDX-License-Identifier: MIT
#include "daemon/engine/playback.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/dsp/gain.h"
#include "daemon/dsp/limiter.h"
#include "daemon/dsp/ring-tone.h"
#include "daemon/engine/timing.h"

#define DRY_S 0.00005 /* Less than it takes to write a block. */

struct playback {
	struct device *device;
	struct device_clock clock;
	struct number_list slots;
	struct sample_layout layout;
	unsigned int channels;
	double slack_s, target_s;

	struct gain stream_gain, volume;
	struct loopback *loopback;
	struct ring_tone ring_tone;
	struct effects *effects;
	struct limiter limiter;
	float ceiling; /* The limiter's, as configured. */
	struct meter meter;
	struct decay decay;

	float encoding_gain; /* What the block still lacks of the volume. */
	size_t capacity_frames;
	float *block;
};

struct playback *playback_new(const struct config *config, struct device *device)
{
	const struct stream_config *speaker = &config->streams[SPEAKER];
	struct playback *playback = malloc(sizeof(*playback));

	if (!playback)
		return NULL;
	*playback = (struct playback){
		.device = device,
		.slots = speaker->slots,
		.layout = { device->format, device->channels, playback->slots.items,
			    speaker->slots.count },
		.channels = speaker->channels,
		.slack_s = config->latency.slack_ms * 1e-3,
		.target_s = (config->latency.slack_ms + config->latency.block_ms) * 1e-3,
		.capacity_frames = capacity_frames(config->latency, device->rate_hz),
		.ring_tone = { device->rate_hz },
	};
	device_clock_init(&playback->clock, device, config->codec.clock_control[0]);
	limiter_init(&playback->limiter, speaker->channels, device->rate_hz, speaker->limit_db);
	playback->ceiling = playback->limiter.ceiling;
	playback->block = calloc(playback->capacity_frames * speaker->channels, sizeof(float));
	if (speaker->effects)
		playback->effects = effects_new(speaker->channels, device->rate_hz,
						speaker->effects & 1u << FEATURE_DELAY);
	if (playback->block && (playback->effects || !speaker->effects))
		return playback;
	playback_free(playback);
	return NULL;
}

void playback_free(struct playback *playback)
{
	if (!playback)
		return;
	if (playback->effects)
		effects_free(playback->effects);
	free(playback->block);
	free(playback);
}

void playback_set_mix(struct playback *playback, const struct mix *mix, double ramp_s)
{
	unsigned int ramp_frames = NEAREST(ramp_s * playback->device->rate_hz);

	gain_set(&playback->stream_gain, mix->stream, 2, ramp_frames);
	gain_set(&playback->volume, mix->volumes[PLAYBACK], playback->channels, ramp_frames);
	playback->limiter.ceiling = playback->ceiling * mix->ceiling;
	ring_tone_set(&playback->ring_tone, mix->ring_tone);
	if (playback->effects)
		effects_set(playback->effects, &mix->effects[PLAYBACK]);
}

void playback_set_loopback(struct playback *playback, struct loopback *loopback)
{
	playback->loopback = loopback;
}

struct device_clock *playback_clock(struct playback *playback)
{
	return &playback->clock;
}

struct meter *playback_meter(struct playback *playback)
{
	return &playback->meter;
}

float playback_limiter_gain(const struct playback *playback)
{
	return playback->limiter.gain;
}

bool playback_has_local_sound(const struct playback *playback)
{
	return loopback_is_audible(playback->loopback) || ring_tone_is_on(&playback->ring_tone);
}

double playback_level_s(const struct playback *playback)
{
	return device_clock_lead_s(&playback->clock);
}

bool playback_is_dry(const struct playback *playback)
{
	return playback_level_s(playback) < DRY_S ||
	       playback->device->application <= playback->device->hardware;
}

double playback_slack_s(const struct playback *playback)
{
	return playback->slack_s;
}

double playback_target_s(const struct playback *playback)
{
	return playback->target_s;
}

void playback_set_target(struct playback *playback, double target_s)
{
	playback->target_s = target_s;
}

/*
 * The volume and the limiter. While the one is steady and the other idle, the meter's look at the
 * samples is the only one, and the gain is left to the encoding. Returns whether it limited.
 */
static bool apply_volume(struct playback *playback, size_t frames)
{
	struct limiter *limiter = &playback->limiter;
	float *block = playback->block, gain = playback->volume.to[0], peak;
	bool steady = gain_rests_at(&playback->volume, gain);

	if (!steady) {
		gain_apply(&playback->volume, block, frames, playback->channels);
		gain = 1;
	}
	peak = meter_add(&playback->meter, block, frames, playback->channels, gain,
			 limiter->ceiling);
	playback->encoding_gain = gain;
	if (peak <= limiter->ceiling && limiter->gain == 1)
		return false;
	if (steady)
		gain_apply(&playback->volume, block, frames, playback->channels);
	playback->encoding_gain = 1;
	return limiter_process(limiter, block, frames);
}

/* Returns whether any sample may have changed. */
static bool process(struct playback *playback, size_t frames)
{
	bool changed =
		!gain_rests_at(&playback->stream_gain, 1) || !gain_rests_at(&playback->volume, 1);
	float *block = playback->block;

	gain_apply(&playback->stream_gain, block, frames, playback->channels);
	if (loopback_is_audible(playback->loopback)) {
		loopback_mix(playback->loopback, block, frames, playback->channels,
			     playback->target_s);
		changed = true;
	}
	if (ring_tone_is_on(&playback->ring_tone)) {
		ring_tone_mix(&playback->ring_tone, block, frames, playback->channels);
		changed = true;
	}
	if (playback->effects && effects_active(playback->effects)) {
		effects_process(playback->effects, block, frames);
		changed = true;
	}
	return apply_volume(playback, frames) || changed;
}

/*
 * Leaves a fade to silence beyond the frames that were written. The next block overwrites it. If
 * none comes in time, because the host has stopped or we were held up, the sound ends softly.
 */
static void write_tail(struct playback *playback, const float *last_frame)
{
	struct device *device = playback->device;
	struct decay tail;
	uint8_t *area;
	size_t frames = device->ops->map(device, decay_frames(device->rate_hz), &area);

	if (!frames)
		return;
	decay_hold(&tail, last_frame, playback->channels, frames);
	decay_fill(&tail, playback->block, frames, playback->channels);
	samples_encode_at(playback->encoding_gain, area, &playback->layout, playback->block,
			  playback->channels, frames);
}

static void render(struct playback *playback, size_t frames, const int32_t *exact)
{
	struct device *device = playback->device;
	unsigned int channels = playback->channels;
	size_t piece;
	uint8_t *area;

	if (process(playback, frames) || device->format != SAMPLE_S32)
		exact = NULL;
	loopback_record(playback->loopback, playback->block, frames, channels,
			playback->encoding_gain);
	for (size_t done = 0;
	     done < frames && (piece = device->ops->map(device, frames - done, &area));
	     done += piece) {
		if (exact)
			samples_place((void *)area, &playback->layout, exact + done * channels,
				      channels, piece);
		else
			samples_encode_at(playback->encoding_gain, area, &playback->layout,
					  playback->block + done * channels, channels, piece);
		device->ops->commit(device, piece);
	}
	write_tail(playback, playback->block + (frames - 1) * channels);
}

/* A stereo stream takes the first two channels of a surround speaker. */
static void widen(float *block, size_t frames, unsigned int from, unsigned int to)
{
	while (frames--) {
		memmove(block + frames * to, block + frames * from, from * sizeof(float));
		memset(block + frames * to + from, 0, (to - from) * sizeof(float));
	}
}

void playback_play(struct playback *playback, struct resampler *source, unsigned int channels,
		   const int32_t *exact, size_t frames)
{
	size_t got = resampler_read(source, playback->block, playback->capacity_frames);

	if (!got)
		return;
	if (channels < playback->channels) {
		widen(playback->block, got, channels, playback->channels);
		exact = NULL;
	}
	decay_hold(&playback->decay, playback->block + (got - 1) * playback->channels,
		   playback->channels, decay_frames(playback->device->rate_hz));
	render(playback, got, got == frames ? exact : NULL);
}

/* The ring has run out, and has been playing silence. Nothing from before is carried on. */
static void restart(struct playback *playback, double level_s)
{
	device_seek(playback->device,
		    NEAREST(playback->clock.position + level_s * playback->device->rate_hz));
	playback->decay.frames_left = 0;
	gain_finish(&playback->stream_gain);
	gain_finish(&playback->volume);
	if (playback->effects)
		effects_reset(playback->effects);
	loopback_restart(playback->loopback);
}

void playback_fill(struct playback *playback, double level_s)
{
	int64_t frames;

	if (playback_is_dry(playback))
		restart(playback, MIN(level_s, playback->slack_s));
	frames = NEAREST((level_s - playback_level_s(playback)) * playback->device->rate_hz);
	frames = MIN(frames, (int64_t)playback->capacity_frames);
	if (frames <= 0)
		return;
	decay_fill(&playback->decay, playback->block, frames, playback->channels);
	render(playback, frames, NULL);
}

void playback_finish_decay(struct playback *playback)
{
	if (playback->decay.frames_left && !playback_is_dry(playback))
		playback_fill(playback,
			      playback_level_s(playback) +
				      playback->decay.frames_left * playback->clock.frame_s);
}
