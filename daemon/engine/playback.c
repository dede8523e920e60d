// SPDX-License-Identifier: MIT
#include "daemon/engine/playback.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/dsp/gain.h"
#include "daemon/dsp/limiter.h"
#include "daemon/dsp/ring-tone.h"
#include "daemon/engine/correction.h"
#include "daemon/engine/timing.h"

#define MAX_WAITING_S 0.0009
#define DRY_S 0.00005 /* Less than it takes to write a block. */

/* What goes on when the configuration changes. */
struct sound {
	struct gain stream_gain, volume, chat_gain;
	struct ring_tone ring_tone;
	struct effects *effects;
	struct limiter limiter;
	struct meter meter, chat_meter;
	struct decay decay, chat_decay;
	struct resampler *chat;
	double target_s;
};

struct playback {
	struct device *device;
	const struct device_clock *clock;
	struct number_list slots;
	struct sample_layout layout;
	unsigned int channels;
	double slack_s;
	float ceiling; /* The limiter's, as configured. */
	struct duplex *duplex;
	const struct clips *clips;
	struct sound sound;
	struct correction *correction;
	bool corrects; /* Perhaps; it saves asking in each block. */

	float encoding_gain; /* What the block still lacks of the volume. */
	size_t capacity_frames;
	float *block;
	struct block chat; /* Without samples if there is no chat. */
};

static bool add_buffers(struct playback *playback, const struct config *config)
{
	const struct stream_config *speaker = &config->streams[SPEAKER];

	if (speaker->effects) {
		playback->sound.effects = effects_new(speaker->channels, playback->device->rate_hz,
						      speaker->effects & 1u << FEATURE_DELAY);
		if (!playback->sound.effects)
			return false;
	}
	if (config->streams[CHAT].present) {
		playback->chat.channels = config->streams[CHAT].channels;
		playback->chat.samples =
			calloc(playback->capacity_frames * playback->chat.channels, sizeof(float));
		if (!playback->chat.samples)
			return false;
	}
	playback->block = calloc(playback->capacity_frames * speaker->channels, sizeof(float));
	playback->correction = correction_new(config, playback->device->rate_hz);
	return playback->block && playback->correction;
}

struct playback *playback_new(const struct config *config, const struct device_clock *clock,
			      const struct clips *clips)
{
	const struct stream_config *speaker = &config->streams[SPEAKER];
	struct playback *playback = malloc(sizeof(*playback));
	struct device *device = clock->device;

	if (!playback)
		return NULL;
	*playback = (struct playback){
		.device = device,
		.clock = clock,
		.slots = speaker->slots,
		.layout = { .format = device->format,
			    .channels = device->channels,
			    .slots = playback->slots.items,
			    .slot_count = speaker->slots.count },
		.channels = speaker->channels,
		.slack_s = config->latency.slack_ms * 1e-3,
		.clips = clips,
		.sound.target_s = (config->latency.slack_ms + config->latency.block_ms) * 1e-3,
		.sound.ring_tone = { .rate_hz = device->rate_hz },
		.capacity_frames = capacity_frames(config->latency, device->rate_hz),
	};
	limiter_init(&playback->sound.limiter, speaker->channels, device->rate_hz,
		     speaker->limit_db);
	playback->ceiling = playback->sound.limiter.ceiling;
	if (add_buffers(playback, config))
		return playback;
	playback_free(playback);
	return NULL;
}

void playback_free(struct playback *playback)
{
	if (!playback)
		return;
	if (playback->sound.effects)
		effects_free(playback->sound.effects);
	correction_free(playback->correction);
	free(playback->chat.samples);
	free(playback->block);
	free(playback);
}

void playback_adopt(struct playback *playback, struct playback *old)
{
	SWAP(playback->sound, old->sound);
	correction_adopt(playback->correction, old->correction);
}

void playback_set_mix(struct playback *playback, const struct mix *mix, double ramp_s)
{
	unsigned int ramp_frames = NEAREST(ramp_s * playback->device->rate_hz);

	gain_set(&playback->sound.stream_gain, mix->stream, 2, ramp_frames);
	gain_set(&playback->sound.volume, mix->volumes[PLAYBACK], playback->channels, ramp_frames);
	gain_set(&playback->sound.chat_gain, mix->chat, 2, ramp_frames);
	playback->sound.limiter.ceiling = playback->ceiling * mix->ceiling;
	ring_tone_set(&playback->sound.ring_tone, mix->ring_tone);
	if (playback->sound.effects)
		effects_set(playback->sound.effects, &mix->effects[PLAYBACK]);
	correction_set_mix(playback->correction, mix);
	playback->corrects = correction_active(playback->correction);
}

