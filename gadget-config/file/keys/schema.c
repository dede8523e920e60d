// SPDX-License-Identifier: MIT
#include "gadget-config/file/keys/schema.h"

#include "gadget-config/file/keys/array-keys.h"
#include "gadget-config/file/keys/buttons-keys.h"
#include "gadget-config/file/keys/eq-keys.h"
#include "gadget-config/file/keys/input-keys.h"
#include "gadget-config/file/keys/overlay-keys.h"
#include "gadget-config/file/keys/preset-keys.h"
#include "gadget-config/file/keys/sound-board-keys.h"

/* clang-format off */
static const struct key device_keys[] = {
	{ "product", &key_text, IN(device_config, product), .open = true,
	  .help = "The name that hosts list." },
	{ "manufacturer", &key_text, IN(device_config, manufacturer), .open = true,
	  .help = "The maker's name." },
	{ "serial", &key_text, IN(device_config, serial), .change = REPLUGS,
	  .help = "By default, a digest of the descriptors and the machine's ID." },
	{ "vendor_id", &key_hex, IN(device_config, vendor_id), 1, 0xffff, .change = REPLUGS,
	  .help = "The USB vendor ID. A product needs its own." },
	{ "product_id", &key_hex, IN(device_config, product_id), 0, 0xffff, .change = REPLUGS,
	  .help = "The USB product ID." },
	{ "release", &key_hex, IN(device_config, release), 0, 0x9999, .change = REPLUGS,
	  .help = "bcdDevice. By default, a digest of the descriptors." },
	{ "max_power_ma", &key_whole, IN(device_config, max_power_ma), 2, 500,
	  .help = "The current to ask of the host." },
	{ "self_powered", &key_bool, IN(device_config, self_powered),
	  .help = "The board has a power supply of its own." },
	{ "udc", &key_text, IN(device_config, udc), .change = REPLUGS,
	  .help = "A controller in /sys/class/udc. By default, the first free one." },
	{ "speed", &key_word, IN(device_config, speed), WORDS("auto", "full", "high"),
	  .help = "auto is full speed for Class 1 where that works, and else high." },
	{ "names", &key_bool, IN(device_config, names),
	  .help = "Give the audio function its strings." },
	{ "status_interrupts", &key_bool, IN(device_config, status_interrupts),
	  .help = "Tell the host when a control changes on the board." },
	{ "spare_frame", &key_bool, IN(device_config, spare_frame),
	  .help = "Leave room in a packet for one frame over nominal." },
	{ "shared_clock", &key_bool, IN(device_config, shared_clock),
	  .help = "In Class 2, one clock for the speaker and the microphone." },
	{ NULL }
};

static const struct key codec_keys[] = {
	{ "device", &key_text, IN(codec_config, device), .change = REOPENS_CODEC,
	  .help = "An ALSA name such as hw:Codec, or auto." },
	{ "playback_device", &key_text, IN(codec_config, devices[PLAYBACK]),
	  .change = REOPENS_CODEC,
	  .help = "Another device for playback." },
	{ "capture_device", &key_text, IN(codec_config, devices[CAPTURE]), .change = REOPENS_CODEC,
	  .help = "Another device for capture." },
	{ "rate", &key_whole, IN(codec_config, rate_hz), MIN_RATE_HZ, MAX_RATE_HZ,
	  .change = REOPENS_CODEC,
	  .help = "The codec's rate in Hz, whatever the host uses." },
	{ "follow_rate", &key_bool, IN(codec_config, follow_rate), .change = REOPENS_CODEC,
	  .help = "Reopen the codec at the speaker's rate, where it has that." },
	{ "format", &key_word, IN(codec_config, format), WORDS("auto", "s16", "s24", "s32"),
	  .change = REOPENS_CODEC,
	  .help = "auto is the widest that the codec has." },
	{ "channels", &key_whole, IN(codec_config, channels), 1, MAX_SLOTS, .change = REOPENS_CODEC,
	  .help = "By default, the fewest that hold the slots." },
	{ "keep_clock", &key_bool, IN(codec_config, keep_clock),
	  .help = "Never release the codec." },
	{ "idle_seconds", &key_whole, IN(codec_config, idle_seconds), 1, 3600,
	  .help = "Release the codec after this long with nothing to do." },
	{ "clock_control", &key_text, IN(codec_config, clock_control), .change = REOPENS_CODEC,
	  .help = "An ALSA control that tunes the codec's clock." },
	{ "clock_step_ppm", &key_number, IN(codec_config, clock_step_ppm), -100, 100,
	  .change = REOPENS_CODEC,
	  .help = "What one step of that control does." },
	{ "mixer", &key_mixer_settings, IN(codec_config, mixer), .change = REWRITES_MIXER,
	  .help = "ALSA controls to set when the codec appears, in this order." },
	{ NULL }
};

