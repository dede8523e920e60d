// SPDX-License-Identifier: MIT
#include "gadget-config/file/keys/input-keys.h"

#include <stdio.h>
#include <string.h>

#include "gadget-config/file/keys/schema.h"

/* One input as the file has it. In the configuration, all share one list of mixer settings. */
struct written_input {
	struct input_config input;
	struct mixer_settings mixer;
};

static const char *const terminals[] = {
	"headset", "speakerphone", "line", "", "", "microphone", NULL,
};

static const struct key members[] = {
	{ "slots", &key_wholes, offsetof(struct written_input, input.slots), 0, MAX_SLOTS - 1,
	  .help = "The codec's channels for this input." },
	{ "terminal", &key_word, offsetof(struct written_input, input.terminal), .words = terminals,
	  .help = "What the host takes it for." },
	{ "mixer", &key_mixer_settings, offsetof(struct written_input, mixer),
	  .help = "ALSA controls to set when it is chosen." },
	{ NULL },
};

static const struct key input_key = { .type = &key_object, .children = members };

static bool read_inputs(struct reader *reader, const struct key *key, struct json_object *value,
			void *field)
{
	struct inputs_config *inputs = field;
	struct written_input written = { 0 };

	(void)key;
	if (key_is_false(value))
		return true;
	if (!json_object_is_type(value, json_type_object))
		return reader_fail(reader,
				   "%s is not allowed; use { \"name\": { \"slots\": [0] }, ... }",
				   reader_quote(value));
	if (json_object_object_length(value) < 2 || json_object_object_length(value) > MAX_CHOICES)
		return reader_fail(reader, "has %d inputs; 2 to %d are allowed",
				   json_object_object_length(value), MAX_CHOICES);
	json_object_object_foreach(value, name, member) {
		written.input = (struct input_config){ .terminal = UNSET,
						       .first_setting = written.mixer.count };
		if (!reader_check_choice(reader, value, name, "an input's") ||
		    !reader_descend(reader, name, 0, &input_key, member, &written))
			return false;
		snprintf(written.input.name, CHOICE_BYTES, "%s", name);
		written.input.setting_count = written.mixer.count - written.input.first_setting;
		inputs->items[inputs->count++] = written.input;
	}
	inputs->mixer = written.mixer;
	return true;
}

static struct json_object *write_inputs(const struct key *key, const void *field)
{
	const struct inputs_config *inputs = field;
	struct json_object *object = inputs->count ? json_object_new_object() : NULL;

	(void)key;
	for (const struct input_config *input = inputs->items;
	     input < inputs->items + inputs->count; input++) {
		struct written_input written = {
			.input = *input,
			.mixer = { .count = input->setting_count },
		};

		memcpy(written.mixer.items, inputs->mixer.items + input->first_setting,
		       input->setting_count * sizeof(struct mixer_setting));
		json_object_object_add(object, input->name, key_object.write(&input_key, &written));
	}
	return object;
}

const struct key_type key_inputs = {
	.read = read_inputs,
	.write = write_inputs,
	.form = FORM_EITHER(FORM_MAP("'$children'") ",{'const':false}"),
	.children = members,
	.is_map = true,
};

void inputs_complete(struct stream_config *microphone)
{
	for (unsigned int i = 0; i < microphone->inputs.count; i++) {
		struct input_config *input = &microphone->inputs.items[i];

		if (!input->slots.count)
			input->slots = microphone->slots;
		if (input->terminal == UNSET)
			input->terminal = i ? TERMINAL_MICROPHONE : microphone->terminal;
	}
}
