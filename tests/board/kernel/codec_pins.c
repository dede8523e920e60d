// SPDX-License-Identifier: GPL-2.0
/* The codec's signal path: DMA buffer, volume and route, pins, and the way back through the air. */
#include "codec.h"
#include "tap.h"

u64 codec_frame_ps(const struct codec *codec)
{
	int ppm = codec->site->ppm + codec->controls[CLOCK_TRIM][0];

	return div64_u64(1000000000000000000ULL, (u64)codec->rate * (1000000 + ppm));
}

/* 10^(half_db / 40), where UNITY_GAIN is 1. */
u32 codec_gain(int half_db)
{
	const u64 up = 284341257, down = 253419412; /* Half a decibel, with 28 fraction bits. */
	u64 gain = 1 << 28;

	for (int i = 0; i < abs(half_db); i++)
		gain = gain * (half_db > 0 ? up : down) >> 28;
	return gain >> 4;
}

static s32 saturate(s64 sample)
{
	return clamp_t(s64, sample, S32_MIN, S32_MAX);
}

static void amplify(s32 *samples, u32 frames, u32 slots, const u32 gains[2])
{
	if (gains[0] == UNITY_GAIN && gains[1] == UNITY_GAIN)
		return;
	for (u32 n = 0; n < frames; n++)
		for (u32 slot = 0; slot < slots; slot++, samples++)
			*samples = saturate((s64)*samples * gains[slot & 1] / UNITY_GAIN);
}

static void *dma_address(const struct stream *s)
{
	return s->pcm->runtime->dma_area + frames_to_bytes(s->pcm->runtime, s->position);
}

static void dma_read(const struct stream *s, s32 *to, u32 samples)
{
	const s16 *narrow = dma_address(s);
	const u32 *wide = dma_address(s);

	if (s->pcm->runtime->format == SNDRV_PCM_FORMAT_S16_LE)
		for (u32 i = 0; i < samples; i++)
			to[i] = narrow[i] * 65536;
	else if (s->pcm->runtime->format == SNDRV_PCM_FORMAT_S24_LE)
		for (u32 i = 0; i < samples; i++)
			to[i] = wide[i] << 8;
	else
		memcpy(to, wide, samples * sizeof(*to));
}

static void dma_write(const struct stream *s, const s32 *from, u32 samples)
{
	s16 *narrow = dma_address(s);
	u32 *wide = dma_address(s);

	if (s->pcm->runtime->format == SNDRV_PCM_FORMAT_S16_LE)
		for (u32 i = 0; i < samples; i++)
			narrow[i] = from[i] >> 16;
	else if (s->pcm->runtime->format == SNDRV_PCM_FORMAT_S24_LE)
		/* ALSA leaves the top byte undefined, so a reader must extend the sign itself. */
		for (u32 i = 0; i < samples; i++)
			wide[i] = (u32)from[i] >> 8;
	else
		memcpy(wide, from, samples * sizeof(*from));
}

/*
 * The buffer may hold frames that were written after their time had come. Real DMA would have
 * passed them by then, so they must not be heard.
 */
static void play(struct codec *codec, u32 frames, bool just_written)
{
	struct stream *s = &codec->streams[PLAYBACK];
	int route = codec->controls[OUTPUT_ROUTE][0];
	u32 slots = codec->slots, heard = 0;

	if (s->running) {
		u32 in_time = clamp_t(s64, s->committed - s->frames, 0, frames);

		codec->site->late_frames += frames - in_time;
		heard = just_written ? in_time : frames;
	}
	if (!vboard_tap_enabled && !codec->site->loop && codec->site->feedback_slot < 0)
		return;
	if (route == ROUTE_OFF)
		heard = 0;
	if (heard)
		dma_read(s, codec->dac, heard * slots);
	memset(codec->dac + heard * slots, 0, (frames - heard) * slots * sizeof(s32));
	if (route == ROUTE_SWAPPED && slots > 1)
		for (u32 n = 0; n < heard; n++)
			swap(codec->dac[n * slots], codec->dac[n * slots + 1]);
	/* The analogue path: the first input joins every output, before the volume. */
	if (codec->sidetone_gain) {
		for (u32 i = 0; i < frames * slots; i++)
			codec->dac[i] =
				saturate(codec->dac[i] + (s64)codec->adc[i - i % slots] *
								 codec->sidetone_gain / UNITY_GAIN);
		heard = frames;
	}
	amplify(codec->dac, heard, slots, codec->gains[PLAYBACK]);
}

