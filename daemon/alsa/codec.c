// SPDX-License-Identifier: MIT
#include "daemon/alsa/codec.h"

#include <math.h>

#include "daemon/alsa/cards.h"

/*
 * Period interrupts only time the clock; they wake nobody. About 11 ms is often enough for that,
 * and not a whole number of milliseconds, so that they seldom meet USB's.
 */
#define PERIOD_FRAMES_AT_48K 512
#define PERIOD_ALIGNMENT_FRAMES 64 /* So that a period ends on one of the DMA's steps. */
#define LONG_BLOCK_MS 8 /* From here, we wake too seldom to use that many, and halve them. */
#define RELAY_PERIOD_FRAMES_AT_48K 256 /* For each millisecond of the block. */
#define RELAY_PERIOD_BLOCKS 4 /* At most. */
#define SPARE_MS 2 /* For the closing fade, and a level above its target. */

unsigned int codec_channels_needed(const struct config *config, enum direction direction)
{
	const struct stream_config *stream = &config->streams[direction_stream(direction)];
	unsigned int highest = stream->present ? number_list_max(&stream->slots) : 0;

	for (unsigned int i = 0; stream->present && i < stream->inputs.count; i++)
		highest = MAX(highest, number_list_max(&stream->inputs.items[i].slots));
	if (direction == CAPTURE && config->auxiliary.present)
		highest = MAX(highest, number_list_max(&config->auxiliary.slots));
	if (stream->present && stream->echo_cancellation && stream->reference_slot != UNSET)
		highest = MAX(highest, stream->reference_slot);
	return highest + 1;
}

static bool has_room(const struct codec *codec, unsigned int queued_ms, struct error *error)
{
	const struct device *device = &codec->pcm.device;

	return codec->pcm.is_relayed ||
	       device->buffer_frames >= (queued_ms + SPARE_MS) * device->rate_hz / 1000 ||
	       fail(error, "%s: its buffer of %zu frames cannot hold a latency of %u ms; lower it",
		    codec->name, device->buffer_frames, queued_ms);
}

enum pcm_result codec_open(struct codec *codec, const struct config *config,
			   enum direction direction, unsigned int rate_hz, struct error *error)
{
	static const unsigned int formats[] = {
		[CODEC_AUTO] = PCM_ANY_FORMAT,
		[CODEC_S16] = 1u << SAMPLE_S16,
		[CODEC_S24] = 1u << SAMPLE_S24_IN_32 | 1u << SAMPLE_S24_PACKED,
		[CODEC_S32] = 1u << SAMPLE_S32,
	};
	unsigned int queued_ms = (unsigned int)ceil(latency_ms(config->latency));
	unsigned int periods = config->latency.block_ms < LONG_BLOCK_MS ? 1 : 2;
	unsigned int period =
		roundup(periods * PERIOD_FRAMES_AT_48K * rate_hz / 48000, PERIOD_ALIGNMENT_FRAMES);
	bool exact_channels = config->codec.channels != UNSET;
	const struct pcm_params params = {
		.name = codec->name,
		.direction = direction,
		.rate_hz = rate_hz,
		.channels = exact_channels ? config->codec.channels :
					     codec_channels_needed(config, direction),
		.exact_channels = exact_channels,
		.formats = formats[config->codec.format],
		.period_frames = period,
		.batch_period_frames = rate_hz / 1000,
		/* A relay would hide the trims of the clock for seconds. */
		.relay_period_frames = config->codec.clock_control[0] ?
					       0 :
					       (unsigned int)CLAMP(config->latency.block_ms, 1,
								   RELAY_PERIOD_BLOCKS) *
						       RELAY_PERIOD_FRAMES_AT_48K * rate_hz / 48000,
		/* No packet of such a card's waits for more than a period to be sent or seen. */
		.usb_period_frames = DIV_ROUND_UP(
			(unsigned int)CLAMP(config->latency.block_ms / 2, 1, RELAY_PERIOD_BLOCKS) *
				rate_hz,
			1000),
		.slack_s = config->latency.slack_ms * 1e-3,
		/* The ring's size adds no latency: only what is written ahead does. */
		.buffer_frames = period * (8 + queued_ms / 4),
	};
	enum pcm_result result;

	*codec = (struct codec){ 0 };
	result = cards_choose(codec->name, config, direction, error);
	if (result == PCM_OK)
		result = pcm_open(&codec->pcm, &params, error);
	if (result != PCM_OK)
		return result;
	if (has_room(codec, queued_ms, error))
		return PCM_OK;
	codec_close(codec);
	return PCM_UNSUITABLE;
}

bool codec_start(struct codec *codec, struct error *error)
{
	return pcm_start(&codec->pcm, codec->pcm.device.period_frames, error);
}

void codec_close(struct codec *codec)
{
	pcm_close(&codec->pcm);
	*codec = (struct codec){ 0 };
}