void playback_set_duplex(struct playback *playback, struct duplex *duplex)
{
	playback->duplex = duplex;
}

void playback_join(struct playback *playback, struct resampler *chat)
{
	playback->sound.chat = chat;
}

bool playback_is_joined(const struct playback *playback)
{
	return playback->sound.chat;
}

struct meter *playback_meter(struct playback *playback, enum stream_id id)
{
	return id == CHAT ? &playback->sound.chat_meter : &playback->sound.meter;
}

float playback_limiter_gain(const struct playback *playback)
{
	return playback->sound.limiter.gain;
}

static bool chat_sounds(const struct playback *playback)
{
	return playback->sound.chat || playback->sound.chat_decay.frames_left;
}

bool playback_has_local_sound(const struct playback *playback)
{
	return duplex_is_audible(playback->duplex) || ring_tone_is_on(&playback->sound.ring_tone) ||
	       chat_sounds(playback) || playback->clips->any[PLAYBACK];
}

double playback_level_s(const struct playback *playback)
{
	return device_clock_lead_s(playback->clock);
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
	return playback->sound.target_s;
}

void playback_set_target(struct playback *playback, double target_s)
{
	playback->sound.target_s = target_s;
}

/* Returns a block without samples if the chat is silent. */
static struct block read_chat(struct playback *playback, size_t frames)
{
	struct sound *sound = &playback->sound;
	const struct block chat = playback->chat;
	size_t got;

	if (!chat_sounds(playback))
		return (struct block){ NULL };
	if (!sound->chat_decay.frames_left)
		gain_finish(&sound->chat_gain);
	got = sound->chat ? resampler_read(sound->chat, chat.samples, frames) : 0;
	if (got)
		decay_hold(&sound->chat_decay, chat.samples + (got - 1) * chat.channels,
			   chat.channels, fade_frames(playback->device->rate_hz));
	if (got < frames) {
		sound->chat = NULL;
		decay_fill(&sound->chat_decay, chat.samples + got * chat.channels, frames - got,
			   chat.channels);
	}
	meter_add(&sound->chat_meter, chat.samples, frames, chat.channels,
		  MAX(sound->chat_gain.to[0], sound->chat_gain.to[1]), sound->limiter.ceiling);
	return chat;
}

/*
 * The volume, the chat, the correction and the limiter. While the first is steady and the others
 * idle, the meter's look at the samples is the only one, and the gain is left to the encoding.
 * Returns whether it limited.
 */
static bool apply_volume(struct playback *playback, struct block chat, size_t frames)
{
	struct limiter *limiter = &playback->sound.limiter;
	float *block = playback->block, gain = playback->sound.volume.to[0], peak;
	bool steady = gain_rests_at(&playback->sound.volume, gain) && !chat.samples &&
		      !playback->corrects;

	if (!steady) {
		gain_apply(&playback->sound.volume, block, frames, playback->channels);
		gain = 1;
	}
	if (chat.samples)
		gain_mix(&playback->sound.chat_gain, block, playback->channels, chat.samples,
			 chat.channels, frames);
	if (playback->corrects) {
		correction_process(playback->correction, block, frames);
		playback->corrects = correction_active(playback->correction);
	}
	peak = meter_add(&playback->sound.meter, block, frames, playback->channels, gain,
			 limiter->ceiling);
	playback->encoding_gain = gain;
	if (peak <= limiter->ceiling && limiter->gain == 1)
		return false;
	if (steady)
		gain_apply(&playback->sound.volume, block, frames, playback->channels);
	playback->encoding_gain = 1;
	return limiter_process(limiter, block, frames);
}

