/* SPDX-License-Identifier: MIT */
/*
 * What the user asked for, as plain data. gadget-config/ fills it from JSON and checks it; all else
 * is derived from it. docs/configuration.md explains each field.
 */
#ifndef DESCRIPTORS_CONFIG_H
#define DESCRIPTORS_CONFIG_H

#include <stdbool.h>

#include "descriptors/array.h"
#include "descriptors/buttons-config.h"
#include "descriptors/config-types.h"
#include "descriptors/controls.h"
#include "descriptors/eq-config.h"

#define MAX_SLOTS 32
#define MAX_MIXER_SETTINGS 48
#define SURROUND_CHANNELS 8
#define UNSET (~0u)

/* Sound servers on Linux look for controls of these names. */
#define USUAL_SPEAKER_NAME "Speaker"
#define USUAL_MICROPHONE_NAME "Mic"
#define USUAL_CHAT_NAME "Chat"

/* The audio that crosses the cable. */
enum stream_id {
	SPEAKER,
	MICROPHONE,
	CHAT, /* A second output, which joins the speaker's. */
	STREAMS,
	MAIN_STREAMS = CHAT /* The first two: one each way. */
};
/* As ALSA has it, on the host and on the board alike. */
enum direction {
	PLAYBACK,
	CAPTURE,
	DIRECTIONS
};
enum audio_class {
	CLASS_UAC1,
	CLASS_UAC2,
	CLASS_UAC3
};
enum speed {
	SPEED_AUTO,
	SPEED_FULL,
	SPEED_HIGH
};
enum transport_kind {
	TRANSPORT_AUTO,
	TRANSPORT_FUNCTIONFS,
	TRANSPORT_KERNEL
};
enum sync {
	SYNC_ADAPTIVE,
	SYNC_SYNCHRONOUS,
	SYNC_ASYNCHRONOUS
};
enum feedback {
	FEEDBACK_EXPLICIT,
	FEEDBACK_IMPLICIT,
	FEEDBACK_BOTH
};
enum codec_format {
	CODEC_AUTO,
	CODEC_S16,
	CODEC_S24,
	CODEC_S32
};
enum voice_choice {
	VOICE_CHOICE_AUTO,
	VOICE_CHOICE_WEBRTC,
	VOICE_CHOICE_SPEEX
};
enum noise_suppression {
	SUPPRESSION_NONE,
	SUPPRESSION_OF_STEADY_NOISE,
	SUPPRESSION_NEURAL
};
enum network {
	NETWORK_NONE,
	NETWORK_ECM,
	NETWORK_NCM
};
/* What a program on the host may do, from the most to the least. */
enum remote {
	REMOTE_SETTINGS,
	REMOTE_CONTROLS,
	REMOTE_NONE
};

enum terminal {
	TERMINAL_HEADSET,
	TERMINAL_SPEAKERPHONE,
	TERMINAL_LINE,
	TERMINAL_HEADPHONES,
	TERMINAL_SPEAKER,
	TERMINAL_MICROPHONE,
	TERMINAL_ARRAY,
};

/* A part that `false` can leave out starts with `present`. */
struct volume_config {
	bool present;
	double min_db, max_db, step_db, default_db;
	double host_max_db; /* The top of the host's slider. NAN stands for max_db. */
	bool per_channel;
	char control[TEXT_BYTES]; /* An ALSA mixer control; empty for software. */
};

struct mixer_settings {
	unsigned int count;
	struct mixer_setting {
		char name[64], value[TEXT_BYTES];
	} items[MAX_MIXER_SETTINGS];
};

/* One choice of the microphone's selector. */
struct input_config {
	char name[CHOICE_BYTES];
	enum terminal terminal;
	struct number_list slots;
	unsigned int first_setting, setting_count; /* Among those of all inputs. */
};

struct inputs_config {
	unsigned int count;
	struct input_config items[MAX_CHOICES];
	struct mixer_settings mixer;
};

/* What a preset leaves out is the speaker's own. */
struct preset_config {
	char name[CHOICE_BYTES];
	bool has_eq, has_convolution;
	struct eq_config eq;
	char convolution[PATH_BYTES];
	unsigned int crossfeed; /* False, true or UNSET. */
};

struct presets_config {
	unsigned int count, setting_count;
	struct preset_config items[MAX_PRESETS];
	struct preset_setting {
		uint8_t preset;
		char control[CONTROL_NAME_BYTES], value[CHOICE_BYTES];
	} settings[MAX_PRESET_SETTINGS];
};

