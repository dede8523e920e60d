// SPDX-License-Identifier: MIT
/*
 * Each overlay stands under a label of the user's choosing, such as "codec". So a later profile
 * replaces the overlay that does the same job, and adds to the others.
 */
#include "gadget-config/file/keys/overlay-keys.h"

#include <ctype.h>
#include <string.h>

/* The Pi's firmware reads 98 characters of a line, of which "dtoverlay=" takes ten. */
#define MAX_OVERLAY_BYTES 88

/* The text goes into a boot file, where it must stay one word. `words[0]` is the punctuation. */
static bool read_overlay(struct reader *reader, const struct key *key, struct json_object *value,
			 void *field)
{
	struct text_list *list = field;
	const char *text = json_object_get_string(value);
	bool ok;

	if (key_is_false(value))
		return true;
	ok = json_object_is_type(value, json_type_string) && *text && !strchr(",:=", *text) &&
	     strlen(text) <= MAX_OVERLAY_BYTES;
	for (const char *c = text; ok && *c; c++)
		ok = isalnum((unsigned char)*c) || strchr(key->words[0], *c);
	if (!ok)
		return reader_fail(reader,
				   "%s is not allowed; use false, or an overlay's name of up to %d "
				   "letters, digits and \"%s\"",
				   reader_quote(value), MAX_OVERLAY_BYTES, key->words[0]);
	for (unsigned int i = 0; i < list->count; i++)
		if (!strcmp(list->items[i], text))
			return true;
	return key_text.read(reader, key, value, list->items[list->count++]);
}

static bool read_labelled(struct reader *reader, const struct key *key, struct json_object *value,
			  void *field)
{
	static const struct key_type overlay_type = { .read = read_overlay };
	const struct key overlay = { .type = &overlay_type, .words = key->words };

	if (!json_object_is_type(value, json_type_object))
		return reader_fail(reader, "%s is not allowed; use { \"codec\": \"overlay\", ... }",
				   reader_quote(value));
	if (json_object_object_length(value) > MAX_CHANNELS)
		return reader_fail(reader, "has %d overlays; %d are allowed",
				   json_object_object_length(value), MAX_CHANNELS);
	json_object_object_foreach(value, label, member) {
		if (!reader_descend(reader, label, 0, &overlay, member, field))
			return false;
	}
	return true;
}

static const struct key_type key_labelled = {
	.read = read_labelled,
	.form = FORM_MAP(FORM_EITHER(FORM_TEXT ",{'const':false}")),
};

static const struct key board_keys[] = {
	{ "raspberry_pi", &key_labelled, offsetof(struct overlays, boards[BOARD_RASPBERRY_PI]),
	  .words = (const char *const[]){ "-_.,=:+/@", NULL },
	  .help = "By label, what follows dtoverlay=." },
	{ "beaglebone", &key_labelled, offsetof(struct overlays, boards[BOARD_BEAGLEBONE]),
	  .words = (const char *const[]){ "-_./", NULL }, .help = "By label, an overlay's file." },
	{ NULL }
};

static const struct key boards_key = { .type = &key_object, .children = board_keys };

static bool check_overlays(struct reader *reader, const struct key *key, struct json_object *value,
			   void *field)
{
	(void)key, (void)field;
	return key_object.read(reader, &boards_key, value, &(struct overlays){ 0 });
}

const struct key_type key_overlays = {
	.read = check_overlays,
	.write = key_write_nothing,
	.form = "'$children'",
	.children = board_keys,
};

bool overlays_read(struct overlays *overlays, struct json_object *root, struct error *error)
{
	struct reader reader = { .path = "overlays", .error = error };
	struct json_object *all = key_member(root, "overlays");

	*overlays = (struct overlays){ 0 };
	for (enum board_kind kind = 0; kind < BOARD_KINDS; kind++)
		overlays->has_codec[kind] = json_object_is_type(
			key_member(key_member(all, board_keys[kind].name), "codec"),
			json_type_string);
	return !all || key_object.read(&reader, &boards_key, all, overlays);
}
