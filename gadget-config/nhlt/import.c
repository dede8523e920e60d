// SPDX-License-Identifier: MIT
/* Turns two of a table's endpoints into a configuration. */
#include "descriptors/packet.h"
#include "gadget-config/file/config-file.h"
#include "gadget-config/file/keys/schema.h"
#include "gadget-config/nhlt/table.h"

struct import {
	const struct nhlt_table *table;
	const struct nhlt_endpoint *chosen[MAIN_STREAMS]; /* NULL for a part that is left out. */
	struct config *config;
	const struct warnings *warnings;
	struct error *error;
};

static unsigned int number_of(const struct import *import, const struct nhlt_endpoint *endpoint)
{
	return endpoint - import->table->endpoints;
}

static bool choose(struct import *import, enum stream_id id, int choice)
{
	const struct nhlt_table *table = import->table;

	if (choice < 0)
		return true;
	if ((unsigned int)choice >= table->count)
		return fail(import->error,
			    "there is no endpoint %d for the %s; the table has %u, numbered from 0",
			    choice, stream_name(id), table->count);
	if (nhlt_renders(&table->endpoints[choice]) != (id == SPEAKER))
		return fail(import->error, "endpoint %d is for %s, so it cannot be the %s", choice,
			    id == SPEAKER ? "capture" : "render", stream_name(id));
	import->chosen[id] = &table->endpoints[choice];
	return true;
}

static unsigned int usb_bits(const struct nhlt_format *format)
{
	return MAX(DIV_ROUND_UP(format->valid_bits, 8) * 8, 16);
}

/* Whether a stream could have this format on some class and speed. */
static bool is_usable(const struct nhlt_format *format)
{
	return format->pcm && format->channels <= MAX_CHANNELS && format->valid_bits <= 32 &&
	       format->rate_hz >= MIN_RATE_HZ && format->rate_hz <= MAX_RATE_HZ;
}

/* The format that decides the channels: one with a channel for each microphone, or the widest. */
static const struct nhlt_format *leading_format(const struct nhlt_endpoint *endpoint)
{
	const struct nhlt_format *widest = NULL;

	for (unsigned int i = 0; i < endpoint->format_count; i++) {
		const struct nhlt_format *format = &endpoint->formats[i];

		if (!is_usable(format))
			continue;
		if (format->channels == array_microphone_count(&endpoint->array))
			return format;
		if (!widest || format->channels > widest->channels)
			widest = format;
	}
	return widest;
}

static bool share_link(const struct nhlt_endpoint *a, const struct nhlt_endpoint *b)
{
	return a->link == b->link && a->bus == b->bus;
}

/* Where a virtual slot starts if the streams in `like`'s direction fill its link in their order. */
static unsigned int packed_start(const struct nhlt_table *table, const struct nhlt_endpoint *like,
				 unsigned int virtual_slot)
{
	unsigned int widths[NHLT_LINK_CHANNELS] = { 0 }, start = 0;

	for (unsigned int i = 0; i < table->count; i++) {
		const struct nhlt_endpoint *other = &table->endpoints[i];
		const struct nhlt_format *format = leading_format(other);

		if (format && share_link(other, like) && nhlt_renders(other) == nhlt_renders(like))
			widths[other->virtual_slot] =
				MAX(widths[other->virtual_slot], format->channels);
	}
	/* A stream that the table leaves out has at least one channel. */
	for (unsigned int slot = 0; slot < virtual_slot; slot++)
		start += MAX(widths[slot], 1);
	return start;
}

static bool guess_start(const struct import *import, const struct nhlt_endpoint *like,
			unsigned int virtual_slot, unsigned int channels, unsigned int *start)
{
	*start = packed_start(import->table, like, virtual_slot);
	if (*start + channels > MAX_SLOTS)
		return fail(import->error,
			    "offset %zu (0x%zx): virtual slot %u would end beyond slot %d",
			    like->offset, like->offset, virtual_slot, MAX_SLOTS - 1);
	if (*start)
		warnings_add(import->warnings,
			     "the table has no map for virtual slot %u; it is taken to follow the "
			     "lower ones, from slot %u",
			     virtual_slot, *start);
	return true;
}