#define VOLUME_KEYS \
	{ "min_db", &key_number, IN(volume_config, min_db), -127, 60, \
	  .help = "The lowest volume." }, \
	{ "max_db", &key_number, IN(volume_config, max_db), -127, 60, \
	  .help = "The highest volume." }, \
	{ "step_db", &key_number, IN(volume_config, step_db), 0.01, 60, .help = "One step." }, \
	{ "default_db", &key_number, IN(volume_config, default_db), -127, 60, \
	  .help = "The volume until someone sets it." }

static const struct key monitor_volume_keys[] = { VOLUME_KEYS, { NULL } };

#define PER_CHANNEL_KEY \
	{ "per_channel", &key_bool, IN(volume_config, per_channel), \
	  .help = "Give the host a volume for each channel." }

static const struct key chat_volume_keys[] = { VOLUME_KEYS, PER_CHANNEL_KEY, { NULL } };

#define STREAM_VOLUME_KEYS \
	VOLUME_KEYS, \
	PER_CHANNEL_KEY, \
	{ "control", &key_text, IN(volume_config, control), .change = REOPENS_CODEC, \
	  .help = "An ALSA control with a scale in dB, to take the volume." }

static const struct key speaker_volume_keys[] = { STREAM_VOLUME_KEYS, { NULL } };

static const struct key microphone_volume_keys[] = {
	STREAM_VOLUME_KEYS,
	{ "host_max_db", &key_number, IN(volume_config, host_max_db), -127, 60,
	  .help = "The top of the host's slider." },
	{ NULL }
};

/* By enum feature. Every stream has a mute, and its volume has a key of its own. */
static const char *const effect_names[] = { "", "", FOR_EACH_EFFECT(EFFECT_NAME) NULL };

#define STREAM_KEYS(volume_keys, max_channels) \
	{ "name", &key_text, IN(stream_config, name), .open = true, \
	  .help = "Of the terminal. Linux names its controls after it." }, \
	{ "rates", &key_wholes, IN(stream_config, rates), MIN_RATE_HZ, MAX_RATE_HZ, .open = true, \
	  .help = "In Hz. The first is used until the host chooses." }, \
	{ "channels", &key_whole, IN(stream_config, channels), 1, max_channels, \
	  .help = "How many the host sees." }, \
	{ "channel_names", &key_texts, IN(stream_config, channel_names), .open = true, \
	  .help = "One for each channel, in place of its position." }, \
	{ "bits", &key_wholes, IN(stream_config, bits), 16, 32, .help = "16, 24 or 32." }, \
	{ "sync", &key_word, IN(stream_config, sync), \
	  WORDS("adaptive", "synchronous", "asynchronous"), \
	  .help = "Whose clock the stream follows." }, \
	{ "volume", &key_part, IN(stream_config, volume), .children = (volume_keys), \
	  .help = "Its range, or false for only a mute." }, \
	{ "reported_delay_ms", &key_whole, IN(stream_config, reported_delay_ms), 0, 255, \
	  .help = "What the host is told. It changes no audio." }, \
	{ "lock_delay_ms", &key_whole, IN(stream_config, lock_delay_ms), 0, 65535, \
	  .help = "Ask the host for this much silence when a stream starts." }

