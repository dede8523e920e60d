// SPDX-License-Identifier: MIT
#include "daemon/engine/playback.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/dsp/cue.h"
#include "daemon/dsp/gain.h"
#include "daemon/dsp/limiter.h"
#include "daemon/dsp/ring-tone.h"
#include "daemon/engine/changeover.h"
#include "daemon/engine/timing.h"
#include "daemon/stages/order.h"

#define MAX_WAITING_S 0.0009
#define DRY_S 0.00005 /* Less than it takes to write a block. */

/* The waveform between the samples of loud music, which resampling finds, is up to 3 dB higher. */
#define RESAMPLING_ALLOWANCE 1.5f

/* What survives a reload. */
struct sound {
	struct changeover changeover;
	struct gain stream_gain, volume, chat_gain;
	float mixer_peak; /* Of its inputs at full scale, but for the clips. */
	/*
	 * Each holds a chain's output to what was asked of it. Only the volume comes after that, so
	 * the ear's ceiling follows the volume, in each channel and through every ramp.
	 */
	struct limiter guards[CHAT_CHAIN + 1];
	struct ring_tone ring_tone;
	struct cue cue;
	bool has_surround; /* The last block came through that chain. */
	struct limiter limiter;
	struct meter meter, chat_meter;
	struct decay decay, chat_decay, corrected_chat_decay;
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
	struct chain *chains[EAR_CHAINS];
	struct sound sound;

	float encoding_gain; /* What the block still lacks of the volume. */
	size_t capacity_frames;
	float *block;
	void *encoded; /* The block as the device takes it. Slots that are not ours stay silent. */
	struct block chat; /* Without samples if there is no chat. */
};

static bool add_chains(struct playback *playback, const struct config *config,
		       const struct stage_host *host, const struct playback *old)
{
	static const struct stage_type *const *const stages[] = { speaker_stages, chat_stages };
	const struct stream_config *chat = &config->streams[CHAT];
	/* A mono chat is corrected for each ear. */
	const unsigned int channels[] = { playback->channels,
					  MAX(chat->channels, MIN(playback->channels, EARS)) };
	struct stage_setup setup = { .host = host,
				     .config = config,
				     .direction = PLAYBACK,
				     .rate_hz = playback->device->rate_hz,
				     .capacity_frames = playback->capacity_frames };

	for (int i = 0; i <= (chat->present ? CHAT_CHAIN : SPEAKER_CHAIN); i++) {
		setup.channels = channels[i];
		limiter_init(&playback->sound.guards[i], channels[i], setup.rate_hz, 0);
		playback->chains[i] = chain_new(stages[i], setup, old ? old->chains[i] : NULL);
		if (!playback->chains[i])
			return false;
	}
	if (chat->present)
		playback->chat = (struct block){
			.samples = calloc(setup.capacity_frames * setup.channels, sizeof(float)),
			.channels = chat->channels,
		};
	setup.channels = config->streams[SPEAKER].channels;
	if (config->streams[SPEAKER].surround.present) {
		playback->chains[SURROUND_CHAIN] =
			chain_new(surround_stages, setup, old ? old->chains[SURROUND_CHAIN] : NULL);
		if (!playback->chains[SURROUND_CHAIN])
			return false;
	}
	playback->block = calloc(playback->capacity_frames * setup.channels, sizeof(float));
	playback->encoded = calloc(playback->capacity_frames, device_frame_bytes(playback->device));
	return playback->block && playback->encoded && (playback->chat.samples || !chat->present);
}

struct playback *playback_new(const struct config *config, const struct device_clock *clock,
			      const struct clips *clips, const struct stage_host *host,
			      const struct playback *old)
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
		.channels = stream_own_channels(speaker),
		.slack_s = config->latency.slack_ms * 1e-3,
		.clips = clips,
		.sound.target_s = (config->latency.slack_ms + config->latency.block_ms) * 1e-3,
		.sound.ring_tone = { .rate_hz = device->rate_hz },
		.sound.cue = { .rate_hz = device->rate_hz },
		.capacity_frames = capacity_frames(config->latency, device->rate_hz),
	};
	limiter_init(&playback->sound.limiter, playback->channels, device->rate_hz,
		     speaker->limit_db);
	playback->ceiling = playback->sound.limiter.ceiling;
	if (add_chains(playback, config, host, old))
		return playback;
	playback_free(playback);
	return NULL;
}