struct compressor_config {
	bool present;
	double threshold_db, ratio;
};

struct surround_config {
	bool present;
	char file[PATH_BYTES]; /* Empty for libmysofa's own. */
};

struct stream_config {
	bool present;
	char name[TEXT_BYTES];
	enum terminal terminal;
	struct number_list rates, bits, slots;
	unsigned int channels;
	struct text_list channel_names;
	enum sync sync;
	struct volume_config volume;
	unsigned int effects; /* One bit for each enum feature that is an effect. */
	unsigned int reported_delay_ms, lock_delay_ms;
	char jack[TEXT_BYTES]; /* An ALSA jack control; empty for none. */
	/* For each control that a key of its name adds: false, true or UNSET. */
	unsigned int switches[FEATURE_COUNT];
	struct eq_config eq;
	bool eq_bypass;
	double limit_db;

	/* The speaker's alone. */
	unsigned int positions; /* The class's bitmap. */
	enum feedback feedback;
	bool feedback_per_packet;
	bool eq_headroom, effects_headroom;
	char preset[TEXT_BYTES];
	char convolution[PATH_BYTES]; /* Empty for none. */
	struct surround_config surround;

	/* The microphone's alone. */
	double high_pass_hz; /* NAN is "auto", and 0 is none. */
	double gate_db; /* NAN is none. */
	bool echo_cancellation, beam;
	enum noise_suppression noise_suppression;
	struct compressor_config compressor;
	enum voice_choice voice_library;
	unsigned int echo_tail_ms, reference_slot;
	struct array_config array;
	struct inputs_config inputs;
};

/* An input that is heard in the earpiece: the sidetone, or the auxiliary input. */
struct monitor_config {
	bool present, muted, always;
	struct volume_config volume;
	struct number_list slots;
};

struct device_config {
	char product[TEXT_BYTES], manufacturer[TEXT_BYTES], serial[TEXT_BYTES], udc[TEXT_BYTES];
	unsigned int vendor_id, product_id, release, max_power_ma;
	enum speed speed;
	bool self_powered, names, status_interrupts, spare_frame, shared_clock;
};

struct codec_config {
	char device[TEXT_BYTES], devices[DIRECTIONS][TEXT_BYTES];
	unsigned int rate_hz, channels, idle_seconds;
	enum codec_format format;
	bool keep_clock, follow_rate;
	char clock_control[TEXT_BYTES];
	double clock_step_ppm;
	struct mixer_settings mixer;
};

struct functions_config {
	bool serial;
	enum network network;
};

/* Whose dislikes `check` reports. */
struct warn_for_config {
	bool on_linux, windows, macos, raspberry_pi;
};

/* Milliseconds that one wake-up moves, and that it may then be late by. */
struct latency {
	double block_ms, slack_ms; /* Whole numbers, but for "minimum". */
	bool was_rounded; /* The file asked for a fraction of a millisecond more. */
};

static inline double latency_ms(struct latency latency)
{
	return latency.block_ms + latency.slack_ms;
}

/* The fewest packets in a millisecond, at high speed. */
static inline unsigned int latency_packets_per_ms(struct latency latency)
{
	return latency.block_ms < 1 ? 2 : 1;
}

struct config {
	struct device_config device;
	enum audio_class audio_class;
	enum transport_kind transport;
	struct codec_config codec;
	struct stream_config streams[STREAMS];
	char chat_title[TEXT_BYTES]; /* Derived: the name under which hosts list the chat. */
	struct monitor_config sidetone, auxiliary;
	bool programmable_mixer;
	struct presets_config presets;
	struct buttons_config buttons;
	struct functions_config functions;
	struct latency latency;
	enum remote remote;
	char socket_group[TEXT_BYTES], state_directory[TEXT_BYTES];
	struct warn_for_config warn_for;
	struct control_table controls; /* Derived from the rest, once that has passed its checks. */
	/* What its filters' files hold. It is borrowed, and NULL until the daemon has loaded it. */
	struct responses *responses;
};

static inline const char *stream_name(enum stream_id stream)
{
	return stream == SPEAKER ? "speaker" : stream == CHAT ? "chat" : "microphone";
}

static inline enum direction stream_direction(enum stream_id stream)
{
	return stream == MICROPHONE ? CAPTURE : PLAYBACK;
}

/* The stream whose keys also describe the codec's side: its slots, volume and effects. */
static inline enum stream_id direction_stream(enum direction direction)
{
	return direction == CAPTURE ? MICROPHONE : SPEAKER;
}

