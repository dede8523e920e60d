// SPDX-License-Identifier: MIT
/* Refuses a configuration that cannot work, and says why. */
#include <math.h>
#include <string.h>

#include "descriptors/class-codes.h"
#include "descriptors/packet.h"
#include "gadget-config/file/config-file.h"
#include "gadget-config/file/keys/array-keys.h"
#include "gadget-config/file/keys/buttons-keys.h"
#include "gadget-config/file/keys/preset-keys.h"

#define UAC1_MAX_RATE_HZ 96000
#define UAC2_MAX_CROSSPOINTS 256 /* A request names a crosspoint in one byte. */

static bool check_volume(const struct volume_config *volume, const char *owner, struct error *error)
{
	if (!volume->present)
		return true;
	if (volume->max_db - volume->min_db < volume->step_db)
		return fail(error,
			    "%s.volume.min_db: %g is not allowed; use at least one step (%g dB) "
			    "less than max_db (%g)",
			    owner, volume->min_db, volume->step_db, volume->max_db);
	if (volume->default_db < volume->min_db || volume->default_db > volume->max_db)
		return fail(error,
			    "%s.volume.default_db: %g is not allowed; use a number from %g to %g",
			    owner, volume->default_db, volume->min_db, volume->max_db);
	if (volume->host_max_db < volume->default_db || volume->host_max_db > volume->max_db)
		return fail(error,
			    "%s.volume.host_max_db: %g is not allowed; use a number from "
			    "default_db (%g) to max_db (%g)",
			    owner, volume->host_max_db, volume->default_db, volume->max_db);
	return true;
}

static bool check_slots(const struct config *config, unsigned int highest, const char *path,
			const char *key, struct error *error)
{
	if (config->codec.channels == UNSET || highest < config->codec.channels)
		return true;
	return fail(error, "%s.%s: slot %u is not allowed; with codec.channels %u, use 0 to %u",
		    path, key, highest, config->codec.channels, config->codec.channels - 1);
}

static bool check_packet(const struct config *config, enum stream_id id, struct error *error)
{
	const struct stream_config *stream = &config->streams[id];
	unsigned int rate_hz = number_list_max(&stream->rates),
		     bits = number_list_max(&stream->bits);
	/* On `auto`, a Class 1 function is held to full speed whatever carries it. */
	enum speed speed = config->device.speed == SPEED_AUTO && config->audio_class != CLASS_UAC2 ?
				   SPEED_FULL :
				   config_speed(config);
	struct packet_plan plan = packet_plan(speed, rate_hz, stream->channels * bits / 8,
					      packet_has_spare_frame(config, stream->sync), 1);

	if (plan.bytes <= packet_limit_bytes(speed))
		return true;
	return fail(error,
		    "%s: %u channels of %u bits at %u Hz need %u bytes a packet, and %s speed "
		    "allows %u; lower the rates, bits or channels%s",
		    stream_name(id), stream->channels, bits, rate_hz, plan.bytes,
		    speed == SPEED_FULL ? "full" : "high", packet_limit_bytes(speed),
		    speed == SPEED_FULL ? ", or set device.speed to \"high\"" : "");
}

