// SPDX-License-Identifier: MIT
/* Class 2 has the fields of Class 1, with some added and some widened. */
#include "descriptors/audio-entities.h"

#include <linux/usb/ch9.h>

#include "descriptors/class-codes.h"
#include "support/macros.h"

static bool is_uac1(const struct model *model)
{
	return model->audio_class == CLASS_UAC1;
}

void audio_begin_specific(struct writer *writer, const char *title, unsigned int subtype)
{
	writer_begin(writer, title, USB_DT_CS_INTERFACE);
	writer_put(writer, "bDescriptorSubtype", 1, subtype);
}

void audio_write_cluster(struct writer *writer, const struct model *model,
			 const struct cluster *cluster)
{
	writer_put(writer, "bNrChannels", 1, cluster->channels);
	if (is_uac1(model))
		writer_put(writer, "wChannelConfig", 2, cluster->positions);
	else
		writer_put(writer, "bmChannelConfig", 4, cluster->positions);
	writer_put_string(writer, "iChannelNames", cluster->first_name);
}

static void write_sources(struct writer *writer, const struct entity *entity)
{
	writer_put(writer, "bNrInPins", 1, entity->source_count);
	for (unsigned int pin = 0; pin < entity->source_count; pin++)
		writer_put(writer, "baSourceID", 1, entity->sources[pin]);
}

static void write_clock(struct writer *writer, const struct model *model,
			const struct entity *entity)
{
	const struct stream_model *stream = &model->streams[entity->stream];
	bool programmable = stream->rates.count > 1;

	audio_begin_specific(writer, "Clock source", UAC2_CLOCK_SOURCE);
	writer_put(writer, "bClockID", 1, entity->id);
	writer_put(writer, "bmAttributes", 1,
		   (programmable ? CLOCK_PROGRAMMABLE : CLOCK_FIXED) |
			   (stream->sync == SYNC_SYNCHRONOUS ? CLOCK_FOLLOWS_SOF : 0));
	writer_put(writer, "bmControls", 1,
		   (programmable ? ACCESS_READ_WRITE : ACCESS_READ) | ACCESS_READ << 2);
	writer_put(writer, "bAssocTerminal", 1, 0);
	writer_put_string(writer, "iClockSource", entity->name);
}

static void write_terminal(struct writer *writer, const struct model *model,
			   const struct entity *entity)
{
	bool input = entity->kind == ENTITY_INPUT;

	audio_begin_specific(writer, input ? "Input terminal" : "Output terminal",
			     input ? UAC_INPUT_TERMINAL : UAC_OUTPUT_TERMINAL);
	writer_put(writer, "bTerminalID", 1, entity->id);
	writer_put(writer, "wTerminalType", 2, entity->terminal_type);
	writer_put(writer, "bAssocTerminal", 1, entity->associated);
	if (!input)
		writer_put(writer, "bSourceID", 1, entity->sources[0]);
	if (!is_uac1(model))
		writer_put(writer, "bCSourceID", 1, entity->clock);
	if (input)
		audio_write_cluster(writer, model, &entity->cluster);
	if (!is_uac1(model))
		writer_put(writer, "bmControls", 2, entity->has_connector ? ACCESS_READ << 2 : 0);
	writer_put_string(writer, "iTerminal", entity->name);
}

static void write_feature_unit(struct writer *writer, const struct model *model,
			       const struct entity *entity)
{
	size_t control_bytes = is_uac1(model) ? 2 : 4;
	uint32_t master = 0, each = 0;

	for (enum feature feature = 0; feature_is_in_class(feature); feature++) {
		const struct control *control =
			control_find(&model->config->controls, entity->unit, feature, 0);

		if (control)
			*(model_is_per_channel(model, control) ? &each : &master) |=
				is_uac1(model) ? 1u << feature :
						 (uint32_t)ACCESS_READ_WRITE << 2 * feature;
	}

	audio_begin_specific(writer, "Feature unit", UAC_FEATURE_UNIT);
	writer_put(writer, "bUnitID", 1, entity->id);
	writer_put(writer, "bSourceID", 1, entity->sources[0]);
	if (is_uac1(model))
		writer_put(writer, "bControlSize", 1, control_bytes);
	for (unsigned int channel = 0; channel <= entity->cluster.channels; channel++)
		writer_put(writer, "bmaControls", control_bytes, channel ? each : master);
	writer_put_string(writer, "iFeature", entity->name);
}

