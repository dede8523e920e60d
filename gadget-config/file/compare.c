// SPDX-License-Identifier: MIT
#include "gadget-config/file/compare.h"

#include <stdlib.h>
#include <string.h>

#include "descriptors/device.h"
#include "gadget-config/file/keys/schema.h"

/* What the rows say of the keys whose values differ. A part that is left out has no members. */
static unsigned int disturbances(const struct key *keys, struct json_object *before,
				 struct json_object *after)
{
	unsigned int found = 0;

	for (const struct key *key = keys; key->name; key++) {
		struct json_object *old = NULL, *new = NULL;

		json_object_object_get_ex(before, key->name, &old);
		json_object_object_get_ex(after, key->name, &new);
		if (json_object_equal(old, new))
			continue;
		found |= key->change;
		if (key->children)
			found |= disturbances(key->children, old, new);
	}
	return found;
}

/* The kernel's own functions are given these as they are made. */
static bool ranges_differ(const struct config *before, const struct config *after)
{
	for (enum unit unit = 0; unit <= UNIT_MICROPHONE; unit++) {
		const struct control *a = control_find(&before->controls, unit, FEATURE_VOLUME, 0);
		const struct control *b = control_find(&after->controls, unit, FEATURE_VOLUME, 0);

		if (a && b &&
		    (a->min != b->min || a->host_max != b->host_max || a->step != b->step))
			return true;
	}
	return false;
}

struct config_change config_compare(const struct config *before, const struct config *after,
				    enum transport_kind transport)
{
	struct json_object *old = key_object.write(&schema_root, before);
	struct json_object *new = key_object.write(&schema_root, after);
	unsigned int found = disturbances(schema_root.children, old, new);

	json_object_put(old);
	json_object_put(new);
	if (device_digest(before, transport) != device_digest(after, transport) ||
	    config_speed(before) != config_speed(after) ||
	    (transport == TRANSPORT_KERNEL && ranges_differ(before, after)))
		found |= REPLUGS;
	if (config_follows_rate(before) != config_follows_rate(after))
		found |= REOPENS_CODEC;
	return (struct config_change){
		.gadget = found & REPLUGS,
		.timing = found & REOPENS_STREAMS,
		.codec = found & REOPENS_CODEC,
		.mixer = found & REWRITES_MIXER,
	};
}

void config_swap_equalizers(struct config *a, struct config *b)
{
	SWAP(a->responses, b->responses);
	for (enum stream_id id = 0; id < STREAMS; id++) {
		SWAP(a->streams[id].eq, b->streams[id].eq);
		SWAP(a->streams[id].eq_bypass, b->streams[id].eq_bypass);
	}
	for (unsigned int i = 0; i < MAX_PRESETS; i++) {
		SWAP(a->presets.items[i].eq, b->presets.items[i].eq);
		SWAP(a->presets.items[i].has_eq, b->presets.items[i].has_eq);
	}
}

static struct json_object *write_without_equalizers(const struct config *config,
						    struct config scratch[2])
{
	scratch[0] = *config;
	memset(&scratch[1], 0, sizeof(scratch[1]));
	config_swap_equalizers(&scratch[0], &scratch[1]);
	return key_object.write(&schema_root, &scratch[0]);
}

bool config_differs_only_in_equalizers(const struct config *before, const struct config *after)
{
	struct config *scratch = calloc(2, sizeof(*scratch));
	struct json_object *old, *new;
	bool same;

	if (!scratch)
		return false;
	old = write_without_equalizers(before, scratch);
	new = write_without_equalizers(after, scratch);
	/* As text, since the order of the presets matters. */
	same = !strcmp(json_object_to_json_string(old), json_object_to_json_string(new));
	json_object_put(old);
	json_object_put(new);
	free(scratch);
	return same && config_follows_rate(before) == config_follows_rate(after);
}