/* A mono source reaches every slot. Otherwise slots beyond the source's are silent. */
static void hear_source(struct codec *codec, u32 frames)
{
	struct source *source = codec->site->source;
	u32 slots = codec->slots, position;
	s32 *to = codec->adc;

	if (!source || !source->frames) {
		memset(to, 0, frames * slots * sizeof(*to));
		return;
	}
	position = source->position % source->frames;
	for (u32 n = 0, channels = source->channels; n < frames; n++) {
		const s32 *from = source->samples + position * channels;

		for (u32 slot = 0; slot < slots; slot++)
			*to++ = channels == 1 ? from[0] : slot < channels ? from[slot] : 0;
		if (++position == source->frames)
			position = 0;
	}
	source->position = position;
}

/* The first two slots of the DAC leak into the even and odd slots of the ADC. */
static void hear_echo(struct codec *codec, u32 frames)
{
	u32 gain = codec_gain(-2 * codec->site->loop_loss_db), slots = codec->slots;
	u32 delay = codec->site->loop_delay_frames;

	for (u32 n = 0; n < frames; n++, codec->echo_position++) {
		s32 *now = codec->echo[codec->echo_position % ECHO_FRAMES];
		s32 *then = codec->echo[(codec->echo_position - delay) % ECHO_FRAMES];
		s32 *adc = codec->adc + n * slots;

		now[0] = codec->dac[n * slots];
		now[1] = codec->dac[n * slots + (slots > 1)];
		for (u32 slot = 0; slot < slots; slot++)
			adc[slot] = saturate(adc[slot] + (s64)then[slot & 1] * gain / UNITY_GAIN);
	}
}

static void feed_back(struct codec *codec, u32 frames)
{
	u32 first = codec->site->feedback_slot, slots = codec->slots;

	for (u32 i = 0; i < codec->site->feedback_channels && first + i < slots; i++)
		for (u32 n = 0; n < frames; n++)
			codec->adc[n * slots + first + i] = codec->dac[n * slots + i];
}

static void tap(struct codec *codec, enum tap_point point, const s32 *samples, u32 frames)
{
	struct tap_record record = {
		.when_ns = div_u64(codec->edge_ps, 1000),
		.bytes = frames * codec->slots * sizeof(*samples),
		.point = point,
		.source = codec->site->number,
		.channels = codec->slots,
		.rate = codec->rate,
	};

	vboard_tap(&record, samples);
}

static void move_chunk(struct codec *codec, u32 frames, bool just_written)
{
	hear_source(codec, frames);
	play(codec, frames, just_written);
	tap(codec, TAP_DAC, codec->dac, frames);

	if (codec->site->loop)
		hear_echo(codec, frames);
	tap(codec, TAP_ADC, codec->adc, frames);
	amplify(codec->adc, frames, codec->slots, codec->gains[CAPTURE]);
	if (codec->site->feedback_slot >= 0)
		feed_back(codec, frames);
	if (codec->streams[CAPTURE].running)
		dma_write(&codec->streams[CAPTURE], codec->adc, frames * codec->slots);

	for (struct stream *s = codec->streams; s < codec->streams + 2; s++) {
		if (!s->running)
			continue;
		s->frames += frames;
		s->position = (s->position + frames) % s->pcm->runtime->buffer_size;
	}
}

/* The caller holds the lock. `just_written`: the playback buffer changed a moment ago. */
void codec_catch_up(struct codec *codec, bool just_written)
{
	u64 now_ps = ktime_get_ns() * 1000, frame_ps;

	if (codec->site->stalled ||
	    !(codec->streams[PLAYBACK].running || codec->streams[CAPTURE].running)) {
		codec->edge_ps = now_ps;
		return;
	}
	frame_ps = codec_frame_ps(codec);
	while (codec->edge_ps <= now_ps) {
		u64 due = div64_u64(now_ps - codec->edge_ps, frame_ps) + 1;
		u32 frames = min_t(u64, due, CHUNK_FRAMES);

		for (struct stream *s = codec->streams; s < codec->streams + 2; s++)
			if (s->running)
				frames = min_t(u32, frames,
					       s->pcm->runtime->buffer_size - s->position);
		move_chunk(codec, frames, just_written);
		codec->edge_ps += frames * frame_ps;
	}
}
