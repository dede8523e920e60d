// SPDX-License-Identifier: MIT
#include "daemon/setup/own-keys.h"

#include <string.h>

#include "daemon/setup/editor.h"
#include "daemon/setup/json-edit.h"
#include "gadget-config/file/json-text.h"
#include "gadget-config/file/layers.h"

#define PACKAGED "{'device': {'product': 'USB Headset'}, 'codec': {'device': 'auto'}}"
#define FORMER(kind, overlay) \
	"{'overlays': {'" kind "': {'codec': '" overlay "'}}, 'codec': {'format': 's16'}}"

/* Each is known by its overlay. `keys` are those that the profile had then, and has no longer. */
static const struct {
	const char *profile, *kind, *keys;
} former_boards[] = {
	{ "raspberry-pi-wm8960", "raspberry_pi", FORMER("raspberry_pi", "usb-headset-wm8960") },
	{ "raspberry-pi-wm8960", "raspberry_pi", FORMER("raspberry_pi", "usb-headset-wm8960-pi5") },
	{ "raspberry-pi-max98357a", "raspberry_pi",
	  "{'overlays': {'raspberry_pi': {'codec': 'googlevoicehat-soundcard'}}}" },
	{ "beaglebone-audio-cape", "beaglebone",
	  FORMER("beaglebone", "BB-BONE-AUDI-02-00A0.dtbo") },
};

static const char *const codec_paths[][4] = {
	{ "overlays", "raspberry_pi", "codec" },
	{ "overlays", "beaglebone", "codec" },
	{ "codec", "device" },
	{ "codec", "mixer" },
	{ "codec", "clock_control" },
	{ "speaker", "jack" },
	{ "speaker", "volume", "control" },
	{ "microphone", "jack" },
	{ "microphone", "inputs" },
	{ "microphone", "volume", "control" },
	{ "sidetone", "volume", "control" },
};

/* Visits each value that is no object, with what stands in its place in another tree. */
struct walk {
	void (*visit)(const struct walk *walk, struct json_object *value,
		      struct json_object *other);
	const char *path[JSON_TEXT_MAX_DEPTH + 1];
	struct own_keys *keys;
	struct json_object *profile;
	const char *name;
	const struct warnings *warnings;
};

static void descend(struct walk *walk, size_t depth, struct json_object *value,
		    struct json_object *other)
{
	if (!other)
		return;
	if (!json_object_is_type(value, json_type_object) ||
	    !json_object_is_type(other, json_type_object)) {
		walk->path[depth] = NULL;
		return walk->visit(walk, value, other);
	}
	json_object_object_foreach(value, key, member) {
		walk->path[depth] = key;
		descend(walk, depth + 1, member, key_member(other, key));
	}
}

static struct json_object *follow(struct json_object *root, const char *const *path)
{
	for (; *path; path++)
		root = key_member(root, *path);
	return root;
}

static struct error path_text(const char *const *path)
{
	struct error text = { "" };

	for (; *path; path++)
		error_append(&text, "%s%s", text.text[0] ? "." : "", *path);
	return text;
}

static void remove_if_same(const struct walk *walk, struct json_object *value,
			   struct json_object *own)
{
	if (json_object_equal(value, own))
		json_edit_remove(&walk->keys->text, walk->path);
}

static void remove_all_of(struct own_keys *keys, struct json_object *written)
{
	descend(&(struct walk){ .visit = remove_if_same, .keys = keys }, 0, written, keys->root);
}

/* The user may have given the overlay parameters. */
static bool has_overlay_of(struct json_object *root, struct json_object *former, const char *kind)
{
	const char *const path[] = { "overlays", kind, "codec", NULL };
	const char *overlay = json_object_get_string(follow(root, path));

	return overlay &&
	       overlay_names_equal(overlay, json_object_get_string(follow(former, path)));
}

const char *own_keys_fold_board(struct own_keys *keys)
{
	const char *profile = NULL;

	for (size_t i = 0; !profile && i < ARRAY_SIZE(former_boards); i++) {
		struct json_object *former = json_tokener_parse(former_boards[i].keys), *present;
		struct error unused;
		char text[64];

		if (has_overlay_of(keys->root, former, former_boards[i].kind)) {
			profile = former_boards[i].profile;
			snprintf(text, sizeof(text), "{\"include\": \"%s\"}", profile);
			present = layers_from_text(text, strlen(text), &unused);
			remove_all_of(keys, present);
			remove_all_of(keys, former);
			fprintf(keys->log, "- the keys that were copied from %s\n", profile);
			json_object_put(present);
		}
		json_object_put(former);
	}
	return profile;
}

static void remove_if_hiding(const struct walk *walk, struct json_object *value,
			     struct json_object *own)
{
	struct json_object *wanted = follow(walk->profile, walk->path);

	if (wanted && !json_object_equal(wanted, own) && json_object_equal(value, own) &&
	    json_edit_remove(&walk->keys->text, walk->path))
		fprintf(walk->keys->log, "- %s: %s\n", path_text(walk->path).text,
			reader_quote(own));
}

void own_keys_drop_packaged(struct own_keys *keys, struct json_object *profile)
{
	struct json_object *packaged = json_tokener_parse(PACKAGED);

	descend(&(struct walk){ .visit = remove_if_hiding, .keys = keys, .profile = profile }, 0,
		packaged, keys->root);
	json_object_put(packaged);
}

void own_keys_disable_codec(struct own_keys *keys)
{
	for (size_t i = 0; i < ARRAY_SIZE(codec_paths); i++)
		if (json_edit_disable(&keys->text, codec_paths[i]))
			fprintf(keys->log,
				"- %s, which was for the earlier sound board, is a comment\n",
				path_text(codec_paths[i]).text);
}

bool own_keys_name_codec(struct json_object *root, struct error *path)
{
	for (size_t i = 0; i < ARRAY_SIZE(codec_paths); i++) {
		*path = path_text(codec_paths[i]);
		if (follow(root, codec_paths[i]))
			return true;
	}
	return false;
}

static void warn_if_different(const struct walk *walk, struct json_object *value,
			      struct json_object *own)
{
	bool only_says_it_is_there =
		json_object_is_type(value, json_type_object) && !key_is_false(own);

	if (!json_object_equal(value, own) && !only_says_it_is_there)
		warnings_add(walk->warnings,
			     "%s: your own %.60s stays, where %s has %.60s; take the key out to "
			     "get that",
			     path_text(walk->path).text, json_object_to_json_string(own),
			     walk->name, json_object_to_json_string(value));
}

void own_keys_warn_of_hidden(struct json_object *own, struct json_object *profile, const char *name,
			     const struct warnings *warnings)
{
	descend(&(struct walk){ .visit = warn_if_different, .name = name, .warnings = warnings }, 0,
		profile, own);
}