/* Returns whether any sample may have changed. */
static bool process(struct playback *playback, size_t frames)
{
	bool changed = !gain_rests_at(&playback->sound.stream_gain, 1) ||
		       !gain_rests_at(&playback->sound.volume, 1) || playback->corrects;
	float *block = playback->block;
	const struct block chat = read_chat(playback, frames), ours = {
		.samples = block,
		.channels = playback->channels,
	};

	if (playback->clips->any[PLAYBACK])
		clips_record(playback->clips, PLAYBACK, ours, chat, frames);
	gain_apply(&playback->sound.stream_gain, block, frames, playback->channels);
	if (playback->clips->any[PLAYBACK]) {
		clips_play(playback->clips, PLAYBACK, ours, frames);
		changed = true;
	}
	if (duplex_is_audible(playback->duplex)) {
		duplex_mix(playback->duplex, block, frames, playback->channels,
			   playback->sound.target_s);
		changed = true;
	}
	if (ring_tone_is_on(&playback->sound.ring_tone)) {
		ring_tone_mix(&playback->sound.ring_tone, block, frames, playback->channels);
		changed = true;
	}
	if (playback->sound.effects && effects_active(playback->sound.effects)) {
		effects_process(playback->sound.effects, block, frames);
		changed = true;
	}
	return apply_volume(playback, chat, frames) || changed || chat.samples;
}

/*
 * Leaves a fade to silence beyond the frames that were written. The next block overwrites it. If
 * none comes in time, because the host has stopped or we were held up, the sound ends softly.
 */
static void write_tail(struct playback *playback, const float *last_frame)
{
	struct device *device = playback->device;
	uint8_t *area;
	size_t frames = device->ops->map(device, decay_frames(device->rate_hz), &area);

	if (frames)
		samples_encode_fade(playback->encoding_gain, area, &playback->layout, last_frame,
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
	duplex_record(playback->duplex, playback->block, frames, channels, playback->encoding_gain);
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

/*
 * The most frames to write of those that last `wanted_s`. A few that the monitors have no input for
 * as yet can wait for the next block.
 */
static size_t frames_to_write(struct playback *playback, double wanted_s)
{
	size_t ready = duplex_ready_frames(playback->duplex, playback->sound.target_s);

	if (ready < playback->capacity_frames &&
	    wanted_s - (double)ready * playback->clock->frame_s < MAX_WAITING_S)
		return ready;
	return playback->capacity_frames;
}

void playback_play(struct playback *playback, const struct fifo *source, unsigned int channels,
		   const int32_t *exact, size_t frames)
{
	size_t got = resampler_read(source->resampler, playback->block,
				    frames_to_write(playback, fifo_readable_s(source)));

	if (!got)
		return;
	if (channels < playback->channels) {
		widen(playback->block, got, channels, playback->channels);
		exact = NULL;
	}
	decay_hold(&playback->sound.decay, playback->block + (got - 1) * playback->channels,
		   playback->channels, decay_frames(playback->device->rate_hz));
	render(playback, got, got == frames ? exact : NULL);
}

/* The ring has run out, and has been playing silence. Nothing from before is carried on. */
static void restart(struct playback *playback, double level_s)
{
	device_seek(playback->device,
		    NEAREST(playback->clock->position + level_s * playback->device->rate_hz));
	playback->sound.decay.frames_left = playback->sound.chat_decay.frames_left = 0;
	playback->sound.chat = NULL;
	gain_finish(&playback->sound.stream_gain);
	gain_finish(&playback->sound.volume);
	if (playback->sound.effects)
		effects_reset(playback->sound.effects);
	correction_reset(playback->correction);
	duplex_restart(playback->duplex);
}

void playback_fill(struct playback *playback, double level_s)
{
	int64_t frames, most;
	double wanted_s;

	if (playback_is_dry(playback))
		restart(playback, MIN(level_s, playback->slack_s));
	wanted_s = level_s - playback_level_s(playback);
	most = (int64_t)frames_to_write(playback, wanted_s);
	frames = MIN(NEAREST(wanted_s * playback->device->rate_hz), most);
	if (frames <= 0)
		return;
	decay_fill(&playback->sound.decay, playback->block, frames, playback->channels);
	render(playback, frames, NULL);
}

void playback_finish_decay(struct playback *playback)
{
	if (playback->sound.decay.frames_left && !playback_is_dry(playback))
		playback_fill(playback,
			      playback_level_s(playback) +
				      playback->sound.decay.frames_left * playback->clock->frame_s);
}
