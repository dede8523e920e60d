// SPDX-License-Identifier: MIT
#include "gadget-config/file/keys/sound-board-keys.h"

#include "gadget-config/file/keys/schema.h"

static bool read_output(struct reader *reader, const struct key *key, struct json_object *value,
			void *field)
{
	*(bool *)field = !key_is_false(value);
	return key_is_false(value) ||
	       key_mixer_settings.read(reader, key, value, &(struct mixer_settings){ 0 });
}

static const struct key_type key_output = {
	.read = read_output,
	.form = FORM_EITHER(FORM_MAP("{'type':['integer','boolean','string']}") ",{'const':false}"),
};

/* clang-format off */
static const struct key board_keys[] = {
	{ "name", &key_text, IN(sound_board, name),
	  .help = "What messages call it. A configuration has one sound board at most." },
	{ "rates", &key_wholes, IN(sound_board, rates), MIN_RATE_HZ, MAX_RATE_HZ,
	  .help = "Those at which its codec runs. By default, any." },
	{ "bits", &key_whole, IN(sound_board, bits), 16, 32,
	  .help = "How many its DAC takes. By default, 32." },
	{ "headphones", &key_output, IN(sound_board, has_headphones),
	  .help = "The mixer's settings for its headphone or line output, or false if it has none." },
	{ "loudspeaker", &key_output, IN(sound_board, has_loudspeaker),
	  .help = "The mixer's settings for its loudspeaker amplifier. By default, it has none." },
	{ "input", &key_bool, IN(sound_board, has_input), .help = "False if it cannot record." },
	{ "gpios", &key_wholes, IN(sound_board, gpios), 0, MAX_GPIO,
	  .help = "The pins of a Raspberry Pi that it takes." },
	{ "full_speed", &key_bool, IN(sound_board, allows_full_speed),
	  .help = "False if the board that it sits on cannot be held to USB's full speed." },
	{ NULL }
};

static const struct key wants_keys[] = {
	{ "loudspeaker", &key_bool, IN(wants, loudspeaker),
	  .help = "Play through the loudspeaker amplifier if there is one, and without sidetone." },
	{ "microphone", &key_bool, IN(wants, microphone),
	  .help = "Refuse a sound board that has no input." },
	{ "sidetone", &key_bool, IN(wants, sidetone), .help = "Refuse a loudspeaker." },
	{ "full_speed", &key_bool, IN(wants, full_speed),
	  .help = "Refuse a board that cannot be held to USB's full speed." },
	{ NULL }
};
/* clang-format on */

static const struct key board_key = { .type = &key_object, .children = board_keys },
			wants_key = { .type = &key_object, .children = wants_keys };

static bool check_board(struct reader *reader, const struct key *key, struct json_object *value,
			void *field)
{
	(void)key, (void)field;
	return key_object.read(reader, &board_key, value, &(struct sound_board){ 0 });
}

static bool check_wants(struct reader *reader, const struct key *key, struct json_object *value,
			void *field)
{
	(void)key, (void)field;
	return key_object.read(reader, &wants_key, value, &(struct wants){ 0 });
}

const struct key_type key_sound_board = {
	.read = check_board,
	.write = key_write_nothing,
	.form = "'$children'",
	.children = board_keys,
};

const struct key_type key_wants = {
	.read = check_wants,
	.write = key_write_nothing,
	.form = "'$children'",
	.children = wants_keys,
};

bool sound_board_read(struct sound_board *board, struct wants *wants, struct json_object *root,
		      struct error *error)
{
	struct json_object *has = key_member(root, SOUND_BOARD_KEY);
	struct json_object *wanted = key_member(root, WANTS_KEY);
	struct reader reader = { .error = error };

	*wants = (struct wants){ 0 };
	*board = (struct sound_board){
		.bits = 32,
		.has_headphones = true,
		.has_input = true,
		.allows_full_speed = true,
	};
	if ((has && !reader_descend(&reader, SOUND_BOARD_KEY, 0, &board_key, has, board)) ||
	    (wanted && !reader_descend(&reader, WANTS_KEY, 0, &wants_key, wanted, wants)))
		return false;
	return !has || board->name[0] || fail(error, SOUND_BOARD_KEY ": needs a \"name\"");
}