/* Of the streams that also describe the codec's side. */
#define CODEC_SIDE_KEYS \
	{ "slots", &key_wholes, IN(stream_config, slots), 0, MAX_SLOTS - 1, \
	  .help = "The codec's channel for each of the stream's." }, \
	{ "effects", &key_word_set, IN(stream_config, effects), .words = effect_names, \
	  .open = true, .help = "Controls to offer besides volume and mute." }, \
	{ "eq_bypass", &key_bool, IN(stream_config, eq_bypass), .open = true, \
	  .help = "Leave out the equaliser's filters and the convolution, but keep their level." }, \
	{ "jack", &key_text, IN(stream_config, jack), \
	  .help = "An ALSA control that tells whether it is plugged in." }, \
	{ "limit_db", &key_number, IN(stream_config, limit_db), -60, 0, \
	  .help = "The limiter's ceiling." }

#define FEEDBACK_PER_PACKET_KEY \
	{ "feedback_per_packet", &key_bool, IN(stream_config, feedback_per_packet), \
	  .change = REOPENS_STREAMS, \
	  .help = "At high speed, feedback counts frames a packet." }

static const struct key chat_keys[] = {
	STREAM_KEYS(chat_volume_keys, 2),
	{ "terminal", &key_word, IN(stream_config, terminal),
	  WORDS("headset", "", "line", "headphones", "speaker"),
	  .help = "What the host takes it for. As the headset, it makes the speaker headphones." },
	FEEDBACK_PER_PACKET_KEY,
	{ NULL }
};

static const struct key speaker_keys[] = {
	STREAM_KEYS(speaker_volume_keys, MAX_CHANNELS),
	CODEC_SIDE_KEYS,
	{ "positions", &key_positions, IN(stream_config, positions), .words = position_names,
	  .help = "Where each channel's loudspeaker stands." },
	{ "terminal", &key_word, IN(stream_config, terminal),
	  WORDS("headset", "speakerphone", "line", "headphones", "speaker"),
	  .help = "What the host takes it for." },
	{ "feedback", &key_word, IN(stream_config, feedback),
	  WORDS("explicit", "implicit", "both"),
	  .help = "How an asynchronous speaker tells the host its rate." },
	FEEDBACK_PER_PACKET_KEY,
	{ EQ_KEY, &key_eq, IN(stream_config, eq), .open = true,
	  .help = "A ParametricEQ.txt, relative to this file, or its lines." },
	{ CONVOLUTION_KEY, &key_filter_file, IN(stream_config, convolution),
	  .help = "A WAV file with a filter of one or two channels, relative to this file." },
	{ SURROUND_KEY, &key_surround, IN(stream_config, surround), .open = true,
	  .help = "Offer the host 7.1, for headphones: true, or a SOFA or HeSuVi file." },
	{ "eq_headroom", &key_bool, IN(stream_config, eq_headroom),
	  .help = "Lower the sound by any boost that the equaliser and the convolution leave." },
	{ "effects_headroom", &key_bool, IN(stream_config, effects_headroom),
	  .help = "Lower the sound by the largest boost of the effects." },
	{ "mono", &key_maybe, IN(stream_config, switches[FEATURE_MONO]), .open = true,
	  .help = "Give both ears the mean of left and right. Either value adds a control." },
	{ "crossfeed", &key_maybe, IN(stream_config, switches[FEATURE_CROSSFEED]), .open = true,
	  .help = "Let each ear hear a little of the other side. Either value adds a control." },
	{ "preset", &key_text, IN(stream_config, preset), .open = true,
	  .help = "The preset until someone chooses. By default, the first." },
	{ NULL }
};

static const struct key compressor_keys[] = {
	{ "threshold_db", &key_number, IN(compressor_config, threshold_db), -60, 0, .open = true,
	  .help = "What is louder than this is turned down." },
	{ "ratio", &key_number, IN(compressor_config, ratio), 1, 20, .open = true,
	  .help = "So many decibels above the threshold become one." },
	{ NULL }
};