static bool check_stream(const struct config *config, enum stream_id id, struct error *error)
{
	const struct stream_config *stream = &config->streams[id];
	const char *name = stream_name(id);
	bool mono_speaker = id == SPEAKER && stream->channels == 1;

	for (unsigned int i = 0; i < stream->bits.count; i++)
		if (stream->bits.items[i] % 8)
			return fail(error, "%s.bits[%u]: %u is not allowed; use 16, 24 or 32", name,
				    i, stream->bits.items[i]);
	if (!check_packet(config, id, error))
		return false;
	if (config->audio_class != CLASS_UAC2 && number_list_max(&stream->rates) > UAC1_MAX_RATE_HZ)
		return fail(error,
			    "%s.rates: %u is not allowed; use 8000 to %d, or \"class\": \"uac2\"",
			    name, number_list_max(&stream->rates), UAC1_MAX_RATE_HZ);
	if (stream->slots.count != stream_source_count(stream) && !mono_speaker)
		return fail(error, "%s.slots: has %u entries; it needs one for each of the %u %s",
			    name, stream->slots.count, stream_source_count(stream),
			    stream->beam ? "microphones" : "channels");
	if (stream->channel_names.count && stream->channel_names.count != stream->channels)
		return fail(error,
			    "%s.channel_names: has %u entries; it needs one for each of the %u "
			    "channels",
			    name, stream->channel_names.count, stream->channels);
	if (stream->lock_delay_ms && stream->sync == SYNC_ASYNCHRONOUS)
		return fail(error,
			    "%s.lock_delay_ms: an asynchronous stream locks to nothing; leave the "
			    "key out",
			    name);
	if (config->audio_class == CLASS_UAC3 && stream->channels > 2)
		return fail(error, "%s.channels: %u is not allowed with \"uac3\"; BADD has 1 or 2",
			    name, stream->channels);
	if (config->audio_class == CLASS_UAC3 && !stream->volume.present)
		return fail(error,
			    "%s.volume: false is not allowed with \"uac3\"; BADD requires a volume",
			    name);
	return check_slots(config, number_list_max(&stream->slots), name, "slots", error) &&
	       check_volume(&stream->volume, name, error);
}

static bool check_positions(const struct config *config, struct error *error)
{
	const struct stream_config *speaker = &config->streams[SPEAKER];
	unsigned int count = __builtin_popcount(speaker->positions);

	if (!speaker->present || !count)
		return true;
	if (count != speaker->channels)
		return fail(error,
			    "speaker.positions: has %u entries; it needs one for each of the %u "
			    "channels, or none",
			    count, speaker->channels);
	if (speaker->channel_names.count && config->device.names)
		return fail(error, "speaker.positions: a channel has a position or a name; leave "
				   "this key or channel_names out");
	if (config->audio_class != CLASS_UAC2 && speaker->positions > POSITIONS_OF_CLASS_1)
		return fail(error,
			    "speaker.positions: those after \"TC\" need \"class\": \"uac2\"");
	return true;
}

static bool check_surround(const struct config *config, struct error *error)
{
	const struct stream_config *speaker = &config->streams[SPEAKER];

	if (!speaker->present || !speaker->surround.present)
		return true;
	if (config->audio_class == CLASS_UAC3)
		return fail(error,
			    "speaker.virtual_surround: is not allowed with \"uac3\", as BADD "
			    "has two channels; use \"uac1\" or \"uac2\"");
	if (speaker->channels != SURROUND_CHANNELS || speaker->positions != POSITIONS_7_1)
		return fail(error, "speaker.virtual_surround: gives the host the channels of 7.1; "
				   "leave channels, positions and channel_names out");
	if (speaker->volume.present && speaker->volume.per_channel)
		return fail(error, "speaker.virtual_surround: has one volume for all channels; set "
				   "speaker.volume.per_channel to false");
	return true;
}

static bool check_inputs(const struct config *config, struct error *error)
{
	const struct stream_config *microphone = &config->streams[MICROPHONE];
	const struct inputs_config *inputs = &microphone->inputs;

	if (!microphone->present || !inputs->count)
		return true;
	if (microphone->terminal == TERMINAL_ARRAY || microphone->beam)
		return fail(error, "microphone.inputs: an array has no other input; leave one of "
				   "the two out");
	for (const struct input_config *input = inputs->items;
	     input < inputs->items + inputs->count; input++) {
		char path[32 + CHOICE_BYTES];

		snprintf(path, sizeof(path), "microphone.inputs.%.*s", CHOICE_BYTES, input->name);
		if (input != inputs->items && input->terminal <= TERMINAL_SPEAKERPHONE)
			return fail(
				error,
				"%s.terminal: only the first input can pair with the speaker; use "
				"\"microphone\" or \"line\"",
				path);
		if (input->slots.count != microphone->channels)
			return fail(error,
				    "%s.slots: has %u entries; it needs one for each of the %u "
				    "channels",
				    path, input->slots.count, microphone->channels);
		if (!check_slots(config, number_list_max(&input->slots), path, "slots", error))
			return false;
	}
	return true;
}

