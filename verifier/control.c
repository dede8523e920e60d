// SPDX-License-Identifier: MIT
/* Turns a function's descriptors into the list of its controls, and reads and writes them. */
#include "verifier/control.h"

#include <stdio.h>

#include "verifier/cluster.h"

#define MAX_CROSSINGS 256

struct walk {
	enum topic topic;
	bool advertised;
	control_visitor *visit;
	unsigned count;
};

enum access control_access(const struct function *f, const struct entity *entity,
			   const struct control_row *row, unsigned channel)
{
	if (row->slot == SLOT_IMPLIED)
		return channel ? ABSENT : READ_WRITE;
	if (row->slot == SLOT_HEADER) {
		unsigned at = f->class == CLASS_2 ? HEADER_2_CONTROLS : HEADER_3_CONTROLS;

		return !channel && (f->class == CLASS_BADD || byte_at(f->header, at) & 1) ?
			       READ_ONLY :
			       ABSENT;
	}
	if (row->slot < 0)
		return ABSENT;

	unsigned slot = row->slot;

	if (f->class == CLASS_1)
		return entity_bitmap(entity, channel) >> slot & 1 ? READ_WRITE : ABSENT;
	return entity_bitmap(entity, channel) >> 2 * slot & 3;
}

static struct control make(const struct function *f, const struct entity *entity,
			   const struct setting *setting, const struct control_row *row,
			   unsigned channel)
{
	struct control c = {
		.row = row,
		.entity = entity,
		.setting = setting,
		.access = control_access(f, entity, row, channel),
		.channel = channel,
		.recipient = USB_RECIP_INTERFACE,
		.value = row->selector << 8 | channel,
		.index = setting ? setting->number : entity->id << 8 | f->control->number,
	};
	const struct descriptor *owner = setting ? setting->interface : entity->descriptor;
	int used;

	if (setting && entity->kind == STREAMING_ENDPOINT) {
		owner = setting->data;
		c.recipient = USB_RECIP_ENDPOINT;
		c.index = ENDPOINT(owner, bEndpointAddress);
	}
	used = snprintf(c.name, sizeof(c.name), "%s, %s", row->name, owner->name);
	if (channel)
		snprintf(c.name + used, sizeof(c.name) - used, " channel %u", channel);
	return c;
}

bool control_row_applies(const struct control_row *row, const struct function *f, enum kind kind)
{
	return row->classes & f->class && row->kinds & kind;
}

bool control_find(const struct function *f, const struct entity *entity, unsigned selector,
		  struct control *control)
{
	for (const struct control_row *row = control_rows; row < control_rows + control_row_count;
	     row++)
		if (control_row_applies(row, f, entity->kind) && row->selector == selector) {
			*control = make(f, entity, NULL, row, 0);
			return true;
		}
	return false;
}

bool feature_has(const struct function *f, const struct entity *unit, unsigned selector)
{
	struct control control;

	if (!control_find(f, unit, selector, &control))
		return false;
	for (unsigned channel = 0; channel < unit->bitmap_count; channel++)
		if (control_access(f, unit, control.row, channel))
			return true;
	return false;
}

static void offer(struct run *run, struct walk *walk, const struct control *c)
{
	if (c->access == ILLEGAL || (c->access != ABSENT) != walk->advertised || run_stopped(run))
		return;
	walk->count++;
	if (c->setting && !select_setting(run, c->setting))
		return;
	walk->visit(run, c);
	if (c->setting)
		deselect_setting(run, c->setting);
}

/* A crossing that is not programmable can still be read. */
static void walk_matrix(struct run *run, struct walk *walk, const struct entity *mixer,
			const struct control_row *row)
{
	unsigned inputs = mixer_inputs(run, mixer), outputs = entity_channels(run, mixer);

	if (inputs * outputs > MAX_CROSSINGS)
		return;
	for (unsigned i = 0; i < inputs * outputs; i++) {
		struct control c = make(run->function, mixer, NULL, row, 0);
		unsigned input = i / outputs + 1, output = i % outputs + 1;
		unsigned bits = byte_at(mixer->descriptor, mixer->matrix_at + i / 8);

		c.access = bits & 0x80 >> i % 8 ? READ_WRITE : READ_ONLY;
		c.value = run->function->class == CLASS_1 ? input << 8 | output : c.value | i;
		snprintf(c.name, sizeof(c.name), "input %u to output %u, %s", input, output,
			 mixer->descriptor->name);
		offer(run, walk, &c);
	}
}