void playback_free(struct playback *playback)
{
	if (!playback)
		return;
	for (int i = 0; i < EAR_CHAINS; i++)
		chain_free(playback->chains[i]);
	free(playback->chat.samples);
	free(playback->block);
	free(playback->encoded);
	free(playback);
}

void playback_adopt(struct playback *playback, struct playback *old)
{
	SWAP(playback->sound, old->sound);
	playback->sound.has_surround &= playback->chains[SURROUND_CHAIN] != NULL;
	for (int i = 0; i < EAR_CHAINS; i++)
		if (playback->chains[i] && old->chains[i])
			chain_adopt(playback->chains[i], old->chains[i]);
}

static bool chat_sounds(const struct playback *playback)
{
	return playback->sound.chat || playback->sound.chat_decay.frames_left;
}

static void follow_changeover(struct playback *playback, unsigned int ramp_frames)
{
	struct sound *sound = &playback->sound;
	const struct changeover *changeover = &sound->changeover;
	const float dip = changeover->dip_db > 0 ? powf(10, -changeover->dip_db / 20) : 1;
	struct ear_gains gains = changeover->heard;

	for (unsigned int channel = 0; channel < playback->channels; channel++)
		gains.volume[channel] *= dip;
	/* A delay may still hold the host's audio, so that always counts in full. */
	sound->mixer_peak = 1 + gains.ring_tone;
	for (enum monitor_kind kind = 0; kind < MONITORS; kind++)
		sound->mixer_peak += MAX(gains.monitors[kind][0], gains.monitors[kind][1]);
	gain_set(&sound->stream_gain, gains.stream, 2, ramp_frames);
	gain_set(&sound->volume, gains.volume, playback->channels, ramp_frames);
	gain_set(&sound->chat_gain, (float[]){ gains.chat[0] * dip, gains.chat[1] * dip }, 2,
		 ramp_frames);
	sound->limiter.ceiling = gains.ceiling;
	ring_tone_set(&sound->ring_tone, gains.ring_tone);
	duplex_set_gains(playback->duplex, changeover->heard.monitors, ramp_frames);
}

static void advance_changeover(struct playback *playback, size_t frames)
{
	struct changeover *changeover = &playback->sound.changeover;

	/* A chain that has no audio would never arrive. */
	if (playback->chains[CHAT_CHAIN] && !chat_sounds(playback))
		chain_reset(playback->chains[CHAT_CHAIN]);
	if (playback->chains[SURROUND_CHAIN] && !playback->sound.has_surround)
		chain_reset(playback->chains[SURROUND_CHAIN]);
	changeover_advance(changeover, playback->chains, frames);
	follow_changeover(playback, changeover->ramp_frames);
}

static void finish_changeover(struct playback *playback)
{
	changeover_finish(&playback->sound.changeover, playback->chains);
	follow_changeover(playback, 0);
}

void playback_set_mix(struct playback *playback, const struct mix *mix, double ramp_s)
{
	changeover_begin(&playback->sound.changeover, mix, playback->ceiling,
			 NEAREST(ramp_s * playback->device->rate_hz));
	advance_changeover(playback, 0);
	cue_set(&playback->sound.cue, mix->cue);
}

void playback_set_duplex(struct playback *playback, struct duplex *duplex)
{
	const struct changeover *changeover = &playback->sound.changeover;

	playback->duplex = duplex;
	duplex_set_gains(duplex, changeover->heard.monitors, changeover->ramp_frames);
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
	return playback->sound.limiter.gain * playback->sound.guards[SPEAKER_CHAIN].gain;
}

double playback_delay_s(const struct playback *playback, enum stream_id id)
{
	const struct chain *chain = playback->chains[id == CHAT ? CHAT_CHAIN : SPEAKER_CHAIN];
	size_t frames = chain ? chain_delay_frames(chain) : 0;

	if (id == SPEAKER && playback->sound.has_surround)
		frames += chain_delay_frames(playback->chains[SURROUND_CHAIN]);
	return (double)frames * playback->clock->frame_s;
}