static bool check_synchronisation(const struct config *config, struct error *error)
{
	const struct stream_config *speaker = &config->streams[SPEAKER];
	const struct stream_config *microphone = &config->streams[MICROPHONE];
	bool duplex = speaker->present && microphone->present;

	if (microphone->present && microphone->sync == SYNC_ADAPTIVE)
		return fail(error,
			    "microphone.sync: \"adaptive\" is not allowed, as hosts do not steer a "
			    "source's rate; use \"synchronous\" or \"asynchronous\"");
	if (speaker->present && speaker->feedback != FEEDBACK_EXPLICIT) {
		const char *word = speaker->feedback == FEEDBACK_BOTH ? "both" : "implicit";

		if (!duplex || speaker->sync != SYNC_ASYNCHRONOUS ||
		    microphone->sync != SYNC_ASYNCHRONOUS)
			return fail(error,
				    "speaker.feedback: \"%s\" needs a speaker and a microphone "
				    "whose sync is \"asynchronous\"",
				    word);
		if (config->audio_class == CLASS_UAC3 || config->transport == TRANSPORT_KERNEL)
			return fail(error,
				    "speaker.feedback: \"%s\" is not allowed with \"uac3\" or "
				    "the \"kernel\" transport, which have no implicit feedback; "
				    "use \"explicit\"",
				    word);
		if (!number_lists_match(&speaker->rates, &microphone->rates) ||
		    !number_lists_match(&speaker->bits, &microphone->bits))
			return fail(
				error,
				"speaker.feedback: \"%s\" needs the same rates and bits for the "
				"speaker and the microphone",
				word);
	}
	if (config->device.shared_clock && config->audio_class != CLASS_UAC2)
		return fail(error,
			    "device.shared_clock: needs \"class\": \"uac2\"; only that class "
			    "describes its clocks");
	if (config->device.shared_clock && duplex &&
	    !number_lists_match(&speaker->rates, &microphone->rates))
		return fail(error, "device.shared_clock: needs the same rates for the speaker and "
				   "the microphone");
	return true;
}

static bool check_transport(const struct config *config, struct error *error)
{
	if (latency_packets_per_ms(config->latency) > 1 &&
	    (config->audio_class != CLASS_UAC2 || config->device.speed == SPEED_FULL ||
	     config->transport == TRANSPORT_KERNEL))
		return fail(error, "latency: \"minimum\" needs \"class\": \"uac2\", at high speed "
				   "and on the patched FunctionFS; or use \"low\"");
	if (config->transport != TRANSPORT_KERNEL)
		return true;
	if (config->audio_class == CLASS_UAC3)
		return fail(error,
			    "transport: \"kernel\" is not allowed with \"uac3\", for which the "
			    "kernel has no function; use \"functionfs\" or \"auto\"");
	if (config->device.speed == SPEED_FULL)
		return fail(error,
			    "device.speed: \"full\" is not allowed with the \"kernel\" transport, "
			    "which runs at high speed; use \"auto\" or \"high\"");
	if (config->audio_class == CLASS_UAC1 && config->streams[SPEAKER].present &&
	    config->streams[SPEAKER].sync == SYNC_ASYNCHRONOUS)
		return fail(error, "speaker.sync: \"asynchronous\" is not allowed with the "
				   "\"kernel\" transport in Class 1, as f_uac1 has no feedback "
				   "endpoint; use \"adaptive\", or \"class\": \"uac2\"");
	return true;
}

static bool check_mixer_size(const struct config *config, struct error *error)
{
	unsigned int outputs = config->streams[SPEAKER].channels;
	unsigned int monitored =
		(config->sidetone.present ? config->streams[MICROPHONE].channels : 0) +
		(config->auxiliary.present ? config->auxiliary.slots.count : 0);

	if (config->audio_class != CLASS_UAC2 ||
	    (outputs + monitored) * outputs <= UAC2_MAX_CROSSPOINTS)
		return true;
	return fail(error,
		    "%s: needs a mixer of %u by %u channels, and Class 2 allows %d crosspoints; "
		    "set it to false, or use fewer channels",
		    config->sidetone.present ? "sidetone" : "auxiliary", outputs + monitored,
		    outputs, UAC2_MAX_CROSSPOINTS);
}

