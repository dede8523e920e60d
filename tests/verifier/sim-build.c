// SPDX-License-Identifier: MIT
/* Puts a simulated device together. */
#include <assert.h>
#include <string.h>

#include "tests/verifier/sim.h"
#include "verifier/descriptor.h"
#include "verifier/memory.h"

static void put_word(uint8_t *at, size_t value)
{
	at[0] = value;
	at[1] = value >> 8;
}

static void add_blob(struct sim *sim, struct blob blob)
{
	assert(sim->blob_count < ARRAY_SIZE(sim->blobs));
	sim->blobs[sim->blob_count++] = blob;
}

void sim_put(struct sim *sim, const char *label, const uint8_t *bytes, size_t length)
{
	uint8_t *at = sim->dump + sim->dump_size;

	assert(sim->dump_size + length <= sizeof(sim->dump));
	memcpy(at, bytes, length);
	at[0] = length;
	sim->dump_size += length;
	add_blob(sim, (struct blob){ label, at, length });
	if (sim->configuration_at)
		put_word(sim->dump + sim->configuration_at + 2,
			 sim->dump_size - sim->configuration_at);
}

void sim_reply(struct sim *sim, const char *label, unsigned request, unsigned value,
	       const uint8_t *bytes, size_t length)
{
	assert(sim->replies_size + length <= sizeof(sim->replies));
	add_blob(sim, (struct blob){ label, memcpy(sim->replies + sim->replies_size, bytes, length),
				     length, request, value });
	sim->replies_size += length;
}

void sim_device(struct sim *sim, enum speed speed, unsigned usb_version, bool composite)
{
	sim->device.speed = speed;
	PUT("device", 1, W(usb_version), composite ? 0xef : 0, composite ? 2 : 0, composite, 64,
	    W(0x04d8), W(0x00ff), W(0x0100), 1, 2, 0, 0);
	REPLY("languages", 0x8006, 0x0300, 4, 3, W(0x0409));
	REPLY("maker", 0x8006, 0x0301, 4, 3, W('M'));
	REPLY("product", 0x8006, 0x0302, 4, 3, W('P'));
}

void sim_configuration(struct sim *sim, const char *label, unsigned class, unsigned interfaces)
{
	sim->configuration = ++sim->dump[17];
	sim->classes[sim->configuration] = class;
	sim->configuration_at = sim->dump_size;
	PUT(label, 2, W(0), interfaces, sim->configuration, 0, 0x80, 50);
}

void sim_begin_entities(struct sim *sim)
{
	sim->header_at = sim->dump_size;
}

void sim_end_entities(struct sim *sim, unsigned total_at)
{
	put_word(sim->dump + sim->header_at + total_at, sim->dump_size - sim->header_at);
}

struct knob *sim_add(struct sim *sim, struct knob knob)
{
	assert(sim->knob_count < ARRAY_SIZE(sim->knobs));
	knob.configuration = sim->configuration;
	sim->knobs[sim->knob_count] = knob;
	return &sim->knobs[sim->knob_count++];
}

void sim_add_stream(struct sim *sim, struct sim_stream stream)
{
	assert(sim->stream_count < ARRAY_SIZE(sim->streams));
	stream.configuration = sim->configuration;
	sim->streams[sim->stream_count++] = stream;
}

struct sim *sim_create(fixture *build)
{
	struct sim *sim = allocate(1, sizeof(*sim));

	sim->device.ops = &sim_ops;
	build(sim);
	sim->configuration = 1;
	return sim;
}

struct blob *sim_blob(struct sim *sim, const char *label)
{
	for (unsigned i = 0; i < sim->blob_count; i++)
		if (!strcmp(sim->blobs[i].label, label))
			return &sim->blobs[i];
	return NULL;
}

struct knob *sim_knob(struct sim *sim, unsigned configuration, unsigned index, unsigned value)
{
	for (struct knob *k = sim->knobs; k < sim->knobs + sim->knob_count; k++)
		if (k->configuration == configuration && k->index == index && k->value == value)
			return k;
	return NULL;
}
