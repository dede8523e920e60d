// SPDX-License-Identifier: MIT
#include "daemon/engine/capture.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/dsp/beam/beam.h"
#include "daemon/dsp/gain.h"
#include "daemon/dsp/gate.h"
#include "daemon/dsp/high-pass.h"
#include "daemon/dsp/limiter.h"
#include "daemon/dsp/voice/choice.h"
#include "daemon/engine/timing.h"
#include "daemon/engine/voice-worker.h"

#define FULL_SCALE (1 - 0x1.8p-15f) /* Just below the largest 16-bit sample. */
#define LONGEST_INTERVAL_S 0.01 /* Well within what can be read at once. */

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
	unsigned int channels; /* Of the stream. */
	double interval_s;
	struct duplex *duplex;
	const struct clips *clips;

	/* The chain, in its order. What is not configured is NULL, or all zeros. */
	struct high_pass *high_pass;
	struct beam *beam;
	struct voice_worker *voice;
	struct gate gate;

	struct voice_params voice_params;
	bool spares_exact, adopts_beam, adopts_voice, has_splice;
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

static bool add_voice(struct capture *capture, const struct stream_config *microphone,
		      struct latency latency, const struct capture *old)
{
	const struct number_list reference = {
		.count = microphone->echo_cancellation && microphone->reference_slot != UNSET,
		.items = { microphone->reference_slot },
	};
	struct error ignored; /* It was reported when the configuration was read. */

	capture->voice_params = (struct voice_params){
		.library = voice_choose_library(microphone->voice_library, &ignored),
		.format = { .channels = capture->channels,
			    .rate_hz = capture->device->rate_hz,
			    .echo_tail_ms = microphone->echo_tail_ms,
			    .jobs = VOICE_NOISE |
				    (microphone->echo_cancellation ? VOICE_ECHO : 0) },
	};
	capture->interval_s = latency.block_ms * 1e-3;
	capture->adopts_voice =
		old && old->voice && voice_params_equal(&capture->voice_params, &old->voice_params);
	if (!capture->adopts_voice)
		capture->voice =
			voice_worker_new(&capture->voice_params, latency, capture->capacity_frames);
	return (capture->voice || capture->adopts_voice) &&
	       input_init(&capture->reference, capture, reference);
}

static bool add_microphone(struct capture *capture, const struct stream_config *microphone,
			   struct latency latency, const struct capture *old)
{
	const unsigned int channels = microphone->channels, rate_hz = capture->device->rate_hz;

	capture->channels = channels;
	capture->spares_exact = isnan(microphone->high_pass_hz);
	capture->high_pass =
		high_pass_new(microphone->slots.count, rate_hz,
			      capture->spares_exact ? HIGH_PASS_ONLY_DC : microphone->high_pass_hz);
	if (microphone->beam) {
		capture->adopts_beam =
			old && old->beam && beam_matches(old->beam, &microphone->array);
		if (!capture->adopts_beam &&
		    !(capture->beam = beam_new(&microphone->array, rate_hz)))
			return false;
	}
	if (stream_processes_voice(microphone) && !add_voice(capture, microphone, latency, old))
		return false;
	if (!isnan(microphone->gate_db))
		gate_init(&capture->gate, channels, rate_hz, (float)microphone->gate_db);
	if (microphone->effects) {
		capture->sound.effects =
			effects_new(channels, rate_hz, microphone->effects & 1u << FEATURE_DELAY);
		if (!capture->sound.effects)
			return false;
	}
	limiter_init(&capture->sound.limiter, channels, rate_hz, (float)microphone->limit_db);
	return capture->high_pass && input_init(&capture->microphone, capture, microphone->slots);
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
	capture->sound.limiter.gain = 1;
	capture->interval_s = LONGEST_INTERVAL_S;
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
	capture->sound.limiter.ceiling = old->sound.limiter.ceiling;
	if (!capture->channels)
		return;
	capture->has_splice = memcmp(slots->items, old->microphone.slots.items,
				     slots->count * sizeof(*slots->items)) != 0;
	capture->has_splice |= !high_pass_adopt(capture->high_pass, old->high_pass);
	capture->has_splice |= !gate_adopt(&capture->gate, &old->gate);
	if (capture->adopts_beam)
		SWAP(capture->beam, old->beam);
	else if (capture->beam || old->beam)
		capture->has_splice = true;
	/* A new beam begins with silence. */
	if (capture->beam && !capture->adopts_beam)
		gain_fade_in(&capture->sound.input_gain, fade_frames(capture->device->rate_hz));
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
	high_pass_free(capture->high_pass);
	beam_free(capture->beam);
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
	gain_set(&capture->sound.volume, mix->volumes[CAPTURE], MAX(capture->channels, 1),
		 ramp_frames);
	if (capture->voice)
		voice_worker_set_jobs(capture->voice, mix->voice_jobs);
	if (capture->sound.effects)
		effects_set(capture->sound.effects, &mix->effects[CAPTURE]);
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
	size_t frames = (capture->beam ? beam_delay_frames(capture->beam) : 0) +
			(capture->voice ? voice_worker_delay_frames(capture->voice) : 0);

