// SPDX-License-Identifier: MIT
/* Answers questions about a parsed device: its settings, its streams and how its entities join. */
#include "verifier/model.h"

const char *speed_name(enum speed speed)
{
	static const char *const names[] = { "unknown", "low", "full", "high", "super" };

	return names[speed];
}

bool setting_is(const struct setting *setting, unsigned audio_subclass)
{
	return INTERFACE(setting->interface, bInterfaceClass) == USB_CLASS_AUDIO &&
	       INTERFACE(setting->interface, bInterfaceSubClass) == audio_subclass;
}

bool function_has_interface(const struct function *function, unsigned number)
{
	for (unsigned i = 0; i < function->setting_count; i++)
		if (function->settings[i]->number == number)
			return true;
	return function->control->number == number;
}

const struct entity *entity_find(const struct function *function, unsigned id, enum kind kinds)
{
	const struct entity *entity = id < ID_COUNT ? function->by_id[id] : NULL;

	if (entity && !(entity->kind & kinds))
		entity = function->twin[id];
	return entity && entity->kind & kinds ? entity : NULL;
}

const struct entity *entity_next(const struct function *function, const struct entity *after,
				 enum kind kinds)
{
	for (const struct entity *e = after ? after + 1 : function->entities;
	     e < function->entities + function->entity_count; e++)
		if (e->kind & kinds)
			return e;
	return NULL;
}

const struct setting *stream_next(const struct function *function, const struct setting *after)
{
	for (unsigned i = 0; i < function->setting_count; i++)
		if (function->settings[i]->data && (!after || function->settings[i] > after))
			return function->settings[i];
	return NULL;
}

bool stream_is_first(const struct function *function, const struct setting *setting)
{
	for_each_stream(s, function)
		if (s->number == setting->number)
			return s == setting;
	return false;
}

void entity_upstream(const struct function *function, const struct entity *entity,
		     bool reached[ID_COUNT])
{
	if (!entity || reached[entity->id])
		return;
	reached[entity->id] = true;
	for (unsigned pin = 0; pin < entity->sources.count; pin++)
		entity_upstream(function,
				entity_find(function, entity_source(entity, pin), ANY_ENTITY),
				reached);
}

bool entity_feeds(const struct function *function, const struct entity *from,
		  const struct entity *to)
{
	bool reached[ID_COUNT] = { 0 };

	entity_upstream(function, to, reached);
	return from && reached[from->id];
}
