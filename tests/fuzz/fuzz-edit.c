// SPDX-License-Identifier: MIT
/* A guest's edits change no closed key. The input is a configuration, a NUL, then requests. */
#include "gadget-config/file/edits.h"
#include "gadget-config/file/keys/schema.h"
#include "gadget-config/file/layers.h"
#include "tests/fuzz/fuzz.h"

/* Those that follow from open keys unless they are given. */
static bool is_derived(const struct key *key)
{
	return !strcmp(key->name, "reported_delay_ms") || !strcmp(key->name, "positions") ||
	       !strcmp(key->name, "shared_clock");
}

static void check_closed(const struct key *keys, struct json_object *before,
			 struct json_object *after)
{
	for (const struct key *key = keys; key->name; key++) {
		struct json_object *old = json_object_object_get(before, key->name),
				   *new = json_object_object_get(after, key->name);

		if (key->children && json_object_is_type(old, json_type_object) &&
		    json_object_is_type(new, json_type_object))
			check_closed(key->children, old, new);
		else
			assert(key->open || is_derived(key) || json_object_equal(old, new));
	}
}

static void edit(struct edited *edited, struct json_object *first, const uint8_t *data,
		 size_t length)
{
	char *line = strndup((const char *)data, length);
	struct json_object *request = json_tokener_parse(line), *now, *again;
	static struct config config;
	struct edited next = { 0 };
	struct error error;

	if (json_object_is_type(request, json_type_object) &&
	    edited_change(&next, edited, request, true, &config, &error)) {
		SWAP(next, *edited);
		now = key_object.write(&schema_root, &config);
		check_closed(schema_root.children, first, now);
		/* A start gives the same. */
		edited_settle(edited, &config, NULL, &error);
		again = key_object.write(&schema_root, &config);
		assert(!error.text[0] && json_object_equal(now, again));
		json_object_put(now);
		json_object_put(again);
	}
	edited_release(&next);
	json_object_put(request);
	free(line);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const uint8_t *text = data;
	struct json_object *file, *first;
	struct config config;
	struct edited edited;
	struct error error;

	if (!fuzz_take_config(&config, &data, &size))
		return 0;
	file = layers_from_text((const char *)text, data - 1 - text, &error);
	first = key_object.write(&schema_root, &config);
	edited_init(&edited, file, NULL, NULL);
	for (const uint8_t *end = data + size, *newline; (newline = memchr(data, '\n', end - data));
	     data = newline + 1)
		edit(&edited, first, data, newline - data);
	edited_release(&edited);
	json_object_put(first);
	json_object_put(file);
	return 0;
}