static void write_mixer(struct writer *writer, const struct model *model,
			const struct entity *entity)
{
	unsigned int outputs = entity->cluster.channels, bits = model_mixer_inputs(model) * outputs;

	audio_begin_specific(writer, "Mixer unit", UAC_MIXER_UNIT);
	writer_put(writer, "bUnitID", 1, entity->id);
	write_sources(writer, entity);
	audio_write_cluster(writer, model, &entity->cluster);
	/* One bit a crosspoint, row after row, from the top bit of the first byte. */
	for (unsigned int first = 0; first < bits; first += 8) {
		unsigned int byte = 0;
		enum unit unit;

		for (unsigned int bit = first; bit < MIN(first + 8, bits); bit++)
			if (model->config->programmable_mixer &&
			    model_crosspoint(model, bit / outputs, bit % outputs, &unit))
				byte |= 0x80u >> bit % 8;
		writer_put(writer, is_uac1(model) ? "bmControls" : "bmMixerControls", 1, byte);
	}
	if (!is_uac1(model))
		writer_put(writer, "bmControls", 1, 0);
	writer_put_string(writer, "iMixer", entity->name);
}

static void write_selector(struct writer *writer, const struct model *model,
			   const struct entity *entity)
{
	audio_begin_specific(writer, "Selector unit", UAC_SELECTOR_UNIT);
	writer_put(writer, "bUnitID", 1, entity->id);
	write_sources(writer, entity);
	if (!is_uac1(model))
		writer_put(writer, "bmControls", 1, ACCESS_READ_WRITE);
	writer_put_string(writer, "iSelector", entity->name);
}

static void write_upmix(struct writer *writer, const struct model *model,
			const struct entity *entity)
{
	audio_begin_specific(writer, "Up/down-mix unit",
			     is_uac1(model) ? UAC1_PROCESSING_UNIT : UAC2_PROCESSING_UNIT);
	writer_put(writer, "bUnitID", 1, entity->id);
	writer_put(writer, "wProcessType", 2, UAC_PROCESS_UP_DOWNMIX);
	write_sources(writer, entity);
	audio_write_cluster(writer, model, &entity->cluster);
	if (is_uac1(model))
		writer_put(writer, "bControlSize", 1, 2);
	writer_put(writer, "bmControls", 2, 0);
	writer_put_string(writer, "iProcessing", entity->name);
	writer_put(writer, "bNrModes", 1, 1);
	writer_put(writer, is_uac1(model) ? "waModes" : "daModes", is_uac1(model) ? 2 : 4,
		   entity->cluster.positions);
}

void audio_write_entities(struct writer *writer, const struct model *model, unsigned int function)
{
	static void (*const writers[ENTITY_KINDS])(struct writer *, const struct model *,
						   const struct entity *) = {
		[ENTITY_CLOCK] = write_clock,	    [ENTITY_INPUT] = write_terminal,
		[ENTITY_OUTPUT] = write_terminal,   [ENTITY_FEATURE] = write_feature_unit,
		[ENTITY_MIXER] = write_mixer,	    [ENTITY_UPMIX] = write_upmix,
		[ENTITY_SELECTOR] = write_selector,
	};
	const struct function_model *own = &model->functions[function];
	size_t start = writer->length, total;

	audio_begin_specific(writer, "Audio control header", UAC_HEADER);
	writer_put(writer, "bcdADC", 2, is_uac1(model) ? 0x0100 : 0x0200);
	if (!is_uac1(model))
		writer_put(writer, "bCategory", 1, model->category);
	total = writer_put(writer, "wTotalLength", 2, 0);
	if (is_uac1(model)) {
		writer_put(writer, "bInCollection", 1, own->interface_count - 1);
		for (unsigned int number = 1; number < own->interface_count; number++)
			writer_put(writer, "baInterfaceNr", 1,
				   writer->first_interface + own->interface + number);
	} else {
		/* The latency control, which each terminal and unit then has. */
		writer_put(writer, "bmControls", 1, ACCESS_READ);
	}
	for (unsigned int i = 0; i < model->entity_count; i++)
		if (model->entities[i].function == function)
			writers[model->entities[i].kind](writer, model, &model->entities[i]);
	writer_close_total(writer, total, start);
}