static const struct key microphone_keys[] = {
	STREAM_KEYS(microphone_volume_keys, MAX_CHANNELS),
	CODEC_SIDE_KEYS,
	{ "inputs", &key_inputs, IN(stream_config, inputs), .change = REWRITES_MIXER,
	  .help = "Several microphones to choose from, by name." },
	{ "terminal", &key_word, IN(stream_config, terminal),
	  WORDS("headset", "speakerphone", "line", "", "", "microphone", "array"),
	  .help = "What the host takes it for." },
	{ "array", &key_array, IN(stream_config, array), .words = array_type_names,
	  .help = "The geometry of a microphone array." },
	{ "beam", &key_bool, IN(stream_config, beam),
	  .help = "Make one channel of the array, aimed at whoever talks." },
	{ "high_pass_hz", &key_high_pass, IN(stream_config, high_pass_hz), 20, 1000, .open = true,
	  .help = "Cut what is lower. auto removes only DC, unless the stream is bit-exact." },
	{ "gate_db", &key_number_or_false, IN(stream_config, gate_db), -100, 0, .open = true,
	  .help = "Send silence while the peaks stay below this, before the volume." },
	{ EQ_KEY, &key_eq, IN(stream_config, eq), .open = true,
	  .help = "A ParametricEQ.txt, relative to this file, or its lines." },
	{ "compressor", &key_part, IN(stream_config, compressor), .children = compressor_keys,
	  .open = true, .help = "Turn loud speech down, so that the voice is more even." },
	{ "echo_cancellation", &key_bool, IN(stream_config, echo_cancellation), .open = true,
	  .help = "Remove the speaker's sound from the microphone." },
	{ "echo_tail_ms", &key_whole, IN(stream_config, echo_tail_ms), 10, 500, .open = true,
	  .help = "The longest echo that speex removes. WebRTC finds it by itself." },
	{ "reference_slot", &key_whole, IN(stream_config, reference_slot), 0, MAX_SLOTS - 1,
	  .help = "A capture slot that carries what is played." },
	{ "noise_suppression", &key_suppression, IN(stream_config, noise_suppression),
	  .open = true, .help = "true removes steady noise, and neural also typing." },
	{ "voice_library", &key_word, IN(stream_config, voice_library), .open = true,
	  WORDS("auto", "webrtc", "speex"),
	  .help = "What removes echo and noise. auto is webrtc if that was built." },
	{ NULL }
};

static const struct key sidetone_volume_keys[] = {
	VOLUME_KEYS,
	{ "control", &key_text, IN(volume_config, control), .change = REOPENS_CODEC,
	  .help = "The ALSA control of the codec's own analogue sidetone, to use that." },
	{ NULL }
};

static const struct key sidetone_keys[] = {
	{ "volume", &key_part, IN(monitor_config, volume), .children = sidetone_volume_keys,
	  .help = "Its range, or false for only a mute." },
	{ "muted", &key_bool, IN(monitor_config, muted), .help = "Start muted." },
	{ "always", &key_bool, IN(monitor_config, always), .open = true,
	  .help = "Sound even while the host is not recording." },
	{ NULL }
};

static const struct key auxiliary_keys[] = {
	{ "volume", &key_part, IN(monitor_config, volume), .children = monitor_volume_keys,
	  .help = "Its range, or false for only a mute." },
	{ "muted", &key_bool, IN(monitor_config, muted), .help = "Start muted." },
	{ "slots", &key_wholes, IN(monitor_config, slots), 0, MAX_SLOTS - 1,
	  .help = "One capture slot of the codec, or two." },
	{ NULL }
};

static const struct key functions_keys[] = {
	{ "serial", &key_bool, IN(functions_config, serial), .help = "Add a serial port." },
	{ "network", &key_word, IN(functions_config, network), WORDS("none", "ecm", "ncm"),
	  .help = "Add a network link." },
	{ NULL }
};

