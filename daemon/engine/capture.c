// SPDX-License-Identifier: MIT
#include "daemon/engine/capture.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/dsp/gain.h"
#include "daemon/dsp/limiter.h"
#include "daemon/engine/timing.h"
#include "daemon/engine/voice-worker.h"

#define FULL_SCALE (1 - 0x1.8p-15f) /* Just below the largest 16-bit sample. */

/* Some of the codec's channels, as floats. Without slots, it is not read. */
struct input {
	struct number_list slots;
	struct sample_layout layout;
	float *block;
};

/* What goes on when the configuration changes. */
struct sound {
	struct effects *effects;
	struct gain input_gain, volume;
	struct limiter limiter;
	struct meter meter;
	int64_t processed_end; /* The captured frame after the last one that was processed. */
	float last_frame[MAX_CHANNELS];
	struct decay step; /* Hides the splice where the voice's delay or slots have changed. */
};

struct capture {
	struct device *device;
	struct input microphone, auxiliary, reference;
	size_t capacity_frames;
	struct loopback *loopback;
	const struct clips *clips;
	struct voice_params voice_params;
	struct voice_worker *voice;
	bool adopts_voice, has_splice;
	struct sound sound;
};

static bool input_init(struct input *input, const struct capture *capture, struct number_list slots)
{
	*input = (struct input){
		.slots = slots,
		.layout = { capture->device->format, capture->device->channels, input->slots.items,
			    slots.count },
		.block = calloc(capture->capacity_frames * MAX(slots.count, 1), sizeof(float)),
	};
	return input->block;
}

static bool add_microphone(struct capture *capture, const struct stream_config *microphone,
			   struct latency latency, const struct capture *old)
{
	const struct voice_params voice = { microphone->channels, capture->device->rate_hz,
					    microphone->echo_cancellation,
					    microphone->noise_suppression,
					    microphone->echo_tail_ms };
	const struct number_list reference = { microphone->echo_cancellation &&
						       microphone->reference_slot != UNSET,
					       { microphone->reference_slot } };

	limiter_init(&capture->sound.limiter, microphone->channels, voice.rate_hz, 0);
	if (microphone->effects) {
		capture->sound.effects = effects_new(microphone->channels, voice.rate_hz,
						     microphone->effects & 1u << FEATURE_DELAY);
		if (!capture->sound.effects)
			return false;
	}
	if (microphone->echo_cancellation || microphone->noise_suppression) {
		capture->voice_params = voice;
		capture->adopts_voice = old && voice_params_equal(&voice, &old->voice_params);
		if (!capture->adopts_voice)
			capture->voice = voice_worker_new(&voice, latency.block_ms,
							  capture->capacity_frames);
		if (!(capture->voice || capture->adopts_voice) ||
		    !input_init(&capture->reference, capture, reference))
			return false;
	}
	return input_init(&capture->microphone, capture, microphone->slots);
}