static void walk_entity(struct run *run, struct walk *walk, const struct entity *entity,
			const struct setting *setting)
{
	for (const struct control_row *row = control_rows; row < control_rows + control_row_count;
	     row++) {
		unsigned channels = row->slot >= 0 ? entity->bitmap_count : 1;

		if (!control_row_applies(row, run->function, entity->kind) ||
		    (walk->topic != TOPIC_ALL && walk->topic != row->type->topic))
			continue;
		if (row->slot == SLOT_MATRIX) {
			walk_matrix(run, walk, entity, row);
			continue;
		}
		for (unsigned channel = 0; channel < channels; channel++) {
			struct control c = make(run->function, entity, setting, row, channel);

			offer(run, walk, &c);
		}
	}
}

static unsigned endpoint_controls_at(enum audio_class class)
{
	if (class == CLASS_1)
		return CLASS_ENDPOINT_1_ATTRIBUTES;
	return class == CLASS_2 ? CLASS_ENDPOINT_2_CONTROLS : CLASS_ENDPOINT_3_CONTROLS;
}

unsigned controls_visit(struct run *run, enum kind kinds, enum topic topic, bool advertised,
			control_visitor *visit)
{
	const struct function *f = run->function;
	struct walk walk = { .topic = topic, .advertised = advertised, .visit = visit };

	for_each_entity(e, f, kinds)
		walk_entity(run, &walk, e, NULL);
	for_each_stream(s, f) {
		struct entity interface = {
			.descriptor = s->general,
			.kind = STREAMING_INTERFACE,
			.controls_at = GENERAL_CONTROLS,
			.control_size = 1,
			.bitmap_count = 1,
		};
		struct entity endpoint = {
			.descriptor = s->class_endpoint,
			.kind = STREAMING_ENDPOINT,
			.controls_at = endpoint_controls_at(f->class),
			.control_size = 1,
			.bitmap_count = 1,
		};

		if (kinds & STREAMING_INTERFACE)
			walk_entity(run, &walk, &interface, s);
		if (kinds & STREAMING_ENDPOINT)
			walk_entity(run, &walk, &endpoint, s);
	}
	return walk.count;
}

struct request control_set(const struct control *c, unsigned attribute, unsigned length)
{
	return (struct request){
		.setup = { .type = USB_TYPE_CLASS | c->recipient,
			   .request = attribute,
			   .value = c->value,
			   .index = c->index,
			   .length = length },
		.subject = c->name,
	};
}

struct request control_get(const struct run *run, const struct control *c, unsigned attribute,
			   unsigned length)
{
	struct request request = control_set(c, attribute, length);

	request.setup.type |= USB_DIR_IN;
	if (run->function->class == CLASS_1)
		request.setup.request |= USB_DIR_IN;
	return request;
}

int64_t value_decode(const struct value_type *type, const uint8_t *data)
{
	int64_t value = little_endian(data, type->size);

	if (type->min < 0 && data[type->size - 1] & 0x80)
		value -= (int64_t)1 << 8 * type->size;
	return value;
}

bool control_read(struct run *run, const struct control *c, int64_t *value)
{
	uint8_t data[8];

	if (!request_must_work(run, control_get(run, c, REQUEST_CUR, c->row->type->size), data))
		return false;
	*value = value_decode(c->row->type, data);
	return true;
}

int control_try(struct run *run, const struct control *c, int64_t value)
{
	uint8_t data[8];

	put_little_endian(data, value, sizeof(data));
	return request_send(run, control_set(c, REQUEST_CUR, c->row->type->size), data);
}

bool control_write(struct run *run, const struct control *c, int64_t value)
{
	int status = control_try(run, c, value);

	if (status < 0)
		fail_request(run, control_set(c, REQUEST_CUR, c->row->type->size),
			     "expected %lld to be accepted, found %s", (long long)value,
			     outcome(status).text);
	return status >= 0;
}

void control_restore_block(struct run *run, const struct control *c, uint8_t *block,
			   unsigned length, const char *meaning)
{
	struct request request = control_set(c, REQUEST_CUR, length);
	int status = request_send(run, request, block);

	if (status < 0)
		warn_request(run, request,
			     "expected it to go back to %s, found %s; check it before you listen",
			     meaning, outcome(status).text);
}

void control_restore(struct run *run, const struct control *c, int64_t value)
{
	uint8_t data[8];
	char text[24];

	put_little_endian(data, value, sizeof(data));
	snprintf(text, sizeof(text), "%lld", (long long)value);
	control_restore_block(run, c, data, c->row->type->size, text);
}
