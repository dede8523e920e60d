// SPDX-License-Identifier: MIT
#include "gadget-config/schema.h"

#include "gadget-config/array-keys.h"
#include "gadget-config/buttons-keys.h"
#include "gadget-config/input-keys.h"
#include "gadget-config/layers.h"
#include "gadget-config/overlay-keys.h"

#define WORDS(...) .words = ((const char *const[]){ __VA_ARGS__, NULL })
#define IN(type, field) offsetof(struct type, field)

/* clang-format off */
static const struct key device_keys[] = {
	{ "product", &key_text, IN(device_config, product) },
	{ "manufacturer", &key_text, IN(device_config, manufacturer) },
	{ "serial", &key_text, IN(device_config, serial) },
	{ "vendor_id", &key_hex, IN(device_config, vendor_id), 1, 0xffff },
	{ "product_id", &key_hex, IN(device_config, product_id), 0, 0xffff },
	{ "release", &key_hex, IN(device_config, release), 0, 0x9999 },
	{ "max_power_ma", &key_whole, IN(device_config, max_power_ma), 2, 500 },
	{ "self_powered", &key_bool, IN(device_config, self_powered) },
	{ "udc", &key_text, IN(device_config, udc) },
	{ "speed", &key_word, IN(device_config, speed), WORDS("auto", "full", "high") },
	{ "names", &key_bool, IN(device_config, names) },
	{ "status_interrupts", &key_bool, IN(device_config, status_interrupts) },
	{ "spare_frame", &key_bool, IN(device_config, spare_frame) },
	{ "shared_clock", &key_bool, IN(device_config, shared_clock) },
	{ NULL }
};

static const struct key codec_keys[] = {
	{ "device", &key_text, IN(codec_config, device) },
	{ "playback_device", &key_text, IN(codec_config, devices[PLAYBACK]) },
	{ "capture_device", &key_text, IN(codec_config, devices[CAPTURE]) },
	{ "rate", &key_whole, IN(codec_config, rate_hz), MIN_RATE_HZ, MAX_RATE_HZ },
	{ "follow_rate", &key_bool, IN(codec_config, follow_rate) },
	{ "format", &key_word, IN(codec_config, format), WORDS("auto", "s16", "s24", "s32") },
	{ "channels", &key_whole, IN(codec_config, channels), 1, MAX_SLOTS },
	{ "keep_clock", &key_bool, IN(codec_config, keep_clock) },
	{ "idle_seconds", &key_whole, IN(codec_config, idle_seconds), 1, 3600 },
	{ "clock_control", &key_text, IN(codec_config, clock_control) },
	{ "clock_step_ppm", &key_number, IN(codec_config, clock_step_ppm), -100, 100 },
	{ "mixer", &key_mixer_settings, IN(codec_config, mixer) },
	{ NULL }
};

#define VOLUME_KEYS \
	{ "min_db", &key_number, IN(volume_config, min_db), -127, 60 }, \
	{ "max_db", &key_number, IN(volume_config, max_db), -127, 60 }, \
	{ "step_db", &key_number, IN(volume_config, step_db), 0.01, 60 }, \
	{ "default_db", &key_number, IN(volume_config, default_db), -127, 60 }

static const struct key monitor_volume_keys[] = { VOLUME_KEYS, { NULL } };

#define STREAM_VOLUME_KEYS \
	VOLUME_KEYS, \
	{ "per_channel", &key_bool, IN(volume_config, per_channel) }, \
	{ "control", &key_text, IN(volume_config, control) }

static const struct key speaker_volume_keys[] = { STREAM_VOLUME_KEYS, { NULL } };

static const struct key microphone_volume_keys[] = {
	STREAM_VOLUME_KEYS,
	{ "host_max_db", &key_number, IN(volume_config, host_max_db), -127, 60 },
	{ NULL }
};

/* By enum feature. Every stream has a mute, and its volume has a key of its own. */
static const char *const effect_names[] = { "", "", FOR_EACH_EFFECT(EFFECT_NAME) NULL };

#define STREAM_KEYS(volume_keys) \
	{ "name", &key_text, IN(stream_config, name) }, \
	{ "rates", &key_wholes, IN(stream_config, rates), MIN_RATE_HZ, MAX_RATE_HZ }, \
	{ "channels", &key_whole, IN(stream_config, channels), 1, MAX_CHANNELS }, \
	{ "channel_names", &key_texts, IN(stream_config, channel_names) }, \
	{ "bits", &key_wholes, IN(stream_config, bits), 16, 32 }, \
	{ "sync", &key_word, IN(stream_config, sync), \
	  WORDS("adaptive", "synchronous", "asynchronous") }, \
	{ "volume", &key_part, IN(stream_config, volume), .children = (volume_keys) }, \
	{ "slots", &key_wholes, IN(stream_config, slots), 0, MAX_SLOTS - 1 }, \
	{ "effects", &key_word_set, IN(stream_config, effects), \
	  .words = effect_names }, \
	{ "reported_delay_ms", &key_whole, IN(stream_config, reported_delay_ms), 0, 255 }, \
	{ "lock_delay_ms", &key_whole, IN(stream_config, lock_delay_ms), 0, 65535 }, \
	{ "jack", &key_text, IN(stream_config, jack) }

