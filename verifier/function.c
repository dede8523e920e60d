// SPDX-License-Identifier: MIT
/* Finds the audio functions among a configuration's interfaces. */
#include "verifier/function.h"

#include "verifier/badd.h"
#include "verifier/memory.h"

static bool covers(const struct descriptor *association, unsigned number)
{
	return number - ASSOCIATION(association, bFirstInterface) <
	       ASSOCIATION(association, bInterfaceCount);
}

static const struct descriptor *find_association(const struct configuration *c, unsigned number)
{
	for (unsigned i = 0; i < c->descriptor_count; i++)
		if (descriptor_type(&c->descriptors[i]) == USB_DT_INTERFACE_ASSOCIATION &&
		    covers(&c->descriptors[i], number))
			return &c->descriptors[i];
	return NULL;
}

static void classify(struct function *f)
{
	unsigned protocol = INTERFACE(f->control->interface, bInterfaceProtocol);
	const char *title;

	if (ASSOCIATION(f->association, bFunctionProtocol) == UAC_VERSION_3)
		protocol = UAC_VERSION_3;
	f->profile = ASSOCIATION(f->association, bFunctionSubClass);
	if (protocol == UAC_VERSION_3) {
		bool badd = f->profile >= PROFILE_GENERIC && f->profile <= PROFILE_SPEAKERPHONE;

		f->class = badd ? CLASS_BADD : CLASS_FULL;
		title = badd ? "3 BADD" : "3";
	} else {
		f->class = protocol == UAC_VERSION_2 ? CLASS_2 : CLASS_1;
		title = protocol == UAC_VERSION_2 ? "2" : "1";
	}
	snprintf(f->name, sizeof(f->name), "configuration %u, interface %u, Class %s",
		 CONFIG(f->configuration->descriptors, bConfigurationValue), f->control->number,
		 title);
}

static void read_entities(struct function *f)
{
	f->entities = allocate(f->control->descriptor_count, sizeof(*f->entities));
	for (unsigned i = 1; i <= f->control->descriptor_count; i++) {
		struct descriptor *d = f->control->interface + i;

		if (descriptor_type(d) != USB_DT_CS_INTERFACE)
			continue;
		if (descriptor_subtype(d) == UAC_HEADER && !f->header) {
			f->header = d;
			snprintf(d->name, sizeof(d->name), "header");
		} else if (entity_decode(&f->entities[f->entity_count], d, f->class)) {
			f->entity_count++;
		}
	}
}

/* Whether the function says that it owns an interface, or failing that, stands before it. */
static bool claims(const struct function *f, const struct setting *s, bool follows)
{
	if (f->class == CLASS_1 && f->header) {
		for (unsigned at = HEADER_1_INTERFACES; at < f->header->length; at++)
			if (byte_at(f->header, at) == s->number)
				return !setting_is(s, USB_SUBCLASS_AUDIOCONTROL);
		return false;
	}
	if (f->association)
		return covers(f->association, s->number);
	return follows && INTERFACE(s->interface, bInterfaceClass) == USB_CLASS_AUDIO;
}

static void read_function(struct function *f, struct configuration *c)
{
	bool follows = false;

	f->association = find_association(c, f->control->number);
	classify(f);
	read_entities(f);
	f->settings = allocate(c->setting_count, sizeof(void *));
	for (struct setting *s = c->settings; s < c->settings + c->setting_count; s++) {
		if (setting_is(s, USB_SUBCLASS_AUDIOCONTROL))
			follows = s == f->control;
		if (s == f->control || !claims(f, s, follows))
			continue;
		f->settings[f->setting_count++] = s;
		if (follows)
			s->home = f;
	}
	if (f->class == CLASS_BADD)
		badd_infer(f);
	for_each_entity(e, f, ANY_ENTITY)
		if (e->id && !f->twin[e->id])
			*(f->by_id[e->id] ? &f->twin[e->id] : &f->by_id[e->id]) = e;
}

/*
 * A Class 1 header may list another function's interface; MIDI functions often do. That is one
 * fault, in the header, and no reason to judge the stream by a second function's rules.
 */
static void drop_borrowed_settings(struct function *f)
{
	unsigned kept = 0;

	if (f->class != CLASS_1)
		return;
	for (unsigned i = 0; i < f->setting_count; i++)
		if (!f->settings[i]->home || f->settings[i]->home == f)
			f->settings[kept++] = f->settings[i];
	f->setting_count = kept;
}

void functions_find(struct model *model)
{
	size_t room = 0;

	for (unsigned i = 0; i < model->configuration_count; i++)
		for_each_setting(s, &model->configurations[i])
			room += setting_is(s, USB_SUBCLASS_AUDIOCONTROL);
	model->functions = allocate(room, sizeof(*model->functions));
	for (unsigned i = 0; i < model->configuration_count; i++) {
		bool seen[ID_COUNT] = { 0 };

		for_each_setting(s, &model->configurations[i]) {
			struct function *f;

			if (!setting_is(s, USB_SUBCLASS_AUDIOCONTROL) || seen[s->number])
				continue;
			seen[s->number] = true;
			f = &model->functions[model->function_count++];
			f->configuration = &model->configurations[i];
			f->control = s;
			read_function(f, &model->configurations[i]);
		}
	}
	for (unsigned i = 0; i < model->function_count; i++)
		drop_borrowed_settings(&model->functions[i]);
}