static const struct key warn_for_keys[] = {
	{ "linux", &key_bool, IN(warn_for_config, on_linux),
	  .help = "Warn of what Linux dislikes." },
	{ "windows", &key_bool, IN(warn_for_config, windows),
	  .help = "Warn of what Windows dislikes." },
	{ "macos", &key_bool, IN(warn_for_config, macos),
	  .help = "Warn of what macOS dislikes." },
	{ "raspberry_pi", &key_bool, IN(warn_for_config, raspberry_pi),
	  .help = "Warn of what a Raspberry Pi cannot do." },
	{ NULL }
};

static const struct key root_keys[] = {
	{ "device", &key_object, IN(config, device), .children = device_keys,
	  .help = "How the USB device presents itself." },
	{ "class", &key_word, IN(config, audio_class), WORDS("uac1", "uac2", "uac3"),
	  .open = true, .help = "The version of the USB audio class." },
	{ "transport", &key_word, IN(config, transport), WORDS("auto", "functionfs", "kernel"),
	  .change = REPLUGS,
	  .help = "auto takes FunctionFS if the kernel has our module." },
	{ "codec", &key_object, IN(config, codec), .children = codec_keys,
	  .help = "The board's sound device." },
	{ "speaker", &key_part, IN(config, streams[SPEAKER]), .children = speaker_keys,
	  .help = "What the host plays." },
	{ "microphone", &key_part, IN(config, streams[MICROPHONE]), .children = microphone_keys,
	  .help = "What the host records." },
	{ "chat", &key_part, IN(config, streams[CHAT]), .children = chat_keys,
	  .help = "A second output for the host, heard in the same ears." },
	{ "sidetone", &key_part, IN(config, sidetone), .children = sidetone_keys,
	  .open = true, .help = "The microphone, heard in the ears." },
	{ "auxiliary", &key_part, IN(config, auxiliary), .children = auxiliary_keys,
	  .help = "Another input of the codec, heard in the ears." },
	{ "programmable_mixer", &key_bool, IN(config, programmable_mixer),
	  .help = "Let the host set each gain into the ears." },
	{ "presets", &key_presets, IN(config, presets), .open = true,
	  .help = "Sounds to switch between, by name." },
	{ "buttons", &key_part, IN(config, buttons), .children = buttons_keys,
	  .help = "Keys, dials and LEDs." },
	{ "functions", &key_object, IN(config, functions), .children = functions_keys,
	  .help = "Other USB functions beside the audio." },
	{ "latency", &key_latency, IN(config, latency), MIN_LATENCY_MS, MAX_LATENCY_MS,
	  .change = REOPENS_STREAMS | REOPENS_CODEC, .open = true,
	  .help = "Milliseconds kept queued each way: minimum is 1.15, low 2, normal 4, safe 20." },
	{ "remote", &key_remote, IN(config, remote), WORDS("settings", "controls"),
	  .help = "What a program on the host may change, over the cable." },
	{ "socket_group", &key_text, IN(config, socket_group),
	  .help = "Who besides root may use the commands." },
	{ "state_directory", &key_directory, IN(config, state_directory), .change = REPLUGS,
	  .help = "Where the values given to set are kept." },
	{ "warn_for", &key_object, IN(config, warn_for), .children = warn_for_keys,
	  .help = "Whose dislikes check reports." },
	{ "include", &key_include, .help = "Profiles or files to start from. Later ones win." },
	{ SOUND_BOARD_KEY, &key_sound_board, .help = "What the sound board has." },
	{ WANTS_KEY, &key_wants, .help = "What is asked of the sound board." },
	{ "overlays", &key_overlays,
	  .help = "Device tree overlays that setup puts in the boot file." },
	{ "$schema", &key_ignored, .help = "Ignored. It is for editors." },
	{ NULL }
};
/* clang-format on */

const struct key schema_root = { .name = "", .type = &key_object, .children = root_keys };

bool schema_read(struct config *config, struct json_object *root, struct error *error)
{
	schema_set_defaults(config);
	return key_object.read(&(struct reader){ .error = error, .root = root_keys }, &schema_root,
			       root, config);
}
