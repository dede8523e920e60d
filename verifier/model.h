// SPDX-License-Identifier: MIT
/*
 * A device's descriptors, sorted into configurations, alternate settings and audio functions.
 * Parsing accepts anything and judges nothing beyond the framing; that is left to the tests.
 */
#pragma once

#include "verifier/device.h"
#include "verifier/entity.h"

#define MAX_CONFIGURATIONS 16
#define MAX_SETTINGS 512 /* in one configuration */
#define ID_COUNT 256
/* One configuration more than the model takes, so that it can say there are too many. */
#define MAX_DUMP_BYTES (USB_DT_DEVICE_SIZE + (MAX_CONFIGURATIONS + 1) * (size_t)UINT16_MAX)

/* One alternate setting of an interface of any class. */
struct setting {
	struct descriptor *interface;
	unsigned descriptor_count; /* those that follow it */
	unsigned number, alternate;
	unsigned endpoint_count;
	const struct descriptor *endpoints[2];
	bool cut_short; /* the bytes break off in it, so what it lacks proves nothing */
	/* The function of the nearest control interface before this setting, if it claims it. */
	const struct function *home;
	/* The rest is for audio streaming. */
	const struct descriptor *data, *feedback, *general, *format, *class_endpoint;
	/* In place of `data`, one whose packets have no bytes. Hosts skip such a setting. */
	const struct descriptor *empty;
};

struct configuration {
	struct descriptor *descriptors; /* the first is the configuration's own */
	unsigned descriptor_count;
	struct setting *settings;
	unsigned setting_count;
};

struct function {
	const struct configuration *configuration;
	enum audio_class class;
	unsigned profile; /* bFunctionSubClass */
	const struct descriptor *association, *header;
	const struct setting *control;
	const struct setting **settings; /* all but the control interface's */
	unsigned setting_count;
	struct entity *entities;
	unsigned entity_count;
	const struct entity *by_id[ID_COUNT];
	const struct entity *twin[ID_COUNT]; /* the second with that ID, which D.6 reports */
	struct badd_topology *inferred;
	char name[64];
};

struct model {
	uint8_t *bytes;
	size_t size;
	struct descriptor device; /* empty if the dump starts with a configuration */
	struct configuration configurations[MAX_CONFIGURATIONS];
	unsigned configuration_count;
	struct function *functions;
	unsigned function_count;
	enum speed speed;
	bool speed_guessed;
	/* For bytes rebuilt from lsusb's text: the line of each, and how many it left out. */
	const unsigned *lines;
	unsigned unshown_bytes;
	/* The first place where the bytes could not be cut into descriptors. */
	struct descriptor flaw_at;
	char flaw[128];
};

// NOLINTBEGIN(bugprone-macro-parentheses): the first argument is a name being declared
#define for_each_function(f, model)                         \
	for (const struct function *f = (model)->functions; \
	     (f) < (model)->functions + (model)->function_count; (f)++)
#define for_each_setting(s, configuration)                        \
	for (const struct setting *s = (configuration)->settings; \
	     (s) < (configuration)->settings + (configuration)->setting_count; (s)++)
#define for_each_descriptor(d, setting)                             \
	for (const struct descriptor *d = (setting)->interface + 1; \
	     (d) <= (setting)->interface + (setting)->descriptor_count; (d)++)
#define for_each_entity(e, function, kinds)                                  \
	for (const struct entity *e = entity_next(function, NULL, kinds); e; \
	     (e) = entity_next(function, e, kinds))
/* Every audio streaming setting that has an endpoint for audio. */
#define for_each_stream(s, function)                                   \
	for (const struct setting *s = stream_next(function, NULL); s; \
	     (s) = stream_next(function, s))
// NOLINTEND(bugprone-macro-parentheses)

/* Takes a copy of a dump in the form of sysfs's "descriptors". */
struct model *model_parse(const uint8_t *bytes, size_t size, enum speed speed);
void model_free(struct model *model);
const char *speed_name(enum speed speed);

bool setting_is(const struct setting *setting, unsigned audio_subclass);

bool function_has_interface(const struct function *function, unsigned number);
/* The entity with this ID and one of these kinds, or NULL. If two share the ID, both are tried. */
const struct entity *entity_find(const struct function *function, unsigned id, enum kind kinds);
const struct entity *entity_next(const struct function *function, const struct entity *after,
				 enum kind kinds);
const struct setting *stream_next(const struct function *function, const struct setting *after);
/* Whether no stream of the same interface comes before it. */
bool stream_is_first(const struct function *function, const struct setting *setting);
/* Marks the IDs whose audio reaches this entity, its own included. */
void entity_upstream(const struct function *function, const struct entity *entity,
		     bool reached[ID_COUNT]);
/* Whether audio flows from one to the other. Either may be NULL. */
bool entity_feeds(const struct function *function, const struct entity *from,
		  const struct entity *to);
