// SPDX-License-Identifier: MIT
/* What a key means when it is left out. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "descriptors/class-codes.h"
#include "gadget-config/file/config-file.h"
#include "gadget-config/file/keys/array-keys.h"
#include "gadget-config/file/keys/buttons-keys.h"
#include "gadget-config/file/keys/input-keys.h"
#include "gadget-config/file/keys/schema.h"

#define MICROPHONE_MAX_DB 30
#define HOST_HEADROOM_DB 6
#define CHAT_DELAY_MS 2

void schema_set_defaults(struct config *config)
{
	static const struct stream_config stream = {
		.present = true,
		.bits = { .count = 1, .items = { 16 } },
		.volume = { .present = true,
			    .min_db = -60,
			    .max_db = 0,
			    .step_db = 1,
			    .default_db = NAN,
			    .host_max_db = NAN },
		.positions = UNSET,
		.eq_headroom = true,
		.switches = { [0 ... FEATURE_COUNT - 1] = UNSET },
		.reported_delay_ms = UNSET,
		.high_pass_hz = NAN,
		.gate_db = NAN,
		.compressor = { .threshold_db = -24, .ratio = 3 },
		.echo_tail_ms = 64,
		.reference_slot = UNSET,
	};
	struct stream_config *speaker = &config->streams[SPEAKER];
	struct stream_config *microphone = &config->streams[MICROPHONE];
	struct stream_config *chat = &config->streams[CHAT];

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
	*speaker = *microphone = *chat = stream;
	chat->present = false;
	snprintf(chat->name, TEXT_BYTES, USUAL_CHAT_NAME);
	snprintf(speaker->name, TEXT_BYTES, USUAL_SPEAKER_NAME);
	speaker->channels = 2;
	snprintf(microphone->name, TEXT_BYTES, USUAL_MICROPHONE_NAME);
	microphone->sync = SYNC_SYNCHRONOUS;
	microphone->volume.min_db = -30;
	microphone->volume.max_db = NAN;
	config->sidetone = (struct monitor_config){ .present = true, .volume = stream.volume };
	config->auxiliary = (struct monitor_config){ .always = true, .volume = stream.volume };
	buttons_set_defaults(&config->buttons);
	config->latency = (struct latency){ .block_ms = 2, .slack_ms = 2 };
	snprintf(config->socket_group, TEXT_BYTES, "audio");
	snprintf(config->state_directory, TEXT_BYTES, CONFIG_STATE_DIRECTORY);
	config->warn_for = (struct warn_for_config){
		.on_linux = true,
		.windows = true,
		.macos = true,
		.raspberry_pi = true,
	};
}

static void complete_volume(struct volume_config *volume, double default_db)
{
	if (isnan(volume->default_db))
		volume->default_db = fmin(fmax(default_db, volume->min_db), volume->max_db);
}

/* Desktops start a new microphone at the top of its slider. */
static void complete_microphone_volume(struct volume_config *volume)
{
	bool has_max = !isnan(volume->max_db);

	if (!has_max)
		volume->max_db = MICROPHONE_MAX_DB;
	complete_volume(volume, 0);
	if (isnan(volume->host_max_db) && has_max)
		volume->host_max_db = volume->max_db;
	else if (isnan(volume->host_max_db))
		volume->host_max_db =
			fmin(volume->max_db, fmax(volume->default_db, 0) + HOST_HEADROOM_DB);
}

/*
 * With the same rates both ways, macOS opens the microphone for any playback. So the speaker has
 * one more, unless the two must match.
 */
static void complete_rates(struct config *config)
{
	static const struct number_list common = { .count = 3, .items = { 48000, 32000, 16000 } };
	static const struct number_list with_cd = {
		.count = 4,
		.items = { 48000, 44100, 32000, 16000 },
	};
	struct stream_config *speaker = &config->streams[SPEAKER];
	struct stream_config *microphone = &config->streams[MICROPHONE];
	bool must_match = microphone->present &&
			  (config->device.shared_clock || speaker->feedback != FEEDBACK_EXPLICIT);

	if (!speaker->rates.count)
		speaker->rates = must_match ? common : with_cd;
	if (!microphone->rates.count)
		microphone->rates = common;
	if (!config->streams[CHAT].rates.count)
		config->streams[CHAT].rates = with_cd;
}