/* The unit whose controls act on it. */
static inline enum unit stream_unit(enum stream_id stream)
{
	return stream == SPEAKER ? UNIT_SPEAKER : stream == CHAT ? UNIT_CHAT : UNIT_MICROPHONE;
}

static inline enum unit direction_unit(enum direction direction)
{
	return stream_unit(direction_stream(direction));
}

static inline const char *direction_name(enum direction direction)
{
	return direction == CAPTURE ? "capture" : "playback";
}

/* Those that its stages work on. Virtual surround makes two of the host's eight. */
static inline unsigned int stream_own_channels(const struct stream_config *stream)
{
	return stream->surround.present ? EARS : stream->channels;
}

/* How many of the codec's slots it takes. A beam makes one channel of all the array's. */
static inline unsigned int stream_source_count(const struct stream_config *stream)
{
	return stream->beam ? array_microphone_count(&stream->array) : stream_own_channels(stream);
}

/* What the host may read of an array. It has no use for that behind a beam. */
static inline size_t stream_write_geometry(uint8_t bytes[ARRAY_GEOMETRY_MAX_BYTES],
					   const struct stream_config *stream)
{
	return stream->beam ? 0 : array_write_geometry(bytes, &stream->array);
}

static inline bool stream_processes_voice(const struct stream_config *stream)
{
	return stream->present && (stream->echo_cancellation || stream->noise_suppression);
}

/* Whether it needs WebRTC or speexdsp. */
static inline bool stream_needs_voice_library(const struct stream_config *stream)
{
	return stream->present && (stream->echo_cancellation ||
				   stream->noise_suppression == SUPPRESSION_OF_STEADY_NOISE);
}

static inline unsigned int number_list_max(const struct number_list *list)
{
	unsigned int max = 0;

	for (unsigned int i = 0; i < list->count; i++)
		if (list->items[i] > max)
			max = list->items[i];
	return max;
}

static inline bool number_list_has(const struct number_list *list, unsigned int number)
{
	for (unsigned int i = 0; i < list->count; i++)
		if (list->items[i] == number)
			return true;
	return false;
}

static inline bool number_lists_match(const struct number_list *a, const struct number_list *b)
{
	for (unsigned int i = 0; i < a->count; i++)
		if (!number_list_has(b, a->items[i]))
			return false;
	return a->count == b->count;
}

/* A speaker without presets has one equaliser, which may be flat. */
static inline unsigned int config_eq_count(const struct config *config)
{
	return config->presets.count ? config->presets.count : 1;
}

static inline const struct eq_config *config_eq(const struct config *config, unsigned int preset)
{
	return config->presets.items[preset].has_eq ? &config->presets.items[preset].eq :
						      &config->streams[SPEAKER].eq;
}

/* The `convolution` key that holds for the preset. */
static inline const char *config_convolution(const struct config *config, unsigned int preset)
{
	return config->presets.items[preset].has_convolution ?
		       config->presets.items[preset].convolution :
		       config->streams[SPEAKER].convolution;
}

static inline bool config_convolves(const struct config *config)
{
	const struct stream_config *speaker = &config->streams[SPEAKER];
	const struct stream_config *microphone = &config->streams[MICROPHONE];

	for (unsigned int i = 0; speaker->present && i < config_eq_count(config); i++)
		if (speaker->surround.present || *config_convolution(config, i) ||
		    eq_convolves(config_eq(config, i)))
			return true;
	return microphone->present && eq_convolves(&microphone->eq);
}

/* A convolution's filters are made for one rate. */
static inline bool config_follows_rate(const struct config *config)
{
	return config->codec.follow_rate && !config_convolves(config);
}

static inline const char *config_codec_device(const struct config *config, enum direction direction)
{
	return config->codec.devices[direction][0] ? config->codec.devices[direction] :
						     config->codec.device;
}

/* The speed to ask of the controller. */
static inline enum speed config_speed(const struct config *config)
{
	if (config->device.speed != SPEED_AUTO)
		return config->device.speed;
	return config->audio_class == CLASS_UAC1 && config->transport != TRANSPORT_KERNEL ?
		       SPEED_FULL :
		       SPEED_HIGH;
}

static inline bool config_chat_is_headset(const struct config *config)
{
	return config->streams[CHAT].present && config->streams[CHAT].terminal == TERMINAL_HEADSET;
}

static inline bool config_has_hid(const struct config *config)
{
	return config->buttons.present || config->remote != REMOTE_NONE;
}

static inline bool sidetone_is_analogue(const struct config *config)
{
	return config->sidetone.present && config->sidetone.volume.control[0];
}

#endif
