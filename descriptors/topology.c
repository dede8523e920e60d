// SPDX-License-Identifier: MIT
#include "descriptors/topology.h"

#include <string.h>

#include "descriptors/class-codes.h"

static const struct cluster mono = { .channels = 1, .positions = POSITION_CENTRE };
static const struct cluster stereo = { .channels = 2, .positions = POSITIONS_STEREO };

static struct entity *add(struct model *model, enum entity_kind kind, unsigned int id,
			  unsigned int source)
{
	struct entity *entity = &model->entities[model->entity_count++];
	const struct entity *from = source ? model_entity(model, source) : NULL;

	*entity = (struct entity){ .kind = kind, .id = id };
	if (from) {
		entity->sources[entity->source_count++] = source;
		entity->cluster = from->cluster;
		entity->function = from->function;
	}
	return entity;
}

static struct entity *add_feature_unit(struct model *model, enum unit unit, unsigned int source)
{
	struct entity *entity = add(model, ENTITY_FEATURE, model_unit_id(unit), source);

	entity->unit = unit;
	return entity;
}

static struct entity *add_terminal(struct model *model, unsigned int id, unsigned int source,
				   enum stream_id stream, unsigned int type)
{
	struct entity *entity = add(model, source ? ENTITY_OUTPUT : ENTITY_INPUT, id, source);

	entity->terminal_type = type;
	entity->stream = stream;
	entity->function = model->streams[stream].function;
	entity->clock = model_clock_id(model, stream);
	entity->cluster = model->streams[stream].cluster;
	return entity;
}

static bool is_paired(enum terminal terminal)
{
	return terminal == TERMINAL_HEADSET || terminal == TERMINAL_SPEAKERPHONE;
}

static unsigned int terminal_type(const struct config *config, enum terminal terminal)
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
	const struct stream_config *microphone = &config->streams[MICROPHONE];
	bool cancelled = microphone->present && microphone->echo_cancellation;

	/*
	 * A headset keeps its type even if it cancels echo: the class has no type for such a
	 * headset, and Android recognises a headset by the plain one.
	 */
	if (cancelled && terminal == TERMINAL_SPEAKERPHONE)
		return TYPE_ECHO_CANCELLING_SPEAKERPHONE;
	if ((cancelled || microphone->beam) && terminal == TERMINAL_ARRAY)
		return UAC_INPUT_TERMINAL_PROC_MICROPHONE_ARRAY;
	return types[terminal];
}

/* The earpiece or the microphone itself. */
static void add_transducer(struct model *model, enum stream_id stream, unsigned int source,
			   enum terminal terminal, const char *name)
{
	const struct stream_config *streams = model->config->streams;
	struct entity *entity =
		add_terminal(model, stream == SPEAKER ? ID_SPEAKER : ID_MICROPHONE, source, stream,
			     terminal_type(model->config, terminal));
	enum stream_id opposite = stream == SPEAKER ? MICROPHONE : SPEAKER;
	enum terminal other = stream == SPEAKER && streams[MICROPHONE].inputs.count ?
				      streams[MICROPHONE].inputs.items[0].terminal :
				      streams[opposite].terminal;

	/*
	 * Linux builds each control's name from the terminal's string. A string on the feature
	 * unit would instead become the name of all that unit's controls.
	 */
	entity->name = model_add_string(model, name);
	if (is_paired(terminal) && streams[opposite].present && other == terminal)
		entity->associated = stream == SPEAKER ? ID_MICROPHONE : ID_SPEAKER;
	entity->has_connector = model->audio_class == CLASS_UAC3 ?
					model->category == BADD_HEADSET_ADAPTER :
					model->audio_class == CLASS_UAC2 && streams[stream].jack[0];
}

/* Returns the entity that carries the microphone's signal, and has this name. */
static unsigned int add_inputs(struct model *model, const char *name)
{
	const struct stream_config *microphone = &model->config->streams[MICROPHONE];
	const struct input_config *inputs = microphone->inputs.items;
	struct entity *selector;

	if (!microphone->inputs.count || model->audio_class == CLASS_UAC3) {
		add_transducer(model, MICROPHONE, 0, microphone->terminal, name);
		return ID_MICROPHONE;
	}
	add_transducer(model, MICROPHONE, 0, inputs[0].terminal, inputs[0].name);
	for (unsigned int i = 1; i < microphone->inputs.count; i++)
		add_terminal(model, ID_SECOND_INPUT + i - 1, 0, MICROPHONE,
			     terminal_type(model->config, inputs[i].terminal))
			->name = model_add_string(model, inputs[i].name);
	selector = add(model, ENTITY_SELECTOR, ID_SELECTOR, ID_MICROPHONE);
	selector->name = model_add_string(model, name);
	for (unsigned int i = 1; i < microphone->inputs.count; i++)
		selector->sources[selector->source_count++] = ID_SECOND_INPUT + i - 1;
	return ID_SELECTOR;
}

