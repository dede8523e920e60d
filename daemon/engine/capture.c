// SPDX-License-Identifier: MIT
#include "daemon/engine/capture.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/dsp/limiter.h"
#include "daemon/engine/mute-guard.h"
#include "daemon/engine/timing.h"
#include "daemon/stages/chain.h"
#include "daemon/stages/order.h"

#define FULL_SCALE (1 - 0x1.8p-15f) /* Just below the largest 16-bit sample. */
#define LONGEST_INTERVAL_S 0.01 /* Well within what can be read at once. */

/* Some of the codec's channels, as floats. Without slots, it is not read. */
struct input {
	struct number_list slots;
	struct sample_layout layout;
	float *block;
};

/* What survives a reload. */
struct sound {
	struct gain input_gain, volume;
	struct mute_guard mute;
	struct limiter limiter;
	struct meter meter;
	int64_t processed_end; /* The captured frame after the last one that was processed. */
	bool has_splice;
};

struct capture {
	struct device *device;
	const struct device_clock *clock;
	struct input microphone, auxiliary, reference;
	size_t capacity_frames;
	void *encoded; /* A block as the device gives it. */
	unsigned int channels; /* Of the stream. */
	double interval_s;
	struct duplex *duplex;
	const struct clips *clips;
	struct chain *chain; /* NULL without a microphone. */
	struct sound sound;
};

static bool input_init(struct input *input, const struct capture *capture, struct number_list slots)
{
	*input = (struct input){
		.slots = slots,
		.layout = { .format = capture->device->format,
			    .channels = capture->device->channels,
			    .slots = input->slots.items,
			    .slot_count = slots.count },
		.block = calloc(capture->capacity_frames * MAX(slots.count, 1), sizeof(float)),
	};
	return input->block;
}

static bool add_microphone(struct capture *capture, const struct config *config,
			   const struct stage_host *host, const struct capture *old)
{
	const struct stream_config *microphone = &config->streams[MICROPHONE];
	const struct stage_setup setup = { .host = host,
					   .config = config,
					   .direction = CAPTURE,
					   .channels = microphone->slots.count,
					   .rate_hz = capture->device->rate_hz,
					   .capacity_frames = capture->capacity_frames };
	const struct number_list reference = {
		.count = microphone->echo_cancellation && microphone->reference_slot != UNSET,
		.items = { microphone->reference_slot },
	};

	capture->channels = microphone->channels;
	limiter_init(&capture->sound.limiter, microphone->channels, setup.rate_hz,
		     (float)microphone->limit_db);
	if (stream_processes_voice(microphone)) {
		capture->interval_s = config->latency.block_ms * 1e-3;
		if (!input_init(&capture->reference, capture, reference))
			return false;
	}
	capture->chain = chain_new(microphone_stages, setup, old ? old->chain : NULL);
	return capture->chain && input_init(&capture->microphone, capture, microphone->slots);
}

struct capture *capture_new(const struct config *config, const struct device_clock *clock,
			    const struct clips *clips, const struct stage_host *host,
			    const struct capture *old)
{
	struct capture *capture = calloc(1, sizeof(*capture));
	struct device *device = clock->device;

	if (!capture)
		return NULL;
	capture->device = device;
	capture->clock = clock;
	capture->clips = clips;
	capture->sound.processed_end = -1;
	capture->sound.limiter.gain = 1;
	capture->interval_s = LONGEST_INTERVAL_S;
	capture->capacity_frames =
		MIN(capacity_frames(config->latency, device->rate_hz), device->buffer_frames);
	capture->encoded = calloc(capture->capacity_frames, device_frame_bytes(device));
	if (capture->encoded &&
	    (!config->streams[MICROPHONE].present || add_microphone(capture, config, host, old)) &&
	    (!config->auxiliary.present ||
	     input_init(&capture->auxiliary, capture, config->auxiliary.slots)))
		return capture;
	capture_free(capture);
	return NULL;
}

void capture_adopt(struct capture *capture, struct capture *old)
{
	const struct number_list *slots = &capture->microphone.slots;

	SWAP(capture->sound, old->sound);
	capture->sound.limiter.ceiling = old->sound.limiter.ceiling;
	if (capture->chain)
		capture->sound.has_splice |= !chain_adopt(capture->chain, old->chain) ||
					     memcmp(slots->items, old->microphone.slots.items,
						    slots->count * sizeof(*slots->items)) != 0;
}

void capture_free(struct capture *capture)
{
	if (!capture)
		return;
	chain_free(capture->chain);
	free(capture->encoded);
	free(capture->microphone.block);
	free(capture->auxiliary.block);
	free(capture->reference.block);
	free(capture);
}

void capture_set_mix(struct capture *capture, const struct mix *mix, double ramp_s)
{
	unsigned int ramp_frames = NEAREST(ramp_s * capture->device->rate_hz);
	struct number_list *slots = &capture->microphone.slots;

	if (!capture->chain)
		return;
	if (mix->input_slots.count == slots->count)
		*slots = mix->input_slots;
	gain_set(&capture->sound.input_gain, &(float){ !mix->input_is_changing }, 1, ramp_frames);
	/* A volume that rose while the mute closes would be heard. */
	if (!mix->muted[MICROPHONE])
		gain_set(&capture->sound.volume, mix->volumes[CAPTURE], capture->channels,
			 ramp_frames);
	mute_guard_set(&capture->sound.mute, mix->muted[MICROPHONE], ramp_frames);
	chain_set(capture->chain, &mix->settings[CAPTURE]);
}

