// SPDX-License-Identifier: MIT
#include "daemon/engine/clips.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/dsp/gain.h"
#include "daemon/dsp/resampler/resampler.h"
#include "daemon/engine/timing.h"

#define PIECE_FRAMES 128
#define MAX_DRIFT 0.005 /* Between the codec's clock and the time. */
#define PREFILL_MS 40 /* So that a pipe that is only just fast enough does not stutter. */

struct clip_stream {
	struct clip *clip;
	const struct device_clock *clock;
	struct sample_layout layout;
	struct resampler *resampler;
	unsigned int channels, device_hz;
	double jitter_s; /* A block may be so early or late, though nothing is missing. */
	struct gain gate, chat_gate; /* Closed by a mute. */
	float *block; /* At the device's rate. */
	float piece[PIECE_FRAMES * MAX_CHANNELS]; /* At the clip's. */

	/* For one that plays. */
	struct gain fade;
	struct decay decay;
	bool flowing, flushed;
};

static void set_gates(struct clip_stream *stream, const struct mix *mix, double ramp_s)
{
	const struct clip_format *format = &stream->clip->format;
	unsigned int ramp_frames = NEAREST(ramp_s * stream->device_hz);

	gain_set(&stream->gate, &(float){ !mix->muted[direction_stream(format->direction)] }, 1,
		 ramp_frames);
	gain_set(&stream->chat_gate, &(float){ !mix->muted[CHAT] }, 1, ramp_frames);
}

struct clip_stream *clip_stream_new(const struct config *config, struct clip *clip,
				    const struct device_clock *clock, const struct mix *mix)
{
	const struct device *device = clock->device;
	const struct clip_format *format = &clip->format;
	size_t capacity = capacity_frames(config->latency, device->rate_hz);
	const struct resampler_params params = {
		.channels = MIN(
			format->channels,
			stream_own_channels(&config->streams[direction_stream(format->direction)])),
		.in_rate_hz = format->records ? device->rate_hz : format->rate_hz,
		.out_rate_hz = format->records ? format->rate_hz : device->rate_hz,
		.capacity_frames = format->records ? capacity : PIECE_FRAMES,
	};
	struct clip_stream *stream = malloc(sizeof(*stream));

	if (!stream)
		return NULL;
	*stream = (struct clip_stream){
		.clip = clip,
		.clock = clock,
		.layout = { .format = SAMPLE_S32, .channels = format->channels },
		.resampler = resampler_new(&params),
		.channels = params.channels,
		.device_hz = device->rate_hz,
		.jitter_s = 2e-3 * latency_ms(config->latency) +
			    (double)device_step_frames(device) * clock->frame_s,
		.block = calloc(capacity * params.channels, sizeof(float)),
		.fade = gain_unity(),
	};
	if (!stream->resampler || !stream->block) {
		clip_stream_free(stream);
		return NULL;
	}
	resampler_set_bypass(stream->resampler, true);
	set_gates(stream, mix, 0);
	if (atomic_load(&clip->ring.read))
		gain_fade_in(&stream->fade, fade_frames(device->rate_hz));
	return stream;
}

void clip_stream_free(struct clip_stream *stream)
{
	if (!stream)
		return;
	resampler_free(stream->resampler);
	free(stream->block);
	free(stream);
}

void clips_count(struct clips *clips)
{
	memset(clips->any, 0, sizeof(clips->any));
	memset(clips->playing, 0, sizeof(clips->playing));
	for (size_t i = 0; i < MAX_CLIPS; i++) {
		const struct clip_format *format;

		if (!clips->items[i])
			continue;
		format = &clips->items[i]->clip->format;
		clips->any[format->direction] = true;
		clips->playing[format->direction] += !format->records;
	}
}

void clips_set_mix(const struct clips *clips, const struct mix *mix, double ramp_s)
{
	for (size_t i = 0; i < MAX_CLIPS; i++)
		if (clips->items[i])
			set_gates(clips->items[i], mix, ramp_s);
}

/* False if there is nothing to give the resampler. */
static bool refill(struct clip_stream *stream, bool ended)
{
	struct clip *clip = stream->clip;
	size_t frame_bytes = clip_frame_bytes(&clip->format);
	uint8_t *area;
	size_t frames = ring_readable(&clip->ring, &area) / frame_bytes;

	if (!frames && ended && !stream->flushed) {
		stream->flushed = true;
		return resampler_write(stream->resampler, NULL,
				       resampler_lookahead(stream->resampler));
	}
	frames = MIN(frames, PIECE_FRAMES);
	samples_decode(stream->piece, clip->format.channels, area, &stream->layout, frames);
	for (size_t i = 0; stream->channels < clip->format.channels && i < frames; i++)
		stream->piece[i] = (stream->piece[2 * i] + stream->piece[2 * i + 1]) / 2;
	frames = resampler_write(stream->resampler, stream->piece, frames);
	ring_consume(&clip->ring, frames * frame_bytes);
	return frames;
}