static bool import_slots(const struct import *import, const struct nhlt_endpoint *endpoint,
			 const struct nhlt_format *format, struct number_list *slots)
{
	unsigned int start;

	*slots = format->slots;
	if (slots->count)
		return true;
	if (!guess_start(import, endpoint, endpoint->virtual_slot, format->channels, &start))
		return false;
	for (; slots->count < format->channels; slots->count++)
		slots->items[slots->count] = start + slots->count;
	return true;
}

static bool add_once(struct number_list *list, unsigned int number)
{
	if (number_list_has(list, number))
		return true;
	if (list->count == ARRAY_SIZE(list->items))
		return false;
	list->items[list->count++] = number;
	return true;
}

static bool fits_high_speed(unsigned int rate_hz, unsigned int frame_bytes)
{
	return packet_plan(SPEED_HIGH, rate_hz, frame_bytes, true, 1).bytes <=
	       packet_limit_bytes(SPEED_HIGH);
}

/* A stream offers each of its rates at each of its sizes, so the largest pair must fit. */
static bool add_format(struct stream_config *stream, const struct nhlt_format *format)
{
	return is_usable(format) &&
	       fits_high_speed(MAX(number_list_max(&stream->rates), format->rate_hz),
			       MAX(number_list_max(&stream->bits), usb_bits(format)) / 8 *
				       stream->channels) &&
	       add_once(&stream->rates, format->rate_hz) &&
	       add_once(&stream->bits, usb_bits(format));
}

static void import_array(const struct import *import, struct stream_config *stream)
{
	const struct nhlt_endpoint *endpoint = import->chosen[MICROPHONE];
	unsigned int count = array_microphone_count(&endpoint->array);

	if (count == stream->channels)
		stream->array = endpoint->array;
	else if (endpoint->unknown_array)
		warnings_add(import->warnings,
			     "endpoint %u: the array is left out, as its type is a reserved one",
			     number_of(import, endpoint));
	else if (endpoint->array.present)
		warnings_add(import->warnings,
			     "endpoint %u: the array is left out, as no format has a channel for "
			     "each of its %u microphones",
			     number_of(import, endpoint), count);
}

static bool import_stream(const struct import *import, enum stream_id id)
{
	const struct nhlt_endpoint *endpoint = import->chosen[id];
	const struct nhlt_format *leading = endpoint ? leading_format(endpoint) : NULL;
	struct stream_config *stream = &import->config->streams[id];

	stream->present = endpoint;
	if (!endpoint)
		return true;
	stream->rates.count = stream->bits.count = 0;
	stream->channels = leading ? leading->channels : 0;
	for (unsigned int i = 0; i < endpoint->format_count; i++)
		if (!add_format(stream, &endpoint->formats[i]))
			warnings_add(import->warnings,
				     "endpoint %u: format %u (%u Hz, %u channels, %u bits) is left "
				     "out, as the gadget cannot offer it",
				     number_of(import, endpoint), i, endpoint->formats[i].rate_hz,
				     endpoint->formats[i].channels,
				     endpoint->formats[i].valid_bits);
	if (!leading || !stream->rates.count)
		return fail(import->error,
			    "offset %zu (0x%zx): endpoint %u has no PCM format that the gadget can "
			    "offer; choose another with --%s",
			    endpoint->offset, endpoint->offset, number_of(import, endpoint),
			    stream_name(id));
	if (id == MICROPHONE)
		import_array(import, stream);
	return import_slots(import, endpoint, leading, &stream->slots);
}

/* The endpoint that carries what the speaker played, if the table has one. */
static const struct nhlt_endpoint *find_feedback(const struct import *import)
{
	const struct nhlt_endpoint *speaker = import->chosen[SPEAKER];

	for (unsigned int i = 0; i < import->table->count; i++) {
		const struct nhlt_endpoint *other = &import->table->endpoints[i];

		if (nhlt_renders(other) || !share_link(other, speaker) || !leading_format(other))
			continue;
		if (speaker->feedback_slot != UNSET ?
			    other->virtual_slot == speaker->feedback_slot :
			    other->direction == NHLT_FEEDBACK &&
				    (other->feedback_slot == UNSET ||
				     other->feedback_slot == speaker->virtual_slot))
			return other;
	}
	return NULL;
}