bool playback_has_local_sound(const struct playback *playback)
{
	return duplex_is_audible(playback->duplex) || ring_tone_is_on(&playback->sound.ring_tone) ||
	       cue_is_on(&playback->sound.cue) || chat_sounds(playback) ||
	       playback->clips->any[PLAYBACK] ||
	       playback->sound.changeover.phase != CHANGEOVER_DONE;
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

/* After `got` frames, the sound decays. */
static void end_softly(const struct playback *playback, struct decay *decay, struct block block,
		       size_t got, size_t frames)
{
	if (got)
		decay_hold(decay, block.samples + (got - 1) * block.channels, block.channels,
			   fade_frames(playback->device->rate_hz));
	if (got < frames)
		decay_fill(decay, block.samples + got * block.channels, frames - got,
			   block.channels);
}

/* Returns how many of the frames were the host's. */
static size_t read_chat(struct playback *playback, size_t frames)
{
	struct sound *sound = &playback->sound;
	const struct block chat = playback->chat;
	size_t got;

	if (!sound->chat_decay.frames_left) {
		gain_finish(&sound->chat_gain);
		chain_reset(playback->chains[CHAT_CHAIN]);
	}
	got = sound->chat ? resampler_read(sound->chat, chat.samples, frames) : 0;
	if (got < frames)
		sound->chat = NULL;
	end_softly(playback, &sound->chat_decay, chat, got, frames);
	meter_add(&sound->chat_meter, chat.samples, frames, chat.channels,
		  MAX(sound->chat_gain.to[0], sound->chat_gain.to[1]), sound->limiter.ceiling);
	return got;
}

/* Its filters would ring on after its end, so what they give decays too. */
static struct block correct_chat(struct playback *playback, size_t got, size_t frames)
{
	struct sound *sound = &playback->sound;
	struct limiter *guard = &sound->guards[CHAT_CHAIN];
	const struct block wide = { .samples = playback->chat.samples,
				    .channels = guard->channels };

	if (chain_state(playback->chains[CHAT_CHAIN]) == STAGE_IDLE) {
		sound->corrected_chat_decay.frames_left = 0;
		return playback->chat;
	}
	for (size_t i = got; wide.channels > playback->chat.channels && i--;)
		wide.samples[2 * i] = wide.samples[2 * i + 1] = wide.samples[i];
	if (got)
		chain_process(playback->chains[CHAT_CHAIN],
			      &(struct stage_block){ .samples = wide.samples, .frames = got });
	guard->ceiling = RESAMPLING_ALLOWANCE * sound->changeover.boosts[CHAT_CHAIN];
	limiter_process(guard, wide.samples, got);
	end_softly(playback, &sound->corrected_chat_decay, wide, got, frames);
	return wide;
}

/*
 * The guard, the volume, the chat and the limiter. While the volume is steady and the others idle,
 * the meter's look at the samples is the only one, and the gain is left to the encoding. Returns
 * whether it limited.
 */
static bool apply_volume(struct playback *playback, struct block chat, size_t frames)
{
	struct sound *sound = &playback->sound;
	struct limiter *limiter = &sound->limiter, *guard = &sound->guards[SPEAKER_CHAIN];
	float *block = playback->block, gain = sound->volume.to[0], peak = 0;
	const bool steady =
		gain_rests_at(&sound->volume, gain) && !chat.samples && guard->gain == 1;
	bool limited;

	guard->ceiling = RESAMPLING_ALLOWANCE * sound->changeover.boosts[SPEAKER_CHAIN] *
			 (sound->mixer_peak + (float)playback->clips->playing[PLAYBACK]);
	if (steady) {
		peak = meter_add(&sound->meter, block, frames, playback->channels, gain,
				 limiter->ceiling);
		playback->encoding_gain = gain;
		if (peak <= MIN(limiter->ceiling, gain * guard->ceiling) && limiter->gain == 1)
			return false;
	}
	playback->encoding_gain = 1;
	limited = limiter_process(guard, block, frames);
	gain_apply(&sound->volume, block, frames, playback->channels);
	if (chat.samples)
		gain_mix(&sound->chat_gain, block, playback->channels, chat.samples, chat.channels,
			 frames);
	if (!steady)
		peak = meter_add(&sound->meter, block, frames, playback->channels, 1,
				 limiter->ceiling);
	if (peak > limiter->ceiling || limiter->gain < 1)
		limited |= limiter_process(limiter, block, frames);
	return limited;
}

/* Returns whether any sample may have changed. */
static bool process(struct playback *playback, size_t frames)
{
	struct sound *sound = &playback->sound;
	const struct block ours = { .samples = playback->block, .channels = playback->channels };
	struct block chat = chat_sounds(playback) ? playback->chat : (struct block){ NULL };
	const size_t chat_frames = chat.samples ? read_chat(playback, frames) : 0;
	const enum stage_state state = chain_state(playback->chains[SPEAKER_CHAIN]);
	bool changed = !gain_rests_at(&sound->stream_gain, 1);

	if (playback->clips->any[PLAYBACK])
		clips_record(playback->clips, PLAYBACK, ours, chat, frames);
	if (changed)
		gain_apply(&sound->stream_gain, ours.samples, frames, ours.channels);
	if (playback->clips->any[PLAYBACK]) {
		clips_play(playback->clips, PLAYBACK, ours, frames);
		changed = true;
	}
	if (duplex_is_audible(playback->duplex)) {
		duplex_mix(playback->duplex, ours.samples, frames, ours.channels, sound->target_s);
		changed = true;
	}
	if (ring_tone_is_on(&sound->ring_tone)) {
		ring_tone_mix(&sound->ring_tone, ours.samples, frames, ours.channels);
		changed = true;
	}
	/* A change of preset may dip the sound, so its cue waits for the end of that. */
	if (cue_is_on(&sound->cue)) {
		cue_mix(&sound->cue, ours.samples, frames, ours.channels,
			sound->changeover.phase == CHANGEOVER_DONE);
		changed = true;
	}
	if (state != STAGE_IDLE) {
		chain_process(playback->chains[SPEAKER_CHAIN],
			      &(struct stage_block){ .samples = ours.samples, .frames = frames });
		changed = true;
	}
	if (chat.samples)
		chat = correct_chat(playback, chat_frames, frames);
	changed = changed || chat.samples || !gain_rests_at(&sound->volume, 1);
	changed |= apply_volume(playback, chat, frames);
	if (sound->changeover.phase != CHANGEOVER_DONE)
		advance_changeover(playback, frames);
	return changed;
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

	if (!frames)
		return;
	samples_encode_fade(playback->encoding_gain, playback->encoded, &playback->layout,
			    last_frame, playback->channels, frames);
	memcpy(area, playback->encoded, frames * device_frame_bytes(device));
}

static void render(struct playback *playback, size_t frames, const int32_t *exact)
{
	struct device *device = playback->device;
	unsigned int channels = playback->channels;

	if (process(playback, frames) || device->format != SAMPLE_S32)
		exact = NULL;
	duplex_record(playback->duplex, playback->block, frames, channels, playback->encoding_gain);
	if (exact)
		samples_place(playback->encoded, &playback->layout, exact, channels, frames);
	else
		samples_encode_at(playback->encoding_gain, playback->encoded, &playback->layout,
				  playback->block, channels, frames);
	device_write_frames(device, playback->encoded, frames);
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

static void fold_surround(struct playback *playback, size_t frames)
{
	if (!playback->sound.has_surround)
		chain_reset(playback->chains[SURROUND_CHAIN]);
	chain_process(playback->chains[SURROUND_CHAIN],
		      &(struct stage_block){ .samples = playback->block, .frames = frames });
}

void playback_play(struct playback *playback, const struct fifo *source, unsigned int channels,
		   const int32_t *exact, size_t frames)
{
	size_t got = resampler_read(source->resampler, playback->block,
				    frames_to_write(playback, fifo_readable_s(source)));

	if (!got)
		return;
	if (channels < playback->channels)
		widen(playback->block, got, channels, playback->channels);
	else if (channels > playback->channels)
		fold_surround(playback, got);
	playback->sound.has_surround = channels > playback->channels;
	decay_hold(&playback->sound.decay, playback->block + (got - 1) * playback->channels,
		   playback->channels, decay_frames(playback->device->rate_hz));
	render(playback, got, got == frames && channels == playback->channels ? exact : NULL);
}

/* The ring has run out, and has been playing silence. Nothing from before is carried on. */
static void restart(struct playback *playback, double level_s)
{
	device_seek(playback->device,
		    NEAREST(playback->clock->position + level_s * playback->device->rate_hz));
	playback->sound.decay.frames_left = playback->sound.chat_decay.frames_left = 0;
	playback->sound.chat = NULL;
	finish_changeover(playback);
	duplex_restart(playback->duplex);
}

void playback_fill(struct playback *playback, double level_s)
{
	int64_t frames, most;
	double wanted_s;

	playback->sound.has_surround = false;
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