/*
 * Linux names the volume and the mute after the feature unit's string or, without one, after what
 * feeds that unit. A desktop drives them only under the usual name, so the user's must not decide.
 * The unit's string would also become the name of each effect. So if there are any, the user's name
 * goes to the USB terminal, and the microphone's own keeps the usual one.
 */
static void add_microphone(struct model *model)
{
	const struct stream_config *microphone = &model->config->streams[MICROPHONE];
	bool is_renamed = strcmp(microphone->name, USUAL_MICROPHONE_NAME) != 0;
	bool names_unit = is_renamed && !microphone->effects;
	struct entity *unit = add_feature_unit(
		model, UNIT_MICROPHONE,
		add_inputs(model, names_unit ? microphone->name : USUAL_MICROPHONE_NAME));
	struct entity *terminal = add_terminal(model, ID_USB_IN, ID_MICROPHONE_UNIT, MICROPHONE,
					       UAC_TERMINAL_STREAMING);

	if (names_unit)
		unit->name = model_add_string(model, USUAL_MICROPHONE_NAME);
	else if (is_renamed)
		terminal->name = model_add_string(model, microphone->name);
}

/* Returns the entity that feeds the speaker's feature unit. */
static unsigned int add_mixer(struct model *model)
{
	const struct config *config = model->config;
	bool badd = model->audio_class == CLASS_UAC3;
	bool sidetone = config->sidetone.present && (!badd || model->category == BADD_HEADSET ||
						     model->category == BADD_HEADSET_ADAPTER);
	bool auxiliary = !badd && config->auxiliary.present;
	unsigned int sidetone_id = ID_SIDETONE_UNIT;
	struct entity *entity;

	if (sidetone) {
		entity = add_feature_unit(model, UNIT_SIDETONE,
					  model_entity(model, ID_MICROPHONE_UNIT)->sources[0]);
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
	/* As for the microphone. Without a mixer, Linux calls the speaker's controls "PCM". */
	if (strcmp(config->streams[SPEAKER].name, USUAL_SPEAKER_NAME) != 0)
		entity->name = model_add_string(model, USUAL_SPEAKER_NAME);
	if (sidetone)
		entity->sources[entity->source_count++] = sidetone_id;
	if (auxiliary)
		entity->sources[entity->source_count++] = ID_AUXILIARY_UNIT;
	return ID_MIXER;
}

static void add_chat(struct model *model)
{
	const struct stream_config *chat = &model->config->streams[CHAT];
	unsigned int name = model_add_string(model, chat->name);
	struct entity *earpiece;

	/* Without a mixer between them, Linux names the controls after the first terminal. */
	add_terminal(model, ID_USB_CHAT, 0, CHAT, UAC_TERMINAL_STREAMING)->name =
		strcmp(chat->name, USUAL_CHAT_NAME) ? model_add_string(model, USUAL_CHAT_NAME) :
						      name;
	add_feature_unit(model, UNIT_CHAT, ID_USB_CHAT);
	earpiece = add_terminal(model, ID_CHAT, ID_CHAT_UNIT, CHAT,
				terminal_type(model->config, chat->terminal));
	earpiece->name = name;
	/* Terminals pair only within a function, and in Class 1 the chat has one of its own. */
	for (struct entity *other = model->entities; other < earpiece; other++) {
		if (other->id == ID_MICROPHONE && other->function == earpiece->function &&
		    other->terminal_type == TYPE_HEADSET && chat->terminal == TERMINAL_HEADSET) {
			earpiece->associated = ID_MICROPHONE;
			other->associated = ID_CHAT;
		}
	}
}

void topology_build(struct model *model)
{
	const struct stream_config *speaker = &model->config->streams[SPEAKER];

	for (enum stream_id id = 0; id < STREAMS; id++) {
		if (!model->streams[id].present)
			continue;
		if (model->audio_class != CLASS_UAC1 &&
		    !model_entity(model, model_clock_id(model, id)))
			add(model, ENTITY_CLOCK, model_clock_id(model, id), 0)->stream = id;
		if (model->audio_class == CLASS_UAC3)
			add(model, ENTITY_POWER, ID_SPEAKER_POWER + id, 0)->stream = id;
	}
	if (model->streams[SPEAKER].present)
		add_terminal(model, ID_USB_OUT, 0, SPEAKER, UAC_TERMINAL_STREAMING);
	if (model->streams[MICROPHONE].present)
		add_microphone(model);
	if (model->streams[SPEAKER].present) {
		add_feature_unit(model, UNIT_SPEAKER, add_mixer(model));
		add_transducer(model, SPEAKER, ID_SPEAKER_UNIT, speaker->terminal, speaker->name);
	}
	if (model->streams[CHAT].present)
		add_chat(model);
}