void capture_set_duplex(struct capture *capture, struct duplex *duplex)
{
	capture->duplex = duplex;
}

struct meter *capture_meter(struct capture *capture)
{
	return &capture->sound.meter;
}

double capture_delay_s(const struct capture *capture)
{
	return capture->chain ?
		       (double)chain_delay_frames(capture->chain) * capture->clock->frame_s :
		       0;
}

double capture_interval_s(const struct capture *capture)
{
	return capture->interval_s;
}

struct microphone_status capture_describe(const struct capture *capture)
{
	struct microphone_status status = { .limiter_gain =
						    capture ? capture->sound.limiter.gain : 1 };

	if (capture && capture->chain)
		chain_describe(capture->chain, &status);
	return status;
}

static void input_decode(struct input *input, const void *encoded, size_t frames)
{
	if (input->slots.count)
		samples_decode(input->block, input->slots.count, encoded, &input->layout, frames);
}

size_t capture_read(struct capture *capture)
{
	const struct input *sources[MONITORS] = { &capture->microphone, &capture->auxiliary };
	struct device *device = capture->device;
	int64_t waiting = device->hardware - device->application;
	size_t frames;

	if (capture->sound.mute.state != MUTE_OPEN)
		mute_guard_note_position(&capture->sound.mute, capture->clock);
	/* Nobody was listening, or we were held up. Either way it is too old to use. */
	if (waiting < 0 || waiting > (int64_t)capture->capacity_frames) {
		device_seek(device, device->hardware);
		return 0;
	}
	frames = device_read_frames(device, capture->encoded, (size_t)waiting);
	input_decode(&capture->microphone, capture->encoded, frames);
	input_decode(&capture->auxiliary, capture->encoded, frames);
	input_decode(&capture->reference, capture->encoded, frames);
	if (capture->chain && !gain_rests_at(&capture->sound.input_gain, 1))
		gain_apply(&capture->sound.input_gain, capture->microphone.block, frames,
			   capture->microphone.slots.count);
	for (enum monitor_kind kind = 0; kind < MONITORS; kind++)
		duplex_feed(capture->duplex, kind, sources[kind]->block, frames,
			    sources[kind]->slots.count);
	return frames;
}

/*
 * What the stages still hold must not reach the host if it was said under a mute, or before the
 * host stopped listening. After such a pause nobody has heard the ramps either, and a mute must
 * hold from the first frame.
 */
static void drop_stale_audio(struct capture *capture, int64_t frame, size_t frames)
{
	struct sound *sound = &capture->sound;
	const bool has_paused = frame != sound->processed_end;

	if (has_paused)
		gain_finish(&sound->mute.gain);
	if (!mute_guard_try_to_open(&sound->mute, frame, capture->microphone.block, frames,
				    capture->microphone.slots.count) &&
	    !has_paused)
		return;
	chain_reset(capture->chain);
	sound->has_splice = false;
	gain_finish(&sound->volume);
	if (has_paused)
		gain_finish(&sound->mute.gain);
}

float *capture_process(struct capture *capture, size_t frames, bool exact)
{
	struct sound *sound = &capture->sound;
	const struct block block = {
		.samples = capture->microphone.block,
		.channels = capture->channels,
	};
	const int64_t first = capture->device->application - (int64_t)frames;
	bool has_volume;
	float peak;

	if (!frames)
		return block.samples;
	if (first != sound->processed_end || sound->mute.state != MUTE_OPEN)
		drop_stale_audio(capture, first, frames);
	sound->processed_end = capture->device->application;
	has_volume = !gain_rests_at(&sound->volume, 1);
	if (capture->reference.block && !capture->reference.slots.count)
		duplex_recall(capture->duplex, capture->reference.block, frames);
	chain_process(capture->chain, &(struct stage_block){ .samples = block.samples,
							     .frames = frames,
							     .reference = capture->reference.block,
							     .is_exact = exact && !has_volume,
							     .has_splice = sound->has_splice });
	sound->has_splice = false;
	if (has_volume)
		gain_apply(&sound->volume, block.samples, frames, block.channels);
	if (capture->clips->any[CAPTURE])
		clips_play(capture->clips, CAPTURE, block, frames);
	if (!gain_rests_at(&sound->mute.gain, 1))
		gain_apply(&sound->mute.gain, block.samples, frames, block.channels);
	peak = meter_add(&sound->meter, block.samples, frames, block.channels, 1,
			 MIN(sound->limiter.ceiling, FULL_SCALE));
	if (peak > sound->limiter.ceiling || sound->limiter.gain < 1 ||
	    capture->clips->any[CAPTURE])
		limiter_process(&sound->limiter, block.samples, frames);
	if (capture->clips->any[CAPTURE])
		clips_record(capture->clips, CAPTURE, block, (struct block){ NULL }, frames);
	return block.samples;
}