	return (double)frames / capture->device->rate_hz;
}

double capture_interval_s(const struct capture *capture)
{
	return capture->interval_s;
}

struct microphone_status capture_describe(const struct capture *capture)
{
	struct microphone_status status = { .limiter_gain =
						    capture ? capture->sound.limiter.gain : 1 };

	if (capture && capture->voice) {
		status.voice_library = capture->voice_params.library->name;
		status.voice_bypassed = voice_worker_is_bypassed(capture->voice);
	}
	if (capture && capture->beam) {
		status.has_beam = true;
		status.azimuth_deg = beam_azimuth_deg(capture->beam);
	}
	return status;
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
		duplex_feed(capture->duplex, kind, sources[kind]->block, frames,
			    sources[kind]->slots.count);
	return frames;
}

/*
 * What the delays still hold was said before the host stopped listening, and must not reach it.
 * Nobody has heard the volume's ramp either, and a mute must hold from the first frame.
 */
static void forget(struct capture *capture)
{
	high_pass_reset(capture->high_pass);
	if (capture->beam)
		beam_reset(capture->beam);
	if (capture->voice)
		voice_worker_discard(capture->voice);
	if (capture->sound.effects)
		effects_reset(capture->sound.effects);
	gain_finish(&capture->sound.volume);
	capture->sound.step.frames_left = 0;
	capture->has_splice = false;
}

/* Whether all but the high-pass would leave every sample as it is. */
static bool is_transparent(const struct capture *capture)
{
	const struct sound *sound = &capture->sound;

	return !capture->beam && !capture->voice && !gate_is_on(&capture->gate) &&
	       !(sound->effects && effects_active(sound->effects)) &&
	       gain_rests_at(&sound->volume, 1);
}

static void clean(struct capture *capture, size_t frames, bool exact)
{
	float *block = capture->microphone.block, *reference = capture->reference.block;

	high_pass_process(capture->high_pass, block, frames,
			  !(capture->spares_exact && exact && is_transparent(capture)));
	if (reference && !capture->reference.slots.count)
		duplex_recall(capture->duplex, reference, frames);
	if (capture->beam)
		beam_process(capture->beam, block, reference, frames);
	if (capture->voice)
		capture->has_splice |=
			voice_worker_exchange(capture->voice, block, reference, frames);
	if (gate_is_on(&capture->gate))
		gate_process(&capture->gate, block, frames);
}

static void smooth_splice(struct capture *capture, size_t frames)
{
	unsigned int channels = capture->channels;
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

float *capture_process(struct capture *capture, size_t frames, bool exact)
{
	struct sound *sound = &capture->sound;
	const struct block block = {
		.samples = capture->microphone.block,
		.channels = capture->channels,
	};
	float peak;

	if (capture->device->application - (int64_t)frames != sound->processed_end)
		forget(capture);
	sound->processed_end = capture->device->application;
	if (!frames)
		return block.samples;
	clean(capture, frames, exact);
	smooth_splice(capture, frames);
	if (sound->effects && effects_active(sound->effects))
		effects_process(sound->effects, block.samples, frames);
	gain_apply(&sound->volume, block.samples, frames, block.channels);
	if (capture->clips->any[CAPTURE])
		clips_play(capture->clips, CAPTURE, block, frames);
	peak = meter_add(&sound->meter, block.samples, frames, block.channels, 1,
			 MIN(sound->limiter.ceiling, FULL_SCALE));
	if (peak > sound->limiter.ceiling || sound->limiter.gain < 1 ||
	    capture->clips->any[CAPTURE])
		limiter_process(&sound->limiter, block.samples, frames);
	if (capture->clips->any[CAPTURE])
		clips_record(capture->clips, CAPTURE, block, (struct block){ NULL }, frames);
	return block.samples;
}
