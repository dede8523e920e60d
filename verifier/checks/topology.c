// SPDX-License-Identifier: MIT
/* How entities refer to each other: sources, clocks, paired terminals and terminal links. */
#include "verifier/checks/checks.h"
#include "verifier/cluster.h"
#include "verifier/control.h"
#include "verifier/format.h"

enum mark {
	UNSEEN,
	ON_PATH,
	DONE
};

static void find_cycles(struct run *run, const struct entity *e, bool clocks, enum mark *marks)
{
	if (marks[e->id] != UNSEEN)
		return;
	marks[e->id] = ON_PATH;
	for (unsigned pin = 0; pin < (clocks ? e->clocks : e->sources).count; pin++) {
		const struct entity *source =
			entity_find(run->function, (clocks ? entity_clock : entity_source)(e, pin),
				    clocks ? CLOCK : ANY_ENTITY);

		if (!source || run->function->twin[source->id])
			continue;
		if (marks[source->id] == ON_PATH)
			fail_at(run, e->descriptor,
				"expected no cycle, found that it feeds its own source, %s",
				source->descriptor->name);
		else
			find_cycles(run, source, clocks, marks);
	}
	marks[e->id] = DONE;
}

static void judge_reference(struct run *run, const struct entity *e, unsigned id, enum kind kinds,
			    const char *expected)
{
	const struct entity *found = entity_find(run->function, id, ANY_ENTITY);

	if (!found)
		fail_at(run, e->descriptor, "expected %s, found ID %u, which nothing has", expected,
			id);
	else if (!entity_find(run->function, id, kinds))
		fail_at(run, e->descriptor, "expected %s, found %s", expected,
			found->descriptor->name);
}

static bool has_twins(const struct function *f)
{
	for_each_entity(e, f, ANY_ENTITY)
		if (f->twin[e->id])
			return true;
	return false;
}

void check_sources(struct run *run)
{
	const struct function *f = run->function;
	enum mark marks[ID_COUNT] = { UNSEEN };
	bool heard[ID_COUNT] = { 0 };

	for_each_entity(e, f, UNIT | OUTPUT_TERMINAL) {
		if (!e->sources.count)
			fail_at(run, e->descriptor, "expected an input pin, found none");
		for (unsigned pin = 0; pin < e->sources.count; pin++)
			judge_reference(run, e, entity_source(e, pin), INPUT_TERMINAL | UNIT,
					"a unit or input terminal as its source");
		find_cycles(run, e, false, marks);
	}
	/* Paths cannot be followed through an ID that two entities have. */
	if (has_twins(f))
		return;
	for_each_entity(e, f, OUTPUT_TERMINAL)
		entity_upstream(f, e, heard);
	for_each_entity(e, f, UNIT | INPUT_TERMINAL)
		if (!heard[e->id])
			warn_at(run, e->descriptor,
				"expected a path to an output terminal, found none");
}

void check_clocks(struct run *run)
{
	const struct function *f = run->function;
	enum mark marks[ID_COUNT] = { UNSEEN };
	struct control rate;

	for_each_entity(e, f, ANY_ENTITY) {
		for (unsigned pin = 0; pin < e->clocks.count; pin++)
			judge_reference(run, e, entity_clock(e, pin), CLOCK, "a clock");
		if (e->kind == CLOCK_SELECTOR && !e->clocks.count)
			fail_at(run, e->descriptor, "expected an input pin, found none");
		if (e->kind & CLOCK)
			find_cycles(run, e, true, marks);
		if (e->kind == CLOCK_SOURCE && control_find(f, e, SELECTOR_RATE, &rate) &&
		    !rate.access)
			fail_at(run, e->descriptor,
				"expected a sampling frequency control, found none");
	}
}

static void judge_partner(struct run *run, const struct entity *e)
{
	unsigned id = byte_at(e->descriptor, TERMINAL_ASSOCIATION);
	const struct entity *partner = entity_find(run->function, id, TERMINAL ^ e->kind);
	bool paired = e->type >> 8 == UAC_BIDIR_TERMINAL_UNDEFINED >> 8;

	if (id && !partner) {
		fail_at(run, e->descriptor,
			"expected bAssocTerminal 0 or a terminal of the other direction, found %u",
			id);
		tolerate(run, "Linux never reads bAssocTerminal");
		return;
	}
	if (paired && partner && partner->type != e->type)
		(run->function->class == CLASS_FULL ? fail_at : warn_at)(
			run, e->descriptor,
			"expected its partner to be of type 0x%04x too, found 0x%04x", e->type,
			partner->type);
	else if (paired && !partner)
		(run->function->class == CLASS_FULL ? fail_at : warn_at)(
			run, e->descriptor,
			"expected a partner in bAssocTerminal for the two-way type 0x%04x, found 0",
			e->type);
}