static bool import_feedback(const struct import *import)
{
	const struct nhlt_endpoint *speaker = import->chosen[SPEAKER];
	const struct nhlt_endpoint *microphone = import->chosen[MICROPHONE];
	unsigned int *reference = &import->config->streams[MICROPHONE].reference_slot;
	const struct nhlt_endpoint *feedback;
	struct number_list slots;

	if (!speaker || !microphone)
		return true;
	feedback = find_feedback(import);
	if (feedback == microphone || (!feedback && speaker->feedback_slot == UNSET))
		return true;
	if (!share_link(speaker, microphone)) {
		warnings_add(import->warnings,
			     "endpoint %u: its feedback is left out, as the echo canceller's "
			     "reference must come on the microphone's link",
			     number_of(import, speaker));
		return true;
	}
	if (!feedback)
		return guess_start(import, microphone, speaker->feedback_slot, 1, reference);
	if (!import_slots(import, feedback, leading_format(feedback), &slots))
		return false;
	*reference = slots.items[0];
	return true;
}

/* The codec has one clock: the highest rate that both directions have, or else the highest. */
static unsigned int codec_rate_hz(const struct config *config)
{
	unsigned int highest = 0, highest_shared = 0;

	for (enum stream_id id = 0; id < MAIN_STREAMS; id++) {
		const struct stream_config *own = &config->streams[id],
					   *other = &config->streams[!id];

		for (unsigned int i = 0; own->present && i < own->rates.count; i++) {
			highest = MAX(highest, own->rates.items[i]);
			if (other->present && number_list_has(&other->rates, own->rates.items[i]))
				highest_shared = MAX(highest_shared, own->rates.items[i]);
		}
	}
	return highest_shared ? highest_shared : highest;
}

static void warn_of_slow_codec(const struct config *config, const struct warnings *warnings)
{
	for (enum stream_id id = 0; id < MAIN_STREAMS; id++) {
		const struct stream_config *stream = &config->streams[id];

		if (stream->present && number_list_max(&stream->rates) > config->codec.rate_hz)
			warnings_add(
				warnings,
				"codec.rate is %u, the highest that both directions have, which "
				"dulls the %s at %u Hz; --%s none avoids that",
				config->codec.rate_hz, stream_name(id),
				number_list_max(&stream->rates), stream_name(!id));
	}
}

/* Class 1 at full speed works on the most hosts, so it is taken if both directions fit at once. */
static bool choose_class(struct config *config, struct error *error)
{
	unsigned int frame_bytes = 0;

	for (const struct stream_config *s = config->streams; s < config->streams + MAIN_STREAMS;
	     s++)
		if (s->present)
			frame_bytes += packet_plan(SPEED_FULL, number_list_max(&s->rates),
						   s->channels * number_list_max(&s->bits) / 8,
						   packet_has_spare_frame(config, s->sync), 1)
					       .bytes;
	if (frame_bytes <= FULL_SPEED_PERIODIC_BYTES && config_validate(config, error))
		return true;
	config->audio_class = CLASS_UAC2;
	config->device.speed = SPEED_HIGH;
	return config_validate(config, error);
}

bool nhlt_import(struct config *config, const struct nhlt_table *table,
		 const int choices[MAIN_STREAMS], const struct warnings *warnings,
		 struct error *error)
{
	struct import import = {
		.table = table,
		.config = config,
		.warnings = warnings,
		.error = error,
	};

	if (!table->count)
		return fail(error, NHLT_NO_AUDIO " Its table is sound, but has no endpoints.");
	schema_set_defaults(config);
	for (enum stream_id id = 0; id < MAIN_STREAMS; id++)
		if (!choose(&import, id, nhlt_choose(table, choices, id)) ||
		    !import_stream(&import, id))
			return false;
	if (!import.chosen[SPEAKER] && !import.chosen[MICROPHONE])
		return fail(error, "neither a render nor a capture endpoint is chosen; `nhlt list` "
				   "has the numbers for --speaker and --microphone");
	if (!import_feedback(&import))
		return false;
	if (import.chosen[SPEAKER] && import.chosen[MICROPHONE] &&
	    !share_link(import.chosen[SPEAKER], import.chosen[MICROPHONE]))
		warnings_add(warnings,
			     "the speaker and the microphone are on different links; name their "
			     "ALSA devices in codec.playback_device and codec.capture_device");
	config->codec.rate_hz = codec_rate_hz(config);
	warn_of_slow_codec(config, warnings);
	/* A table does not say whether the speaker is a loudspeaker, which would howl. */
	config->sidetone.present = false;
	schema_complete(config);
	return choose_class(config, error);
}
