// SPDX-License-Identifier: MIT
#include "gadget-config/file/sound-board.h"

#include <stdlib.h>

#include "gadget-config/file/keys/schema.h"

struct fitting {
	struct fit *fit;
	struct wants wants;
	struct json_object *merged, *own;
	const struct config *config; /* As merged. */
	struct error *error;
};

const char *sound_board_name(struct json_object *root)
{
	return json_object_get_string(key_member(key_member(root, SOUND_BOARD_KEY), "name"));
}

/* Takes the value. */
static void put(struct json_object *object, const char *key, struct json_object *value)
{
	const char *spelt = key_spelt_in(object, key);

	json_object_object_add(object, spelt ? spelt : key, value);
}

static struct json_object *section(struct json_object *object, const char *key)
{
	if (!json_object_is_type(key_member(object, key), json_type_object))
		put(object, key, json_object_new_object());
	return key_member(object, key);
}

static bool user_asks_for(const struct fitting *fitting, const char *part)
{
	struct json_object *value = key_member(fitting->own, part);

	return value && !key_is_false(value);
}

static bool fit_speed(const struct fitting *fitting)
{
	const struct sound_board *board = &fitting->fit->board;

	return board->allows_full_speed ||
	       !(fitting->wants.full_speed || fitting->config->device.speed == SPEED_FULL) ||
	       fail(fitting->error,
		    "full speed is asked for, and the USB controller under the %s runs a gadget at "
		    "high speed only; leave out that profile, or device.speed",
		    board->name);
}

/* With a capture device of its own, the microphone is not the sound board's business. */
static bool fit_input(const struct fitting *fitting)
{
	const struct sound_board *board = &fitting->fit->board;

	if (board->has_input || fitting->config->codec.devices[CAPTURE][0])
		return true;
	if (fitting->wants.microphone ||
	    (fitting->config->streams[MICROPHONE].present && user_asks_for(fitting, "microphone")))
		return fail(fitting->error,
			    "a microphone is asked for, and the %s has no input; leave out %s, or "
			    "name another card in codec.capture_device",
			    board->name,
			    fitting->wants.microphone ? "that profile" : "\"microphone\"");
	put(fitting->merged, "microphone", json_object_new_boolean(false));
	return true;
}

/* A setting that codec.mixer has already is the user's. */
static void route(const struct fitting *fitting, const char *output)
{
	struct json_object *settings =
		key_member(key_member(fitting->merged, SOUND_BOARD_KEY), output);

	if (!json_object_is_type(settings, json_type_object))
		return;
	json_object_object_foreach(settings, name, value) {
		struct json_object *mixer = section(section(fitting->merged, "codec"), "mixer");

		if (!key_spelt_in(mixer, name))
			put(mixer, name, json_object_get(value));
	}
}

static bool fit_output(const struct fitting *fitting)
{
	enum terminal terminal = fitting->config->streams[SPEAKER].terminal;
	struct fit *fit = fitting->fit;
	bool is_called_one = terminal == TERMINAL_SPEAKER || terminal == TERMINAL_SPEAKERPHONE;

	fit->uses_amplifier = fit->board.has_loudspeaker &&
			      (fitting->wants.loudspeaker || !fit->board.has_headphones);
	fit->has_loudspeaker = fit->uses_amplifier || fitting->wants.loudspeaker;
	route(fitting, fit->uses_amplifier ? "loudspeaker" : "headphones");
	if (fit->has_loudspeaker && fitting->wants.sidetone)
		return fail(fitting->error,
			    "a profile needs sidetone, which would howl through %s%s; use "
			    "headphones, or leave that profile out",
			    fit->uses_amplifier ? "the loudspeaker of the " : "a loudspeaker",
			    fit->uses_amplifier ? fit->board.name : "");
	if ((fit->has_loudspeaker || (is_called_one && key_member(fitting->merged, "sidetone"))) &&
	    !user_asks_for(fitting, "sidetone"))
		put(fitting->merged, "sidetone", json_object_new_boolean(false));
	return true;
}

/* Keeps those of the speaker's numbers that are among `allowed`, unless none is. */
static void narrow(const struct fitting *fitting, const char *key, const struct number_list *wanted,
		   const struct number_list *allowed)
{
	struct json_object *kept = json_object_new_array();

	for (unsigned int i = 0; i < wanted->count; i++)
		if (number_list_has(allowed, wanted->items[i]))
			json_object_array_add(kept, json_object_new_int64(wanted->items[i]));
	if (json_object_array_length(kept) && !key_member(key_member(fitting->own, "speaker"), key))
		put(section(fitting->merged, "speaker"), key, kept);
	else
		json_object_put(kept);
}

/* A codec that follows the host is meant to get the host's samples as they are. */
static void fit_formats(const struct fitting *fitting)
{
	const struct stream_config *speaker = &fitting->config->streams[SPEAKER];
	const struct codec_config *codec = &fitting->config->codec;
	const struct sound_board *board = &fitting->fit->board;
	const struct number_list sizes = { board->bits / 8 - 1, { 16, 24, 32 } };

	if (!board->name[0] || !speaker->present || !codec->follow_rate ||
	    codec->devices[PLAYBACK][0])
		return;
	narrow(fitting, "rates", &speaker->rates, &board->rates);
	narrow(fitting, "bits", &speaker->bits, &sizes);
}

bool sound_board_fit(struct fit *fit, struct json_object *merged, struct json_object *own,
		     struct error *error)
{
	struct config *config = malloc(sizeof(*config));
	struct fitting fitting = {
		.fit = fit, .merged = merged, .own = own, .config = config, .error = error
	};
	bool fits = (config ? schema_read(config, merged, error) : fail(error, "out of memory")) &&
		    sound_board_read(&fit->board, &fitting.wants, merged, error) &&
		    fit_speed(&fitting) && fit_input(&fitting) && fit_output(&fitting);

	if (fits)
		fit_formats(&fitting);
	json_object_put(key_take(merged, SOUND_BOARD_KEY));
	json_object_put(key_take(merged, WANTS_KEY));
	free(config);
	return fits;
}