static void play(struct clip_stream *stream, struct block to, size_t frames)
{
	struct clip *clip = stream->clip;
	const unsigned int channels = stream->channels;
	bool ended = atomic_load(&clip->ended), cancelled = atomic_load(&clip->cancelled);
	size_t got = 0,
	       prefill = clip_frame_bytes(&clip->format) * clip->format.rate_hz / 1000 * PREFILL_MS;

	if (!cancelled && (stream->flowing || ended || ring_fill(&clip->ring) >= prefill)) {
		do
			got += resampler_read(stream->resampler, stream->block + got * channels,
					      frames - got);
		while (got < frames && refill(stream, ended));
	}
	gain_apply(&stream->fade, stream->block, got, channels);
	if (got)
		decay_hold(&stream->decay, stream->block + (got - 1) * channels, channels,
			   fade_frames(stream->device_hz));
	decay_fill(&stream->decay, stream->block + got * channels, frames - got, channels);
	gain_mix(&stream->gate, to.samples, to.channels, stream->block, channels, frames);

	stream->flowing = got == frames;
	if (!stream->flowing && stream->decay.frames)
		gain_fade_in(&stream->fade, fade_frames(stream->device_hz));
	if (!stream->flowing && !stream->decay.frames_left && (ended || cancelled))
		atomic_store(&clip->done, true);
}

/* The codec has stalled or been opened again. False if there is no room for so much silence. */
static bool record_gap(struct clip_stream *stream, size_t frames)
{
	struct clip *clip = stream->clip;
	const double now_s = stream->clock->now_s;
	const double length_s = (double)frames * stream->clock->frame_s;
	const double gap_s = now_s - (clip->recorded_s + length_s);
	const bool is_first = clip->recorded_s == 0;
	size_t bytes;

	if (!is_first && fabs(gap_s) < stream->jitter_s) {
		clip->recorded_s +=
			length_s + CLAMP(gap_s, -MAX_DRIFT * length_s, MAX_DRIFT * length_s);
		return true;
	}
	clip->recorded_s = now_s;
	if (is_first || gap_s < 0)
		return true;
	if (gap_s * clip->format.rate_hz * (double)clip_frame_bytes(&clip->format) >
	    (double)(clip->ring.size - ring_fill(&clip->ring)))
		return false;
	for (bytes = (size_t)(gap_s * clip->format.rate_hz) * clip_frame_bytes(&clip->format);
	     bytes;) {
		uint8_t *area;
		size_t piece = ring_writable(&clip->ring, &area);

		piece = MIN(piece, bytes);
		memset(area, 0, piece);
		ring_produce(&clip->ring, piece);
		bytes -= piece;
	}
	return true;
}

static void record(struct clip_stream *stream, struct block from, struct block chat, size_t frames)
{
	struct clip *clip = stream->clip;
	size_t frame_bytes = clip_frame_bytes(&clip->format), room, got;
	uint8_t *area;

	if (!record_gap(stream, frames)) {
		atomic_store(&clip->done, true);
		return;
	}
	memcpy(stream->block, from.samples, frames * from.channels * sizeof(float));
	gain_apply(&stream->gate, stream->block, frames, from.channels);
	if (chat.samples)
		gain_mix(&stream->chat_gate, stream->block, from.channels, chat.samples,
			 chat.channels, frames);
	else
		gain_finish(&stream->chat_gate);
	resampler_write(stream->resampler, stream->block, frames);
	do {
		room = ring_writable(&clip->ring, &area) / frame_bytes;
		got = resampler_read(stream->resampler, stream->piece, MIN(room, PIECE_FRAMES));
		samples_encode(area, &stream->layout, stream->piece, from.channels, got);
		ring_produce(&clip->ring, got * frame_bytes);
	} while (got);
	if (!room)
		atomic_store(&clip->done, true);
}

static bool is_at_work(const struct clip_stream *stream, enum direction direction, bool records)
{
	return stream && stream->clip->format.direction == direction &&
	       stream->clip->format.records == records && !atomic_load(&stream->clip->done);
}

void clips_play(const struct clips *clips, enum direction direction, struct block to, size_t frames)
{
	for (size_t i = 0; frames && i < MAX_CLIPS; i++)
		if (is_at_work(clips->items[i], direction, false))
			play(clips->items[i], to, frames);
}

void clips_record(const struct clips *clips, enum direction direction, struct block from,
		  struct block chat, size_t frames)
{
	for (size_t i = 0; i < MAX_CLIPS; i++)
		if (is_at_work(clips->items[i], direction, true))
			record(clips->items[i], from, chat, frames);
}
