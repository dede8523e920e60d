// SPDX-License-Identifier: MIT
/* What a key means when it is left out. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "gadget-config/array-keys.h"
#include "gadget-config/buttons-keys.h"
#include "gadget-config/schema.h"

void schema_set_defaults(struct config *config)
{
	static const struct stream_config stream = {
		.present = true,
		.rates = { 3, { 48000, 32000, 16000 } },
		.bits = { 1, { 16 } },
		.volume = { true, -60, 0, 1, NAN },
		.reported_delay_ms = UNSET,
		.echo_tail_ms = 64,
		.reference_slot = UNSET,
	};
	struct stream_config *speaker = &config->streams[SPEAKER];
	struct stream_config *microphone = &config->streams[MICROPHONE];

	memset(config, 0, sizeof(*config));
	config->device = (struct device_config){
		.product = "USB Headset",
		.manufacturer = "usb-headset",
		/* The Linux Foundation's numbers for a composite gadget. */
		.vendor_id = 0x1d6b,
		.product_id = 0x0104,
		.release = UNSET,
		.max_power_ma = 100,
		.names = true,
		.status_interrupts = true,
		.spare_frame = true,
	};
	config->codec = (struct codec_config){
		.device = "auto",
		.rate_hz = 48000,
		.channels = UNSET,
		.idle_seconds = 10,
		.clock_step_ppm = 1,
	};
	*speaker = *microphone = stream;
	snprintf(speaker->name, TEXT_BYTES, "Speaker");
	speaker->channels = 2;
	/* Sound servers on Linux look for a control of this name. */
	snprintf(microphone->name, TEXT_BYTES, "Mic");
	microphone->sync = SYNC_SYNCHRONOUS;
	microphone->volume.min_db = -30;
	microphone->volume.max_db = 30;
	config->sidetone = (struct monitor_config){ .present = true, .volume = stream.volume };
	config->auxiliary = (struct monitor_config){ .always = true, .volume = stream.volume };
	buttons_set_defaults(&config->buttons);
	config->latency = (struct latency){ 2, 2 };
	snprintf(config->socket_group, TEXT_BYTES, "audio");
}

static void complete_volume(struct volume_config *volume, double default_db)
{
	if (isnan(volume->default_db))
		volume->default_db = fmin(fmax(default_db, volume->min_db), volume->max_db);
}

static void complete_stream(struct config *config, enum stream_id id)
{
	static const enum terminal lone_terminals[] = { TERMINAL_HEADPHONES, TERMINAL_MICROPHONE };
	struct stream_config *stream = &config->streams[id];
	/* One channel for the ears goes to both. */
	unsigned int slots = id == SPEAKER && config->codec.channels != 1 ?
				     MAX(stream->channels, 2) :
				     stream->channels;

	/* Without a volume control, the level is the host's own. */
	complete_volume(&stream->volume, id == SPEAKER && stream->volume.present ? -12 : 0);
	if (!stream->slots.count)
		for (; stream->slots.count < slots; stream->slots.count++)
			stream->slots.items[stream->slots.count] = stream->slots.count;
	if (stream->terminal == TERMINAL_HEADSET && !config->streams[!id].present)
		stream->terminal = lone_terminals[id];
	if (stream->reported_delay_ms == UNSET)
		stream->reported_delay_ms = config->latency.block_ms + config->latency.slack_ms +
					    (id == SPEAKER ? 0 : config->latency.block_ms);
}

void schema_complete(struct config *config)
{
	const struct stream_config *speaker = &config->streams[SPEAKER];
	const struct stream_config *microphone = &config->streams[MICROPHONE];
	bool duplex = speaker->present && microphone->present;

	array_complete(&config->streams[MICROPHONE]);
	for (enum stream_id id = 0; id < STREAMS; id++)
		complete_stream(config, id);
	if (!duplex)
		config->sidetone.present = false;
	complete_volume(&config->sidetone.volume, -20);
	complete_volume(&config->auxiliary.volume, config->auxiliary.volume.present ? -12 : 0);
	if (duplex && config->audio_class == CLASS_UAC2 && speaker->feedback == FEEDBACK_IMPLICIT)
		config->device.shared_clock = true;
}
