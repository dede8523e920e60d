// SPDX-License-Identifier: MIT
/* Builds the model's terminals and units, and answers questions about how they are joined. */
#include "descriptors/class-codes.h"
#include "descriptors/model.h"
#include "support/macros.h"

static const struct cluster mono = { 1, POSITION_CENTRE }, stereo = { 2, POSITIONS_STEREO };

unsigned int model_unit_id(enum unit unit)
{
	static const unsigned int ids[UNIT_COUNT] = { ID_SPEAKER_UNIT, ID_MICROPHONE_UNIT,
						      ID_SIDETONE_UNIT, ID_AUXILIARY_UNIT };

	return ids[unit];
}

const struct entity *model_entity(const struct model *model, unsigned int id)
{
	for (unsigned int i = 0; i < model->entity_count; i++)
		if (model->entities[i].id == id)
			return &model->entities[i];
	return NULL;
}

static struct entity *add(struct model *model, enum entity_kind kind, unsigned int id,
			  unsigned int source)
{
	struct entity *entity = &model->entities[model->entity_count++];
	const struct entity *from = source ? model_entity(model, source) : NULL;

	*entity = (struct entity){ .kind = kind, .id = id };
	if (from) {
		entity->sources[entity->source_count++] = source;
		entity->cluster = from->cluster;
	}
	return entity;
}

static struct entity *add_feature_unit(struct model *model, enum unit unit, unsigned int source)
{
	struct entity *entity = add(model, ENTITY_FEATURE, model_unit_id(unit), source);

	entity->unit = unit;
	return entity;
}

static unsigned int clock_id(const struct model *model, enum stream_id stream)
{
	return stream == SPEAKER || model->shared_clock || !model->streams[SPEAKER].present ?
		       ID_CLOCK :
		       ID_MICROPHONE_CLOCK;
}

static struct entity *add_terminal(struct model *model, unsigned int id, unsigned int source,
				   enum stream_id stream, unsigned int type)
{
	struct entity *entity = add(model, source ? ENTITY_OUTPUT : ENTITY_INPUT, id, source);

	entity->terminal_type = type;
	entity->clock = clock_id(model, stream);
	entity->cluster = model->streams[stream].cluster;
	return entity;
}

static bool is_paired(enum terminal terminal)
{
	return terminal == TERMINAL_HEADSET || terminal == TERMINAL_SPEAKERPHONE;
}

/* The earpiece or the microphone itself. */
static void add_transducer(struct model *model, enum stream_id stream, unsigned int source)
{
	static const unsigned int types[] = {
		[TERMINAL_HEADSET] = TYPE_HEADSET,
		[TERMINAL_SPEAKERPHONE] = TYPE_SPEAKERPHONE,
		[TERMINAL_LINE] = TYPE_LINE,
		[TERMINAL_HEADPHONES] = UAC_OUTPUT_TERMINAL_HEADPHONES,
		[TERMINAL_SPEAKER] = UAC_OUTPUT_TERMINAL_SPEAKER,
		[TERMINAL_MICROPHONE] = UAC_INPUT_TERMINAL_MICROPHONE,
		[TERMINAL_ARRAY] = UAC_INPUT_TERMINAL_MICROPHONE_ARRAY,
	};
	const struct stream_config *streams = model->config->streams, *own = &streams[stream];
	bool cancelled = streams[MICROPHONE].present && streams[MICROPHONE].echo_cancellation;
	struct entity *entity = add_terminal(model, stream == SPEAKER ? ID_SPEAKER : ID_MICROPHONE,
					     source, stream, types[own->terminal]);

	/* Linux names each control after this string. On the unit, it would name them all alike. */
	entity->name = model_add_string(model, own->name);
	if (is_paired(own->terminal) && streams[!stream].present &&
	    streams[!stream].terminal == own->terminal)
		entity->associated = stream == SPEAKER ? ID_MICROPHONE : ID_SPEAKER;
	if (cancelled && is_paired(own->terminal))
		entity->terminal_type = TYPE_ECHO_CANCELLING_SPEAKERPHONE;
	if (cancelled && own->terminal == TERMINAL_ARRAY)
		entity->terminal_type = UAC_INPUT_TERMINAL_PROC_MICROPHONE_ARRAY;
}

/* Returns the entity that feeds the speaker's feature unit. */
static unsigned int add_mixer(struct model *model)
{
	const struct config *config = model->config;
	bool badd = model->audio_class == CLASS_UAC3;
	bool sidetone = badd ? model->category == BADD_HEADSET : config->sidetone.present;
	bool auxiliary = !badd && config->auxiliary.present;
	unsigned int sidetone_id = ID_SIDETONE_UNIT;
	struct entity *entity;

	if (sidetone) {
		entity = add_feature_unit(model, UNIT_SIDETONE, ID_MICROPHONE);
		entity->name = model_add_string(model, "Sidetone");
		if (auxiliary && entity->cluster.channels == 1 &&
		    model->streams[SPEAKER].cluster.channels == 2) {
			add(model, ENTITY_UPMIX, ID_UPMIX, ID_SIDETONE_UNIT)->cluster = stereo;
			sidetone_id = ID_UPMIX;
		}
	}
	if (auxiliary) {
		entity = add_terminal(model, ID_AUXILIARY, 0, SPEAKER, TYPE_LINE);
		entity->cluster = config->auxiliary.slots.count == 1 ? mono : stereo;
		entity->name = model_add_string(model, "Aux");
		add_feature_unit(model, UNIT_AUXILIARY, ID_AUXILIARY);
	}
	if (!sidetone && !auxiliary)
		return ID_USB_OUT;
	entity = add(model, ENTITY_MIXER, ID_MIXER, ID_USB_OUT);
	if (sidetone)
		entity->sources[entity->source_count++] = sidetone_id;
	if (auxiliary)
		entity->sources[entity->source_count++] = ID_AUXILIARY_UNIT;
	return ID_MIXER;
}

void model_add_entities(struct model *model)
{
	for (enum stream_id id = 0; id < STREAMS; id++) {
		if (!model->streams[id].present)
			continue;
		if (model->audio_class != CLASS_UAC1 && !model_entity(model, clock_id(model, id)))
			add(model, ENTITY_CLOCK, clock_id(model, id), 0)->stream = id;
		if (model->audio_class == CLASS_UAC3)
			add(model, ENTITY_POWER, ID_SPEAKER_POWER + id, 0)->stream = id;
	}
	if (model->streams[SPEAKER].present)
		add_terminal(model, ID_USB_OUT, 0, SPEAKER, UAC_TERMINAL_STREAMING);
	if (model->streams[MICROPHONE].present) {
		add_transducer(model, MICROPHONE, 0);
		add_feature_unit(model, UNIT_MICROPHONE, ID_MICROPHONE);
		add_terminal(model, ID_USB_IN, ID_MICROPHONE_UNIT, MICROPHONE,
			     UAC_TERMINAL_STREAMING);
	}
	if (model->streams[SPEAKER].present) {
		add_feature_unit(model, UNIT_SPEAKER, add_mixer(model));
		add_transducer(model, SPEAKER, ID_SPEAKER_UNIT);
	}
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