static void judge_channels(struct run *run, const struct entity *e)
{
	bool class1 = run->function->class == CLASS_1;
	unsigned channels = byte_at(e->descriptor, e->channels_at);
	uint32_t places = field(e->descriptor, e->channels_at + 1, class1 ? 2 : 4);

	if (class1 && !channels) {
		fail_at(run, e->descriptor, "expected a channel, found none");
	} else if (channels && (unsigned)__builtin_popcount(places & INT32_MAX) > channels) {
		fail_at(run, e->descriptor,
			"expected at most %u place%s in its channel bitmap, found 0x%x", channels,
			channels == 1 ? "" : "s", places);
		tolerate(run, "Linux ignores the places that have no channel");
	}
}

void check_terminals(struct run *run)
{
	const struct function *f = run->function;
	bool linked[ID_COUNT] = { 0 };

	for (unsigned i = 0; i < f->setting_count; i++)
		linked[byte_at(f->settings[i]->general, GENERAL_LINK)] = true;
	for_each_entity(e, f, TERMINAL) {
		unsigned opposite = e->kind == INPUT_TERMINAL ? UAC_OUTPUT_TERMINAL_UNDEFINED :
								UAC_INPUT_TERMINAL_UNDEFINED;

		if (e->type >> 8 == opposite >> 8 || e->type < UAC_TERMINAL_UNDEFINED)
			fail_at(run, e->descriptor, "expected a type for an %s, found 0x%04x",
				kind_name(e->kind), e->type);
		if (e->type == UAC_TERMINAL_STREAMING && !linked[e->id])
			fail_at(run, e->descriptor,
				"expected a streaming interface to link to it, found none");
		if (e->kind == INPUT_TERMINAL && f->class & CLASS_LEGACY)
			judge_channels(run, e);
		judge_partner(run, e);
	}
}

void judge_link(struct run *run, const struct setting *s)
{
	const struct entity *terminal = stream_terminal(run->function, s);
	enum kind kind = stream_is_input(s) ? OUTPUT_TERMINAL : INPUT_TERMINAL;

	if (!s->general)
		fail_at(run, s->interface,
			"expected a class-specific streaming descriptor, found none");
	else if (!terminal)
		fail_at(run, s->general, "expected a terminal in bTerminalLink, found ID %u",
			byte_at(s->general, GENERAL_LINK));
	else if (terminal->kind != kind)
		fail_at(run, s->general, "expected a link to an %s for %s, found %s",
			kind_name(kind), s->data->name, terminal->descriptor->name);
	else if (!entity_is_usb_terminal(terminal))
		fail_at(run, s->general,
			"expected a link to a USB terminal, found %s of type 0x%04x",
			terminal->descriptor->name, terminal->type);
}

void check_links(struct run *run)
{
	const struct setting *users[ID_COUNT] = { 0 }, *firsts[ID_COUNT] = { 0 };

	if (!stream_next(run->function, NULL))
		skip_test(run, "the function has no stream");
	for_each_stream(s, run->function) {
		unsigned id = byte_at(s->general, GENERAL_LINK);
		const struct setting *first = firsts[s->number] ? firsts[s->number] : s;

		judge_link(run, s);
		if (id && users[id] && users[id]->number != s->number)
			fail_at(run, s->general,
				"expected terminal %u to serve one interface, found interface %u "
				"too",
				id, users[id]->number);
		if (s->general && first->general && id != byte_at(first->general, GENERAL_LINK))
			(run->function->class == CLASS_1 ? warn_at : fail_at)(
				run, s->general,
				"expected bTerminalLink %u as in setting %u, found %u",
				byte_at(first->general, GENERAL_LINK), first->alternate, id);
		users[id] = s;
		firsts[s->number] = first;
	}
}