static const struct key speaker_keys[] = {
	STREAM_KEYS(speaker_volume_keys),
	{ "positions", &key_positions, IN(stream_config, positions) },
	{ "terminal", &key_word, IN(stream_config, terminal),
	  WORDS("headset", "speakerphone", "line", "headphones", "speaker") },
	{ "feedback", &key_word, IN(stream_config, feedback),
	  WORDS("explicit", "implicit", "both") },
	{ "feedback_per_packet", &key_bool, IN(stream_config, feedback_per_packet) },
	{ "limit_db", &key_number, IN(stream_config, limit_db), -60, 0 },
	{ NULL }
};

static const struct key microphone_keys[] = {
	STREAM_KEYS(microphone_volume_keys),
	{ "inputs", &key_inputs, IN(stream_config, inputs) },
	{ "terminal", &key_word, IN(stream_config, terminal),
	  WORDS("headset", "speakerphone", "line", "", "", "microphone", "array") },
	{ "array", &key_array, IN(stream_config, array) },
	{ "echo_cancellation", &key_bool, IN(stream_config, echo_cancellation) },
	{ "echo_tail_ms", &key_whole, IN(stream_config, echo_tail_ms), 10, 500 },
	{ "reference_slot", &key_whole, IN(stream_config, reference_slot), 0, MAX_SLOTS - 1 },
	{ "noise_suppression", &key_bool, IN(stream_config, noise_suppression) },
	{ NULL }
};

static const struct key sidetone_keys[] = {
	{ "volume", &key_part, IN(monitor_config, volume), .children = monitor_volume_keys },
	{ "muted", &key_bool, IN(monitor_config, muted) },
	{ "always", &key_bool, IN(monitor_config, always) },
	{ NULL }
};

static const struct key auxiliary_keys[] = {
	{ "volume", &key_part, IN(monitor_config, volume), .children = monitor_volume_keys },
	{ "muted", &key_bool, IN(monitor_config, muted) },
	{ "slots", &key_wholes, IN(monitor_config, slots), 0, MAX_SLOTS - 1 },
	{ NULL }
};

static const struct key functions_keys[] = {
	{ "serial", &key_bool, IN(functions_config, serial) },
	{ "network", &key_word, IN(functions_config, network), WORDS("none", "ecm", "ncm") },
	{ NULL }
};

static const struct key warn_for_keys[] = {
	{ "linux", &key_bool, IN(warn_for_config, on_linux) },
	{ "windows", &key_bool, IN(warn_for_config, windows) },
	{ "macos", &key_bool, IN(warn_for_config, macos) },
	{ "raspberry_pi", &key_bool, IN(warn_for_config, raspberry_pi) },
	{ NULL }
};

static const struct key root_keys[] = {
	{ "device", &key_object, IN(config, device), .children = device_keys },
	{ "class", &key_word, IN(config, audio_class), WORDS("uac1", "uac2", "uac3") },
	{ "transport", &key_word, IN(config, transport), WORDS("auto", "functionfs", "kernel") },
	{ "codec", &key_object, IN(config, codec), .children = codec_keys },
	{ "speaker", &key_part, IN(config, streams[SPEAKER]), .children = speaker_keys },
	{ "microphone", &key_part, IN(config, streams[MICROPHONE]), .children = microphone_keys },
	{ "sidetone", &key_part, IN(config, sidetone), .children = sidetone_keys },
	{ "auxiliary", &key_part, IN(config, auxiliary), .children = auxiliary_keys },
	{ "programmable_mixer", &key_bool, IN(config, programmable_mixer) },
	{ "buttons", &key_part, IN(config, buttons), .children = buttons_keys },
	{ "functions", &key_object, IN(config, functions), .children = functions_keys },
	{ "latency", &key_latency, IN(config, latency) },
	{ "socket_group", &key_text, IN(config, socket_group) },
	{ "warn_for", &key_object, IN(config, warn_for), .children = warn_for_keys },
	{ "include", &key_include },
	{ "overlays", &key_overlays },
	{ "$schema", &key_ignored },
	{ NULL }
};
/* clang-format on */

const struct key schema_root = { "", &key_object, .children = root_keys };

bool schema_read(struct config *config, struct json_object *root, struct error *error)
{
	schema_set_defaults(config);
	return key_object.read(&(struct reader){ .error = error }, &schema_root, root, config);
}