static bool check_mixing(const struct config *config, struct error *error)
{
	const struct stream_config *speaker = &config->streams[SPEAKER];
	const struct monitor_config *auxiliary = &config->auxiliary;

	if (config->sidetone.present && !check_volume(&config->sidetone.volume, "sidetone", error))
		return false;
	if (config->sidetone.present && !config->sidetone.volume.present &&
	    config->audio_class == CLASS_UAC3)
		return fail(error, "sidetone.volume: false is not allowed with \"uac3\"; BADD "
				   "requires a volume");
	if (auxiliary->present) {
		if (!speaker->present)
			return fail(error, "auxiliary: needs a speaker to be heard in");
		if (!auxiliary->slots.count || auxiliary->slots.count > MIN(speaker->channels, 2))
			return fail(
				error,
				"auxiliary.slots: has %u entries; name one codec channel, or two "
				"for a stereo speaker",
				auxiliary->slots.count);
		if (!check_volume(&auxiliary->volume, "auxiliary", error) ||
		    !check_slots(config, number_list_max(&auxiliary->slots), "auxiliary", "slots",
				 error))
			return false;
	}
	if (!config->programmable_mixer)
		return true;
	if (!config->sidetone.present && !auxiliary->present)
		return fail(error, "programmable_mixer: there is no mixer without sidetone or an "
				   "auxiliary input");
	if (sidetone_is_analogue(config))
		return fail(error, "programmable_mixer: cannot reach a sidetone in the codec; "
				   "leave sidetone.volume.control out");
	if (config->audio_class != CLASS_UAC1 || speaker->channels > 2)
		return fail(error, "programmable_mixer: needs \"class\": \"uac1\" and a speaker of "
				   "1 or 2 channels");
	return true;
}

static bool check_chat(const struct config *config, struct error *error)
{
	const struct stream_config *speaker = &config->streams[SPEAKER];

	if (!config->streams[CHAT].present)
		return true;
	if (!speaker->present)
		return fail(error, "chat: needs a speaker to be heard in");
	if (config->audio_class == CLASS_UAC3)
		return fail(error,
			    "chat: is not allowed with \"uac3\", as BADD has one output; use "
			    "\"uac1\" or \"uac2\"");
	if (config->streams[CHAT].channels > speaker->channels)
		return fail(error, "chat.channels: 2 is not allowed with a speaker of 1; use 1");
	if (speaker->volume.control[0])
		return fail(error,
			    "speaker.volume.control: the codec's control would turn the chat "
			    "down too; leave the key out");
	return true;
}

static bool check_codec(const struct config *config, struct error *error)
{
	const struct stream_config *microphone = &config->streams[MICROPHONE];

	if (fabs(config->codec.clock_step_ppm) < 0.001)
		return fail(
			error,
			"codec.clock_step_ppm: %g is not allowed; use 0.001 to 100, with a minus "
			"if a higher value slows the clock",
			config->codec.clock_step_ppm);
	if (!microphone->present)
		return true;
	if (microphone->reference_slot != UNSET)
		return check_slots(config, microphone->reference_slot, "microphone",
				   "reference_slot", error);
	if (microphone->echo_cancellation && (!config->streams[SPEAKER].present ||
					      strcmp(config_codec_device(config, PLAYBACK),
						     config_codec_device(config, CAPTURE)) != 0))
		return fail(
			error,
			"microphone.echo_cancellation: needs a speaker on the same codec device, "
			"or a reference_slot");
	return true;
}

bool config_validate(struct config *config, struct error *error)
{
	if (!config->streams[SPEAKER].present && !config->streams[MICROPHONE].present)
		return fail(error, "speaker, microphone: both are false; at least one is needed");
	if (!array_validate(&config->streams[MICROPHONE], error) || !check_chat(config, error) ||
	    !check_surround(config, error))
		return false;
	for (enum stream_id id = 0; id < STREAMS; id++)
		if (config->streams[id].present && !check_stream(config, id, error))
			return false;
	if (!(check_positions(config, error) && check_inputs(config, error) &&
	      check_synchronisation(config, error) && check_transport(config, error) &&
	      check_mixing(config, error) && check_mixer_size(config, error) &&
	      check_codec(config, error)))
		return false;
	control_table_build(&config->controls, config);
	return presets_validate(config, error) && buttons_validate(config, error);
}