struct capture *capture_new(const struct config *config, const struct device_clock *clock,
			    const struct clips *clips, const struct capture *old)
{
	struct capture *capture = calloc(1, sizeof(*capture));
	struct device *device = clock->device;

	if (!capture)
		return NULL;
	capture->device = device;
	capture->clips = clips;
	capture->sound.processed_end = -1;
	capture->capacity_frames =
		MIN(capacity_frames(config->latency, device->rate_hz), device->buffer_frames);
	if ((!config->streams[MICROPHONE].present ||
	     add_microphone(capture, &config->streams[MICROPHONE], config->latency, old)) &&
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
	capture->has_splice = memcmp(slots->items, old->microphone.slots.items,
				     slots->count * sizeof(*slots->items)) != 0;
	if (capture->adopts_voice) {
		SWAP(capture->voice, old->voice);
		return;
	}
	capture->has_splice |= old->voice != NULL;
	if (capture->voice)
		voice_worker_warm_up(capture->voice);
}

void capture_free(struct capture *capture)
{
	if (!capture)
		return;
	voice_worker_free(capture->voice);
	if (capture->sound.effects)
		effects_free(capture->sound.effects);
	free(capture->microphone.block);
	free(capture->auxiliary.block);
	free(capture->reference.block);
	free(capture);
}

void capture_set_mix(struct capture *capture, const struct mix *mix, double ramp_s)
{
	unsigned int ramp_frames = NEAREST(ramp_s * capture->device->rate_hz);
	struct number_list *slots = &capture->microphone.slots;

	if (mix->input_slots.count == slots->count)
		*slots = mix->input_slots;
	gain_set(&capture->sound.input_gain, &(float){ !mix->input_is_changing }, 1, ramp_frames);
	gain_set(&capture->sound.volume, mix->volumes[CAPTURE], MAX(slots->count, 1), ramp_frames);
	if (capture->sound.effects)
		effects_set(capture->sound.effects, &mix->effects[CAPTURE]);
}

void capture_set_loopback(struct capture *capture, struct loopback *loopback)
{
	capture->loopback = loopback;
}

struct meter *capture_meter(struct capture *capture)
{
	return &capture->sound.meter;
}

double capture_delay_s(const struct capture *capture)
{
	return capture->voice ? (double)voice_worker_delay_frames(capture->voice) /
					capture->device->rate_hz :
				0;
}

bool capture_bypasses_voice(const struct capture *capture)
{
	return capture->voice && voice_worker_is_bypassed(capture->voice);
}

static void input_decode(struct input *input, size_t first, const uint8_t *area, size_t frames)
{
	unsigned int channels = input->slots.count;

	if (channels)
		samples_decode(input->block + first * channels, channels, area, &input->layout,
			       frames);
}

size_t capture_read(struct capture *capture)
{
	const struct input *sources[MONITORS] = { &capture->microphone, &capture->auxiliary };
	struct device *device = capture->device;
	int64_t waiting = device->hardware - device->application;
	size_t frames = 0, piece;
	uint8_t *area;

	/* Nobody was listening, or we were held up. Either way it is too old to use. */
	if (waiting < 0 || waiting > (int64_t)capture->capacity_frames) {
		device_seek(device, device->hardware);
		return 0;
	}
	for (; frames < (size_t)waiting &&
	       (piece = device->ops->map(device, waiting - frames, &area));
	     frames += piece) {
		input_decode(&capture->microphone, frames, area, piece);
		input_decode(&capture->auxiliary, frames, area, piece);
		input_decode(&capture->reference, frames, area, piece);
		device->ops->commit(device, piece);
	}
	if (!gain_rests_at(&capture->sound.input_gain, 1))
		gain_apply(&capture->sound.input_gain, capture->microphone.block, frames,
			   capture->microphone.slots.count);
	for (enum monitor_kind kind = 0; kind < MONITORS; kind++)
		loopback_feed(capture->loopback, kind, sources[kind]->block, frames,
			      sources[kind]->slots.count);
	return frames;
}

/*
 * What the delays still hold was said before the host stopped listening, and must not reach it.
 * Nobody has heard the volume's ramp either, and a mute must hold from the first frame.
 */
static void forget(struct capture *capture)
{
	if (capture->voice)
		voice_worker_discard(capture->voice);
	if (capture->sound.effects)
		effects_reset(capture->sound.effects);
	gain_finish(&capture->sound.volume);
	capture->sound.step.frames_left = 0;
	capture->has_splice = false;
}

static void process_voice(struct capture *capture, size_t frames)
{
	if (!capture->reference.slots.count)
		loopback_recall(capture->loopback, capture->reference.block, frames);
	capture->has_splice |= voice_worker_exchange(capture->voice, capture->microphone.block,
						     capture->reference.block, frames);
}

static void smooth_splice(struct capture *capture, size_t frames)
{
	unsigned int channels = capture->microphone.slots.count;
	float *block = capture->microphone.block, *last = capture->sound.last_frame;

	if (capture->has_splice) {
		for (unsigned int channel = 0; channel < channels; channel++)
			last[channel] -= block[channel];
		decay_hold(&capture->sound.step, last, channels,
			   fade_frames(capture->device->rate_hz));
		capture->has_splice = false;
	}
	if (capture->sound.step.frames_left)
		decay_add(&capture->sound.step, block, frames, channels);
	for (unsigned int channel = 0; channel < channels; channel++)
		last[channel] = block[(frames - 1) * channels + channel];
}

float *capture_process(struct capture *capture, size_t frames)
{
	unsigned int channels = capture->microphone.slots.count;
	float *block = capture->microphone.block;

	if (capture->device->application - (int64_t)frames != capture->sound.processed_end)
		forget(capture);
	capture->sound.processed_end = capture->device->application;
	if (!frames)
		return block;
	if (capture->voice)
		process_voice(capture, frames);
	smooth_splice(capture, frames);
	if (capture->sound.effects && effects_active(capture->sound.effects))
		effects_process(capture->sound.effects, block, frames);
	gain_apply(&capture->sound.volume, block, frames, channels);
	if (capture->clips->any[CAPTURE])
		clips_play(capture->clips, CAPTURE, (struct block){ block, channels }, frames);
	meter_add(&capture->sound.meter, block, frames, channels, 1, FULL_SCALE);
	if (capture->clips->any[CAPTURE] || capture->sound.limiter.gain < 1) {
		limiter_process(&capture->sound.limiter, block, frames);
		clips_record(capture->clips, CAPTURE, (struct block){ block, channels },
			     (struct block){ NULL }, frames);
	}
	return block;
}