static void complete_positions(struct stream_config *speaker, bool has_names)
{
	static const unsigned int usual[MAX_CHANNELS + 1] = {
		[1] = POSITION_CENTRE, [2] = POSITIONS_STEREO, [4] = POSITIONS_QUADRAPHONIC,
		[6] = POSITIONS_5_1,   [8] = POSITIONS_7_1,
	};

	if (speaker->positions == UNSET)
		speaker->positions =
			has_names && speaker->channel_names.count ? 0 : usual[speaker->channels];
}

static void complete_stream(struct config *config, enum stream_id id)
{
	bool plays = stream_direction(id) == PLAYBACK;
	struct stream_config *stream = &config->streams[id];
	/* One channel for the ears goes to both. */
	unsigned int slots = id == SPEAKER && config->codec.channels != 1 ?
				     MAX(stream_own_channels(stream), 2) :
				     stream_source_count(stream);

	/* Without a volume control, the level is the host's own. */
	complete_volume(&stream->volume, plays && stream->volume.present ? -12 : 0);
	if (!stream->slots.count)
		for (; stream->slots.count < slots; stream->slots.count++)
			stream->slots.items[stream->slots.count] = stream->slots.count;
	if (stream->terminal == TERMINAL_HEADSET &&
	    !config->streams[plays ? MICROPHONE : SPEAKER].present)
		stream->terminal = plays ? TERMINAL_HEADPHONES : TERMINAL_MICROPHONE;
	if (stream->reported_delay_ms == UNSET)
		stream->reported_delay_ms = (unsigned int)lround(
			latency_ms(config->latency) + (id == SPEAKER ? 0 :
						       id == CHAT    ? CHAT_DELAY_MS :
								       config->latency.block_ms));
}

static void complete_chat(struct config *config)
{
	struct stream_config *chat = &config->streams[CHAT];
	struct stream_config *speaker = &config->streams[SPEAKER];
	char title[2 * TEXT_BYTES];

	/* Windows sends calls to a headset, so only the chat may be one. */
	if (chat->terminal == TERMINAL_HEADSET &&
	    config->streams[MICROPHONE].terminal != TERMINAL_HEADSET)
		chat->terminal = TERMINAL_HEADPHONES;
	if (chat->present && chat->terminal == TERMINAL_HEADSET &&
	    speaker->terminal == TERMINAL_HEADSET)
		speaker->terminal = TERMINAL_HEADPHONES;
	if (!chat->channels)
		chat->channels = MIN(speaker->channels, 2);
	if (snprintf(title, sizeof(title), "%s %s", config->device.product, chat->name) >=
	    TEXT_BYTES)
		snprintf(title, sizeof(title), "%s", chat->name);
	memcpy(config->chat_title, title, strlen(title) + 1);
}

void schema_complete(struct config *config)
{
	const struct stream_config *speaker = &config->streams[SPEAKER];
	const struct stream_config *microphone = &config->streams[MICROPHONE];
	bool duplex = speaker->present && microphone->present;

	array_complete(&config->streams[MICROPHONE]);
	if (!speaker->preset[0])
		memcpy(config->streams[SPEAKER].preset, config->presets.items[0].name,
		       CHOICE_BYTES);
	if (speaker->surround.present && speaker->channels == EARS)
		config->streams[SPEAKER].channels = SURROUND_CHANNELS;
	complete_chat(config);
	complete_rates(config);
	complete_positions(&config->streams[SPEAKER], config->device.names);
	complete_microphone_volume(&config->streams[MICROPHONE].volume);
	if (!microphone->slots.count)
		config->streams[MICROPHONE].slots = microphone->inputs.items[0].slots;
	for (enum stream_id id = 0; id < STREAMS; id++)
		complete_stream(config, id);
	inputs_complete(&config->streams[MICROPHONE]);
	if (!duplex)
		config->sidetone.present = false;
	complete_volume(&config->sidetone.volume, -20);
	complete_volume(&config->auxiliary.volume, config->auxiliary.volume.present ? -12 : 0);
	if (duplex && config->audio_class == CLASS_UAC2 && speaker->feedback != FEEDBACK_EXPLICIT)
		config->device.shared_clock = true;
}
