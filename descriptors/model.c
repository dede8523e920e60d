// SPDX-License-Identifier: MIT
/* Answers questions about a model. model-build.c and topology.c make one. */
#include "descriptors/model.h"

#include "support/macros.h"

unsigned int model_configurations(const struct config *config)
{
	return config->audio_class == CLASS_UAC3 ? 2 : 1;
}

unsigned int model_add_string(struct model *model, const char *text)
{
	if (!model->config->device.names)
		return 0;
	model->strings[model->string_count++] = text;
	return model->string_count;
}

struct packet_plan model_largest_packet(const struct model *model, enum stream_id id)
{
	const struct stream_model *stream = &model->streams[id];
	struct packet_plan largest = { .bytes = 0, .per_ms = 1 };

	for (unsigned int i = 0; i < stream->setting_count; i++) {
		largest.bytes = MAX(largest.bytes, stream->settings[i].packet.bytes);
		largest.per_ms = MAX(largest.per_ms, stream->settings[i].packet.per_ms);
	}
	return largest;
}

unsigned int model_unit_id(enum unit unit)
{
	static const unsigned int ids[UNIT_COUNT] = { ID_SPEAKER_UNIT, ID_MICROPHONE_UNIT,
						      ID_CHAT_UNIT, ID_SIDETONE_UNIT,
						      ID_AUXILIARY_UNIT };

	return ids[unit];
}

const struct entity *model_entity(const struct model *model, unsigned int id)
{
	for (unsigned int i = 0; i < model->entity_count; i++)
		if (model->entities[i].id == id)
			return &model->entities[i];
	return NULL;
}

const struct entity *model_addressed_entity(const struct model *model, unsigned int index)
{
	const struct entity *entity = model_entity(model, index >> 8);

	return entity && model->functions[entity->function].interface == (index & 0xff) ? entity :
											  NULL;
}

unsigned int model_clock_id(const struct model *model, enum stream_id stream)
{
	if (stream == CHAT)
		return ID_CHAT_CLOCK;
	return stream == SPEAKER || model->shared_clock || !model->streams[SPEAKER].present ?
		       ID_CLOCK :
		       ID_MICROPHONE_CLOCK;
}

bool model_is_per_channel(const struct model *model, const struct control *control)
{
	if (control->feature != FEATURE_VOLUME)
		return false;
	return model->audio_class == CLASS_UAC3 ||
	       (control->channels > 1 && unit_volume(model->config, control->unit)->per_channel);
}

unsigned int model_mixer_inputs(const struct model *model)
{
	const struct entity *mixer = model_entity(model, ID_MIXER);
	unsigned int inputs = 0;

	for (unsigned int pin = 0; mixer && pin < mixer->source_count; pin++)
		inputs += model_entity(model, mixer->sources[pin])->cluster.channels;
	return inputs;
}

bool model_crosspoint(const struct model *model, unsigned int input, unsigned int output,
		      enum unit *unit)
{
	const struct entity *mixer = model_entity(model, ID_MIXER);

	for (unsigned int pin = 0; mixer && pin < mixer->source_count; pin++) {
		const struct entity *source = model_entity(model, mixer->sources[pin]);

		if (input >= source->cluster.channels) {
			input -= source->cluster.channels;
			continue;
		}
		*unit = source->id == ID_USB_OUT ? UNIT_SPEAKER :
			source->id == ID_UPMIX	 ? UNIT_SIDETONE :
						   source->unit;
		/* One channel of a monitor is heard in both ears. */
		if (source->id == ID_SIDETONE_UNIT || (pin && source->cluster.channels == 1))
			return input == 0 && output < 2;
		return input == output;
	}
	return false;
}
