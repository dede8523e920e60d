// SPDX-License-Identifier: MIT
/* Follows a signal upstream to the entity that says how many channels it has. */
#include "verifier/cluster.h"

unsigned cluster_channels(struct run *run, unsigned id)
{
	struct request request = {
		.setup = { .type = CLASS_GET,
			   .request = REQUEST_HIGH_CAPABILITY,
			   .value = id,
			   .index = run->function->control->number,
			   .length = WIDE_BODY },
		.subject = "a cluster descriptor",
	};
	uint8_t header[WIDE_BODY];

	if (run->function->class == CLASS_BADD)
		return id;
	if (!id || !run->claimed || request_send(run, request, header) != WIDE_BODY)
		return 0;
	return header[WIDE_COUNT];
}

static const struct entity *certain_source(const struct function *f, const struct entity *e,
					   unsigned pin)
{
	unsigned id = entity_source(e, pin);

	return f->twin[id] ? NULL : entity_find(f, id, ANY_ENTITY);
}

unsigned entity_channels(struct run *run, const struct entity *e)
{
	bool clusters = run->function->class & CLASS_3;

	/* The limit on hops ends the walk if a faulty device's units form a cycle. */
	for (unsigned hops = 0; e && hops < ID_COUNT; hops++) {
		if (e->channels_at)
			return clusters ? cluster_channels(run,
							   word_at(e->descriptor, e->channels_at)) :
					  byte_at(e->descriptor, e->channels_at);
		if (e->modes_at) {
			unsigned most = 0;

			for (unsigned i = 0; i < byte_at(e->descriptor, e->modes_at); i++) {
				unsigned id = word_at(e->descriptor, e->modes_at + 1 + 2 * i);
				unsigned channels = cluster_channels(run, id);

				most = channels > most ? channels : most;
			}
			return most;
		}
		e = certain_source(run->function, e, 0);
	}
	return 0;
}

unsigned mixer_inputs(struct run *run, const struct entity *mixer)
{
	unsigned total = 0;

	for (unsigned pin = 0; pin < mixer->sources.count; pin++) {
		unsigned channels = entity_channels(run, certain_source(run->function, mixer, pin));

		if (!channels)
			return 0;
		total += channels;
	}
	return total;
}
